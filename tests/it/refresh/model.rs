//! A site that is edited at random and meets random sequences of faults. `MODEL_SEEDS=0..1000` runs more seeds.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::resume::start_until;
use crate::support::*;

const PAGES: usize = 16;
const ERROR_TEXTS: [&str; 3] = [
    "Error establishing a database connection",
    "Huolto käynnissä. Palaamme pian, kiitos kärsivällisyydestä ja mukavaa päivää.",
    "We are down for maintenance. Please come back in an hour.",
];

/// What a site serves when it is well.
#[derive(Clone, Default)]
struct Content {
    /// For each page: its topic, and the pages that it links to.
    pages: BTreeMap<usize, (usize, Vec<usize>)>,
    moved: BTreeMap<usize, usize>,
    listed: BTreeSet<usize>,
}

impl Content {
    /// The pages that both versions serve and lead to by the same way, of which no crawl can have proof that they went.
    fn shared_with(&self, other: &Self) -> BTreeSet<usize> {
        let mut waiting: Vec<usize> = self.listed.intersection(&other.listed).copied().chain([0]).collect();
        let mut reached = BTreeSet::new();
        while let Some(page) = waiting.pop() {
            if let Some(((_, ours), (_, theirs))) = self.pages.get(&page).zip(other.pages.get(&page)) {
                if reached.insert(page) {
                    waiting.extend(ours.iter().filter(|link| theirs.contains(link)));
                }
            } else if self.moved.get(&page) == other.moved.get(&page) {
                waiting.extend(self.moved.get(&page));
            }
        }
        reached
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    SomePagesDown,
    AllPagesDown,
    ErrorTextOnSomePages,
    ErrorTextOnAllPages,
    RedirectsToFailingUrl,
    RedirectsToNotice,
    SitemapDown,
    RobotsRefused,
    TimeLimit,
    Kill,
}

const FAULTS: [Fault; 10] = {
    use Fault::*;
    [
        SomePagesDown,
        AllPagesDown,
        ErrorTextOnSomePages,
        ErrorTextOnAllPages,
        RedirectsToFailingUrl,
        RedirectsToNotice,
        SitemapDown,
        RobotsRefused,
        TimeLimit,
        Kill,
    ]
};

fn path(page: usize) -> String {
    format!("/p{page}")
}

fn error_page(text: &str) -> Reply {
    Reply::html(html("Site", &format!("<p>{text}</p>"), NO_LINKS))
}

struct Model {
    site: Site,
    content: Content,
    next: usize,
    random: fastrand::Rng,
}

impl Model {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        // The last few pages are known from the sitemap alone.
        let linked = PAGES - 3;
        let pages = (0..PAGES).map(|n| (n, (n, vec![(n + 1) % linked, random.usize(..linked)]))).collect();
        let content = Content { pages, listed: (linked - 2..PAGES).collect(), ..Content::default() };
        Self { site: Site::new(), content, next: PAGES, random }
    }

    fn any_page(&mut self) -> usize {
        self.random.choice(self.content.pages.keys().copied()).unwrap()
    }

    fn edit(&mut self) {
        let (page, other, new) = (self.any_page(), self.any_page(), self.next);
        let Content { pages, moved, listed } = &mut self.content;
        self.next += 1;
        match self.random.usize(..8) {
            0 => pages.get_mut(&page).unwrap().0 = new,
            1 => pages.get_mut(&page).unwrap().0 = pages[&other].0,
            2 if page != 0 => drop(pages.remove(&page)),
            3 if page != 0 => {
                let content = pages.remove(&page).unwrap();
                pages.insert(new, content);
                moved.insert(page, new);
            }
            4 if page != 0 => drop(pages.get_mut(&page).unwrap().1.pop()),
            5 if listed.len() > 1 => drop(listed.pop_last()),
            _ => {
                pages.insert(new, (new, vec![other]));
                pages.get_mut(&page).unwrap().1.insert(0, new);
            }
        }
    }

    fn publish(&self) {
        let Self { site, content, .. } = self;
        for number in 0..self.next {
            let reply = match (content.pages.get(&number), content.moved.get(&number)) {
                (Some((topic, links)), _) => {
                    Reply::page(&topic.to_string(), &Vec::from_iter(links.iter().copied().map(path)))
                }
                (None, Some(&target)) => Reply::redirect(&path(target)).with_status(301),
                (None, None) => Reply::status(404),
            };
            site.set(&path(number), reply);
        }
        let listed: Vec<String> = content.listed.iter().map(|&page| site.url(&path(page))).collect();
        site.set("/maps/all.xml", Reply::text(urlset(&listed)));
        site.set("/robots.txt", Reply::text(format!("Sitemap: {}\n", site.url("/maps/all.xml"))));
        site.set("/failing", Reply::status(503)).set("/notice", error_page(ERROR_TEXTS[2]));
    }

    fn inflict(&mut self, fault: Fault) {
        let some: Vec<String> = (0..self.random.usize(1..6)).map(|_| path(self.any_page())).collect();
        let all: Vec<String> = (0..self.next).map(path).collect();
        let (paths, reply) = match fault {
            Fault::SomePagesDown => (some, Reply::status(503)),
            Fault::AllPagesDown => (all, Reply::status(502)),
            // A text in a language that has no list of phrases is told from an edit only when several pages show it.
            Fault::ErrorTextOnSomePages => (some, error_page(ERROR_TEXTS[0])),
            Fault::ErrorTextOnAllPages => (all, error_page(ERROR_TEXTS[self.random.usize(..3)])),
            Fault::RedirectsToFailingUrl => (some, Reply::redirect("/failing")),
            Fault::RedirectsToNotice => (all, Reply::redirect("/notice")),
            Fault::TimeLimit => (vec![path(self.any_page())], Reply::status(503).after(Duration::from_secs(5))),
            Fault::SitemapDown => (vec!["/maps/all.xml".to_owned()], Reply::status(500)),
            Fault::RobotsRefused => (vec!["/robots.txt".to_owned()], Reply::status(403)),
            Fault::Kill => return,
        };
        paths.iter().for_each(|path| _ = self.site.set(path, reply.clone()));
    }
}

