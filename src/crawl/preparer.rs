//! Builds the pages that are next in line on the CPU pool, so that making one final is only a matter of writing it.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::arrivals::Arrivals;
use super::build;
use super::meanings::Meanings;
use super::route::resolve_links;
use super::scope::Scope;
use crate::curate::template::Template;
use crate::error::Result;
use crate::fetch::Failure;
use crate::record::IssueType;
use crate::state::{Facts, PageBody, PageLink, Stamp, State, Visit, blob};

pub enum Content {
    New(PageBody),
    /// The state holds it as this page, and it need not be built again.
    Stored(i64, Facts),
}

/// A document, ready to be made final.
pub struct Prepared {
    pub links: Vec<PageLink>,
    pub packed_links: Vec<u8>,
    /// Or why the page is left out.
    pub content: Result<Content, Failure>,
}

/// A visit, with its document prepared if it has one.
pub type Ready = (Visit, Option<Prepared>);

pub struct Preparer {
    scope: Arc<Scope>,
    template: Arc<Template>,
    template_hash: u64,
    meanings: Arc<Meanings>,
    obeys_noindex: bool,
    /// `None` while the pool is at it.
    slots: HashMap<Url, Option<Ready>>,
    sender: Sender<(Url, Ready)>,
    finished: Receiver<(Url, Ready)>,
}

impl Preparer {
    pub fn new(scope: Arc<Scope>, template: Template, meanings: Arc<Meanings>, obeys_noindex: bool) -> Self {
        let template_hash = xxh3_64(blob::to_json(&template).as_bytes());
        let (template, slots) = (Arc::new(template), HashMap::new());
        let (sender, finished) = mpsc::channel();
        Self { scope, template, template_hash, meanings, obeys_noindex, slots, sender, finished }
    }

    /// Begins on `url` if it has arrived and is not begun.
    pub fn start(&mut self, url: &Url, key: &str, arrivals: &Arrivals<'_>, state: &State) -> Result<()> {
        if self.slots.contains_key(url) {
            return Ok(());
        }
        self.meanings.check()?;
        let Some(visit) = arrivals.get(url)? else { return Ok(()) };
        let Some(stamp) = visit.stamp.clone() else {
            self.slots.insert(url.clone(), Some((visit, None)));
            return Ok(());
        };
        self.slots.insert(url.clone(), None);
        let work = self.work(url.clone(), key.to_owned(), stamp, arrivals, state)?;
        let (url, sender, waker) = (url.clone(), self.sender.clone(), arrivals.waker());
        arrivals.loader.pool.spawn(work, move |result| {
            let no_links = || blob::pack(&Vec::<PageLink>::new());
            let failed = |failure| Prepared { links: Vec::new(), packed_links: no_links(), content: Err(failure) };
            // Nobody listens once the run has ended.
            sender.send((url, (visit, Some(result.unwrap_or_else(failed))))).ok();
            waker.send(None).ok();
        });
        Ok(())
    }

    /// Hands over what was prepared for `url`, once it is done.
    pub fn take(&mut self, url: &Url) -> Option<Ready> {
        self.slots.extend(self.finished.try_iter().map(|(url, ready)| (url, Some(ready))));
        self.is_ready(url).then(|| self.slots.remove(url))??
    }

    pub fn is_ready(&self, url: &Url) -> bool {
        self.slots.get(url).is_some_and(Option::is_some)
    }

    fn work(
        &self,
        url: Url,
        key: String,
        stamp: Stamp,
        arrivals: &Arrivals<'_>,
        state: &State,
    ) -> Result<impl FnOnce() -> Result<Prepared, Failure> + use<>> {
        let job = arrivals.loader.job.clone();
        let sources = (stamp.content_hash, job.fingerprints.build, self.template_hash, &stamp.removed_pii);
        let built_from = xxh3_64(blob::to_json(&sources).as_bytes());
        let is_outdated = stamp.extracted_under != job.fingerprints.extract;
        let settled = match state.page(&key)? {
            _ if self.obeys_noindex && (stamp.noindex_header || stamp.noindex_meta) => Some(Err(Failure::new(
                IssueType::Noindex,
                "it is marked noindex; respectRobotsTxt: false would keep it",
            ))),
            Some(row) if row.facts.built_from == built_from || is_outdated => {
                Some(Ok(Content::Stored(row.id, row.facts)))
            }
            None if is_outdated => Some(Err(Failure::new(IssueType::NotStored, "it has to be fetched again"))),
            _ => None,
        };
        let extraction = if settled.is_none() { state.document_extraction(&url)? } else { Vec::new() };
        let (links, scope, template) = (state.document_links(&url)?, self.scope.clone(), self.template.clone());
        let meanings = self.meanings.clone();
        Ok(move || {
            let damaged = |error: crate::Error| Failure::new(IssueType::InternalError, error.to_string());
            let links = resolve_links(&scope, &url, blob::unpack(&links).map_err(damaged)?);
            let content = settled.unwrap_or_else(|| {
                let page = blob::unpack(&extraction).map_err(damaged)?;
                build::body(&job, &template, &meanings, &key, page, stamp.removed_pii, built_from).map(Content::New)
            });
            Ok(Prepared { packed_links: blob::pack(&links), links, content })
        })
    }
}
