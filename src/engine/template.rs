//! The site template: learned from the first pages in crawl order, and then kept, so that later runs shift no hash.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use tracing::info;

use super::families::Families;
use super::frontier::Entry;
use super::walk::{Visitor, Walk, drain};
use crate::base::identity::digest;
use crate::base::{Halt, Result};
use crate::curate::template::{SAMPLE_PAGES, Template};
use crate::extract::Extracted;
use crate::input::Job;
use crate::input::stage_versions::BUILD;
use crate::record::IssueType;
use crate::state::{Outcome, blob};

const SETTING: &str = "template";

/// Where most URLs are copies or no pages, the sample is not worth waiting for longer than this many.
const MOST_URLS: usize = 10 * SAMPLE_PAGES;

#[derive(Serialize, Deserialize)]
struct Learned {
    /// Other extraction settings give other blocks, and a larger sample is a better one.
    conditions: (u64, usize),
    /// The version of the stage that learned it.
    #[serde(default)]
    version: u32,
    /// How many pages it was learned from.
    #[serde(default)]
    pages: usize,
    template: Template,
}

/// The stored template, or one learned by a short walk that stores no page. What that walk loads is there for the
/// real one.
pub fn template(job: &Job, walk: Walk<'_, '_>) -> Result<Template, Halt> {
    let (state, size) = (walk.state, SAMPLE_PAGES.min(job.scope.max_pages));
    let conditions = (job.fingerprints.extract, size);
    let stored = state.setting::<Learned>(SETTING)?;
    let learned_from =
        stored.as_ref().filter(|old| old.conditions == conditions && old.version == BUILD).map_or(0, |old| old.pages);
    let (pages, seen, families) = Default::default();
    let mut sampler = Sampler { job, walk, size, pages, seen, families, documents: 0, is_cut_short: false };
    if learned_from < size {
        drain(&mut sampler)?;
    }
    // This also keeps the old template when the site is down and there are no stored bodies to learn from.
    if !is_worth_relearning(learned_from, sampler.pages.len()) {
        return Ok(stored.map(|learned| learned.template).unwrap_or_default());
    }
    let learned =
        Learned { conditions, version: BUILD, pages: sampler.pages.len(), template: Template::learn(&sampler.pages) };
    info!(pages = sampler.pages.len(), blocks = learned.template.blocks().len(), "learned the site template");
    if !sampler.is_cut_short {
        state.set_setting(SETTING, &learned)?;
    }
    Ok(learned.template)
}

/// A new template can change the chunks of every page, so a sample has to be clearly better than the last one.
fn is_worth_relearning(pages_before: usize, pages_now: usize) -> bool {
    /// Below this, each further page can decide whether a block counts as repeated.
    const A_FEW_PAGES: usize = 8;
    pages_now > pages_before && (pages_before < A_FEW_PAGES || pages_now * 2 >= pages_before * 3)
}

struct Sampler<'a, 'run> {
    job: &'a Job,
    walk: Walk<'a, 'run>,
    size: usize,
    /// The Markdown of each page of the sample.
    pages: Vec<String>,
    seen: HashSet<u128>,
    families: Families,
    documents: usize,
    is_cut_short: bool,
}

impl<'a, 'run> Visitor<'a, 'run> for Sampler<'a, 'run> {
    fn walk(&mut self) -> &mut Walk<'a, 'run> {
        &mut self.walk
    }

    /// Until the sample is whole, loading runs as far ahead as it would in the real walk.
    fn room(&self) -> usize {
        let is_whole = self.pages.len() == self.size || self.documents == MOST_URLS;
        if is_whole { 0 } else { self.job.scope.max_pages - self.documents }
    }

    fn needs_loading(&self, entry: &Entry) -> Result<bool> {
        Ok(self.families.refusal(entry, &self.walk.tracker).is_none())
    }

    fn step(&mut self) -> Result<bool> {
        let Walk { scheduler, tracker, state, .. } = &mut self.walk;
        let Some(first) = tracker.frontier.waiting().next() else { return Ok(true) };
        if self.families.refusal(first, tracker).is_some() {
            let entry = tracker.frontier.pop().expect("there is a first entry");
            tracker.frontier.close(&entry);
            return Ok(true);
        }
        scheduler.want(&first.url)?;
        let Some(visit) = scheduler.get(&first.url)? else { return Ok(false) };
        let entry = tracker.frontier.pop().expect("there is a first entry");
        let is_readable = visit.info.is_some_and(|info| info.extracted_under == self.job.fingerprints.extract);
        // The real walk keeps a hidden page's last good version, so the sample has it too.
        let has_page = match visit.outcome {
            Outcome::Redirect(target) => {
                // The real walk reports a redirect that is refused.
                tracker.redirect(&entry, target).ok();
                return Ok(true);
            }
            Outcome::Failed { failure, .. } => {
                self.is_cut_short |= failure.kind == IssueType::TimeLimit;
                is_readable && failure.kind.hides_page()
            }
            Outcome::Document => is_readable,
        };
        if !has_page {
            self.families.note_failure(&entry, tracker);
            tracker.frontier.release(&entry);
            return Ok(true);
        }
        let links = tracker.links.resolve(&entry.url, blob::unpack(&state.document_links(&entry.url)?)?);
        let page: Extracted = blob::unpack(&state.document_extraction(&entry.url)?)?;
        let new_links = tracker.follow(&entry, &links, !page.noindex);
        self.documents += 1;
        // Among copies of one page, everything would look like a template.
        let is_new = !page.markdown.is_empty() && self.seen.insert(digest(&page.markdown));
        self.families.note(&entry, tracker, is_new && !page.noindex || new_links.lead_elsewhere());
        if is_new {
            self.pages.push(page.markdown);
        }
        Ok(true)
    }
}
