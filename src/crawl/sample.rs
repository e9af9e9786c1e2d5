//! The site template: learned from the first pages in crawl order, and then kept, so that later runs shift no hash.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::arrivals::Arrivals;
use super::control::Halt;
use super::route::{Route, resolve_links};
use super::scope::Scope;
use super::scout::Scout;
use crate::curate::template::{SAMPLE_PAGES, Template};
use crate::extract::Extracted;
use crate::record::IssueType;
use crate::state::{Outcome, State, blob};

const SETTING: &str = "template";

/// Where most URLs are copies or no pages, the sample is not worth waiting for longer than this many.
const MOST_URLS: usize = 10 * SAMPLE_PAGES;

#[derive(Serialize, Deserialize)]
struct Learned {
    /// Other extraction settings give other blocks, and a larger sample is a better one.
    conditions: (u64, usize),
    template: Template,
}

/// The stored template, or one learned by a short walk along `route` that stores no page. What that walk loads is
/// there for the real one.
pub fn template(
    mut route: Route<'_>,
    scope: &Scope,
    arrivals: &mut Arrivals<'_>,
    state: &State,
) -> Result<Template, Halt> {
    let job = arrivals.loader.job.clone();
    let size = SAMPLE_PAGES.min(job.scope.max_pages);
    let conditions = (job.fingerprints.extract, size);
    if let Some(learned) = state.setting::<Learned>(SETTING)?.filter(|learned| learned.conditions == conditions) {
        return Ok(learned.template);
    }

    let (mut pages, mut seen, mut documents, mut is_cut_short) = (Vec::new(), HashSet::new(), 0, false);
    let mut scout = Scout::default();
    while pages.len() < size
        && documents < MOST_URLS.min(job.scope.max_pages)
        && let Some(entry) = route.frontier.pop()
    {
        let visit = loop {
            arrivals.want(&entry.url)?;
            while arrivals.has_room()
                && let Some(next) = route.frontier.lease(job.scope.max_pages - documents - 1)
            {
                arrivals.want(&next.url)?;
            }
            scout.look_past(&entry.url, job.scope.max_pages - documents - 1, &route, arrivals, state)?;
            match arrivals.get(&entry.url)? {
                Some(visit) => break visit,
                None => drop(arrivals.receive(true)?),
            }
        };
        match (visit.outcome, visit.stamp) {
            (Outcome::Redirect(target), _) => drop(route.redirect(&entry, target)),
            (Outcome::Document, Some(stamp)) if stamp.extracted_under == job.fingerprints.extract => {
                let links = blob::unpack(&state.document_links(&entry.url)?)?;
                route.follow(&entry, &resolve_links(scope, &entry.url, links));
                let page: Extracted = blob::unpack(&state.document_extraction(&entry.url)?)?;
                documents += 1;
                // Among copies of one page, everything would look like a template.
                if !page.markdown.is_empty() && seen.insert(super::frontier::digest(&page.markdown)) {
                    pages.push(page.markdown);
                }
            }
            (outcome, _) => {
                is_cut_short |=
                    matches!(outcome, Outcome::Failed { failure, .. } if failure.kind == IssueType::TimeLimit);
                route.frontier.release(&entry);
            }
        }
    }
    let learned = Learned { conditions, template: Template::learn(&pages) };
    if !pages.is_empty() && !is_cut_short {
        state.set_setting(SETTING, &learned)?;
    }
    Ok(learned.template)
}
