//! The engine on a source that is no website: a wiki with ids, revision numbers and a listing that can fail.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;
use url::Url;

use crate::base::pool::Pool;
use crate::base::{Control, Failure, IssueType};
use crate::engine::links::LinkResolver;
use crate::engine::tracker::{MOST_SPARE_URLS, UrlTracker};
use crate::engine::{Engine, Loader};
use crate::input::{Environment, Input, Job};
use crate::record::{Change, ChangeType, Summary};
use crate::source::{Body, Fetched, Item, Listing, Root, Scope, Source, Starts, Verdict};
use crate::state::{State, Version};

const SPACE: &str = "https://wiki.example/space/";

#[derive(Default)]
struct Wiki {
    /// By id, each page's name and revision.
    pages: Mutex<BTreeMap<u32, (&'static str, u32)>>,
    /// The listing fails after this id.
    lists_up_to: Mutex<Option<u32>>,
    sent: Mutex<Vec<u32>>,
}

struct Everything;

impl Scope for Everything {
    fn is_internal(&self, _: &Url) -> bool {
        true
    }

    fn judge(&self, _: &Url) -> Verdict {
        Verdict::Inside
    }
}

fn url_of(name: &str) -> Url {
    Url::parse(&format!("{SPACE}{name}")).unwrap()
}

impl Source for Wiki {
    fn starts(&self) -> Starts {
        Starts { urls: vec![url_of("")], ..Starts::default() }
    }

    fn is_container(&self, _: &Url) -> bool {
        true
    }

    fn scope(&self, _: &[Root]) -> Arc<dyn Scope> {
        Arc::new(Everything)
    }

    fn list<'a>(&'a self, _: &'a [Root], _: &'a Listing) -> BoxFuture<'a, Listing> {
        Box::pin(async {
            let (pages, last) = (self.pages.lock().unwrap(), *self.lists_up_to.lock().unwrap());
            let item =
                |(id, (name, _)): (&u32, &(&str, u32))| Item { url: url_of(name), key: Some(format!("wiki:{id}")) };
            let items = pages.range(..=last.unwrap_or(u32::MAX)).map(item).collect();
            Listing { items, is_partial: last.is_some(), ..Listing::default() }
        })
    }

    fn load<'a>(&'a self, url: &'a Url, known: Option<&'a Version>) -> BoxFuture<'a, Result<Fetched, Failure>> {
        Box::pin(async move {
            let pages = self.pages.lock().unwrap().clone();
            let found = pages.into_iter().find(|(_, (name, _))| url_of(name) == *url);
            let (id, (name, revision)) = found.ok_or_else(|| Failure::new(IssueType::NotFound, "no such page"))?;
            assert_ne!(name, "cursed", "this panic is on purpose");
            let version = Version { tag: Some(revision.to_string()), last_modified: None };
            if known == Some(&version) {
                return Ok(Fetched::Unchanged);
            }
            self.sent.lock().unwrap().push(id);
            let bytes = format!("# Topic {id}\n\nThis is revision {revision} of the notes on pump number {id}.").into();
            let content_type = Some("text/markdown".to_owned());
            Ok(Fetched::Body(Box::new(Body { bytes, version, content_type, ..Body::default() })))
        })
    }
}

fn job(max_pages: usize) -> Job {
    let mut input = Input::default();
    input.set("startUrls", SPACE).set("maxPages", max_pages).set("deduplicateContent", false);
    Job::new(&input, &Environment::default()).unwrap()
}

struct Rig {
    wiki: Arc<Wiki>,
    state: State,
    runtime: tokio::runtime::Runtime,
    _folder: tempfile::TempDir,
}

impl Rig {
    /// A wiki of four pages that has been crawled once.
    fn crawled() -> Self {
        let pages = Mutex::new([(1, ("one", 1)), (2, ("two", 1)), (3, ("three", 1)), (4, ("four", 1))].into());
        let (wiki, folder) = (Arc::new(Wiki { pages, ..Wiki::default() }), tempfile::tempdir().unwrap());
        let (state, runtime) = (State::open(folder.path()).unwrap(), tokio::runtime::Runtime::new().unwrap());
        let rig = Self { wiki, state, runtime, _folder: folder };
        assert_eq!(rig.run(job(100)).len(), 4);
        rig
    }