/// Each page that has not gone has a text that it was served with, and chunks of its own or of its original.
fn assert_nothing_lost(out: &Folder, model: &Model, before: &Content, story: &str) {
    let (pages, chunked) = (out.records("pages"), column(&out.records("chunks"), "url"));
    for number in before.shared_with(&model.content) {
        let url = model.site.url(&path(number));
        let page = pages.iter().find(|page| page["url"] == url).unwrap_or_else(|| panic!("{story}: lost {url}"));
        let has_text = |content: &Content| {
            page["markdown"].as_str().unwrap().contains(&prose(&content.pages[&number].0.to_string(), 1))
        };
        assert!(has_text(before) || has_text(&model.content), "{story}: {url} says {}", page["markdown"]);
        let holder = page["duplicateOf"].as_str().unwrap_or(&url);
        assert!(chunked.iter().any(|url| url == holder), "{story}: {url} has no chunks");
    }
}

/// An index that is fed by the history alone equals the chunks.
fn assert_history_is_whole(out: &Folder, story: &str) {
    let mut index = BTreeSet::new();
    for line in out.run(&["changes"]).exits(0).stdout.lines() {
        let change: Value = serde_json::from_str(line).unwrap();
        let ids = |field: &str| serde_json::from_value::<Vec<String>>(change[field].clone()).unwrap();
        ids("removedChunkIds").iter().for_each(|id| assert!(index.remove(id), "{story}"));
        ids("addedChunkIds").into_iter().for_each(|id| assert!(index.insert(id), "{story}"));
    }
    assert_eq!(index, column(&out.records("chunks"), "chunkId").into_iter().collect(), "{story}");
}

/// Returns how many healthy runs met so large a real loss that it had to be accepted.
fn run_seed(seed: u64) -> usize {
    let mut model = Model::new(seed);
    let input = json!({"startUrls": [model.site.url("/p0")], "maxRequestRetries": 0, "maxDepth": 100});
    model.publish();
    let (out, mut story, mut accepted) = (Folder::crawled(input.clone()), format!("seed {seed}"), 0);
    for _ in 0..2 {
        let before = model.content.clone();
        (0..3).for_each(|_| model.edit());
        let mut faults = Vec::new();
        for _ in 0..model.random.usize(1..=3) {
            // An outage often lasts for several runs, and faults may come together.
            if faults.is_empty() || model.random.bool() {
                faults = (0..model.random.usize(1..=2)).map(|_| model.random.choice(FAULTS).unwrap()).collect();
                model.publish();
                faults.iter().for_each(|&fault| model.inflict(fault));
            }
            story += &format!(", {faults:?}");
            let input = merged(&input, json!({"maxRunSecs": faults.contains(&Fault::TimeLimit).then_some(1)}));
            if faults.contains(&Fault::Kill) {
                let mut child = start_until(&out, &model.site, &input, model.random.usize(1..PAGES + 5));
                std::thread::sleep(Duration::from_millis(model.random.u64(..30)));
                child.kill().and_then(|()| child.wait()).unwrap();
            } else {
                let run = out.crawl(input);
                assert!(matches!(run.code, 0 | 1) && !run.stderr.contains("error:"), "{story}: {}", run.stderr);
            }
            assert_nothing_lost(&out, &model, &before, &story);
        }
        story += ", healthy";
        model.publish();
        out.crawl(input.clone());
        assert_nothing_lost(&out, &model, &before, &story);
        if out.issues().iter().any(|issue| issue.starts_with("removal_blocked") || issue.starts_with("update_held")) {
            let kept = before.shared_with(&model.content).len();
            let were = before.shared_with(&before).len();
            assert!((were - kept) * 10 > were * 3, "{story}: {kept} of {were} stay, and yet {:?}", out.issues());
            accepted += 1;
            out.crawl(merged(&input, json!({"allowMassRemoval": true})));
        }
        let fresh = Folder::crawled(input.clone());
        assert_eq!((out.paths(), out.issues()), (fresh.paths(), fresh.issues()), "{story}");
        out.assert_same(&fresh, &["pages", "chunks", "edges", "issues"]);
    }
    assert_history_is_whole(&out, &story);
    accepted
}

#[test]
fn no_sequence_of_faults_loses_a_page_and_the_next_healthy_run_equals_a_fresh_crawl() {
    let seeds = std::env::var("MODEL_SEEDS").unwrap_or("0..12".to_owned());
    let (first, end) = seeds.split_once("..").expect("a range such as 0..1000");
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let (mut failed, mut accepted) = (Vec::new(), 0);
    for batch in seeds.chunks(3) {
        let start = |&seed: &u64| {
            (seed, std::thread::Builder::new().name(format!("seed {seed}")).spawn(move || run_seed(seed)).unwrap())
        };
        for (seed, thread) in Vec::from_iter(batch.iter().map(start)) {
            thread.join().map_or_else(|_| failed.push(seed), |count| accepted += count);
        }
    }
    println!("{} seeds, {} failed; {accepted} real losses had to be accepted", seeds.len(), failed.len());
    assert_eq!(failed, [0; 0]);
}
