//! Builds the pages that are next in line on the CPU pool, so that making one final is only a matter of writing it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::links::LinkResolver;
use super::page;
use super::scheduler::Scheduler;
use super::sentence_embedder::SentenceEmbedder;
use crate::base::{Error, Failure, Result};
use crate::curate::template::Template;
use crate::record::IssueType;
use crate::state::{BuiltPage, DocumentInfo, PageInfo, PageLink, SentenceVectors, State, Visit, blob};

pub enum Content {
    /// With the vectors that its semantic chunks were cut by.
    New(BuiltPage, SentenceVectors),
    /// The state holds it as this page, and it need not be built again.
    Stored(i64, PageInfo),
}

/// A document, ready to be made final.
pub struct Prepared {
    pub links: Vec<PageLink>,
    pub packed_links: Vec<u8>,
    /// The page, or the reason that it is left out.
    pub content: Result<Content, Failure>,
}

/// A visit, with its document prepared if it has one.
pub type Ready = (Visit, Option<Prepared>);

pub struct Builder {
    links: Arc<LinkResolver>,
    template: Arc<Template>,
    template_hash: u64,
    sentence_embedder: Arc<SentenceEmbedder>,
    obeys_noindex: bool,
    /// A URL's slot is `None` while the pool builds its page.
    slots: HashMap<Url, Option<Ready>>,
    sender: Sender<(Url, Ready)>,
    finished: Receiver<(Url, Ready)>,
}

impl Builder {
    pub fn new(
        links: Arc<LinkResolver>,
        template: Template,
        sentence_embedder: Arc<SentenceEmbedder>,
        obeys_noindex: bool,
    ) -> Self {
        let template_hash = xxh3_64(blob::to_json(&template).as_bytes());
        let (template, slots) = (Arc::new(template), HashMap::new());
        let (sender, finished) = mpsc::channel();
        Self { links, template, template_hash, sentence_embedder, obeys_noindex, slots, sender, finished }
    }

    /// Starts to build the page of `url`, if its answer has arrived and that work has not started.
    pub fn start(&mut self, url: &Url, key: &str, scheduler: &Scheduler<'_>, state: &State) -> Result<()> {
        if self.slots.contains_key(url) {
            return Ok(());
        }
        self.sentence_embedder.check()?;
        let Some(visit) = scheduler.get(url)? else { return Ok(()) };
        let Some(info) = visit.info.clone() else {
            self.slots.insert(url.clone(), Some((visit, None)));
            return Ok(());
        };
        self.slots.insert(url.clone(), None);
        let work = self.work(url.clone(), key.to_owned(), info, scheduler, state)?;
        let (url, sender, waker) = (url.clone(), self.sender.clone(), scheduler.waker());
        self.sentence_embedder.pool().unwrap_or(&scheduler.loader.pool).spawn(work, move |result| {
            let no_links = || blob::pack(&Vec::<PageLink>::new());
            let failed = |failure| Prepared { links: Vec::new(), packed_links: no_links(), content: Err(failure) };
            // These fail only when the run has ended.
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
        info: DocumentInfo,
        scheduler: &Scheduler<'_>,
        state: &State,
    ) -> Result<impl FnOnce() -> Result<Prepared, Failure> + use<>> {
        let job = scheduler.loader.job.clone();
        let sources = (info.content_hash, job.fingerprints.build, self.template_hash, &info.removed_pii);
        let built_from = xxh3_64(blob::to_json(&sources).as_bytes());
        let is_outdated = info.extracted_under != job.fingerprints.extract;
        let settled = match state.page(&key)? {
            _ if self.obeys_noindex && (info.noindex_header || info.noindex_meta) => Some(Err(Failure::new(
                IssueType::Noindex,
                "it is marked noindex; respectRobotsTxt: false would keep it",
            ))),
            Some(row) if row.info.built_from == built_from || is_outdated => {
                Some(Ok(Content::Stored(row.id, row.info)))
            }
            None if is_outdated => Some(Err(Failure::new(IssueType::NotStored, "it has to be fetched again"))),
            _ => None,
        };
        let extraction = if settled.is_none() { state.document_extraction(&url)? } else { Vec::new() };
        let (links, resolver, template) = (state.document_links(&url)?, self.links.clone(), self.template.clone());
        let sentence_embedder = self.sentence_embedder.clone();
        let cached = match settled.is_none() && job.chunks_by_meaning() {
            true => state.sentence_vectors(&key, &job.index.embedder.id)?,
            false => SentenceVectors::new(),
        };
        Ok(move || {
            let damaged = |error: Error| Failure::new(IssueType::InternalError, error.to_string());
            let links = resolver.resolve(&url, blob::unpack(&links).map_err(damaged)?);
            let content = settled.unwrap_or_else(|| {
                let page = blob::unpack(&extraction).map_err(damaged)?;
                let used = RefCell::default();
                let embed = |texts: &[&str]| sentence_embedder.embed(texts, &cached, &mut used.borrow_mut());
                let built = page::build(&job, &template, &embed, (&url, &key), page, info.removed_pii, built_from)?;
                Ok(Content::New(built, used.take()))
            });
            Ok(Prepared { packed_links: blob::pack(&links), links, content })
        })
    }
}