    fn run(&self, job: Job) -> Vec<Change> {
        let (_within, state) = (self.runtime.enter(), &self.state);
        self.wiki.sent.lock().unwrap().clear();
        let mut history = state.history().unwrap();
        (history.generation, history.walk) = (history.generation + 1, history.walk + 1);
        state.set_history(history).unwrap();
        state.clear_findings().unwrap();
        let loader = Arc::new(Loader::new(Arc::new(job), self.wiki.clone(), Arc::new(Pool::new())));
        let engine = Engine { loader, sentence_embedder: Arc::default(), state, control: &Control::default() };
        engine.run(history, &mut Summary::default()).unwrap();
        let mut changes = Vec::new();
        let note = |change| {
            changes.push(change);
            Ok(())
        };
        state.each_change(history.walk, note).unwrap();
        state.publish(history.walk, "").unwrap();
        changes
    }

    fn set(&self, id: u32, name: &'static str, revision: u32) {
        self.wiki.pages.lock().unwrap().insert(id, (name, revision));
    }
}

fn outline(changes: &[Change]) -> Vec<(ChangeType, &str)> {
    changes.iter().map(|change| (change.change, &change.url[SPACE.len()..])).collect()
}

#[test]
fn only_an_item_with_a_new_version_is_sent_again() {
    let rig = Rig::crawled();
    rig.set(2, "two", 2);
    assert_eq!(outline(&rig.run(job(100))), [(ChangeType::Updated, "two")]);
    assert_eq!(*rig.wiki.sent.lock().unwrap(), [2]);
}

#[test]
fn a_renamed_item_keeps_its_key_and_its_chunks() {
    let rig = Rig::crawled();
    rig.set(2, "renamed", 1);
    assert_eq!(rig.run(job(100)), []);
    assert_eq!(rig.state.page("wiki:2").unwrap().unwrap().place.url, url_of("renamed").as_str());
}

#[test]
fn a_partial_listing_removes_only_what_is_gone() {
    let rig = Rig::crawled();
    *rig.wiki.lists_up_to.lock().unwrap() = Some(1);
    rig.wiki.pages.lock().unwrap().remove(&4);
    assert_eq!(outline(&rig.run(job(100))), [(ChangeType::Removed, "four")]);
}

#[test]
fn an_offline_run_works_from_the_stored_listing() {
    let rig = Rig::crawled();
    rig.wiki.pages.lock().unwrap().clear();
    assert_eq!(rig.run(job(100).offline()), []);
}

#[test]
fn a_panic_while_loading_fails_that_item_alone() {
    let rig = Rig::crawled();
    rig.set(0, "cursed", 1);
    rig.set(5, "five", 1);
    assert_eq!(outline(&rig.run(job(100))), [(ChangeType::Added, "five")]);
    let mut issues = Vec::new();
    let note = |key: &str, issue: crate::record::Issue| {
        issues.push((key.to_owned(), issue.kind));
        Ok(())
    };
    rig.state.each_issue(note).unwrap();
    assert_eq!(issues, [("wiki:0".to_owned(), IssueType::InternalError)]);
}

#[test]
fn the_frontier_takes_no_more_than_the_page_limit_and_its_spare() {
    let suggested: Vec<Url> = (0..MOST_SPARE_URLS + 5).map(|number| url_of(&number.to_string())).collect();
    let (job, links, listing) = (
        job(2),
        LinkResolver::new(Arc::new(Everything), &Listing::default()),
        Listing { suggested, ..Listing::default() },
    );
    let tracker = UrlTracker::new(&job, &links, &[], &listing, false);
    assert_eq!(tracker.frontier.waiting().len(), MOST_SPARE_URLS + 2);
    assert_eq!(tracker.overflow.as_ref(), Some(&listing.suggested[MOST_SPARE_URLS + 2]));
}
