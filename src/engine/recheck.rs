//! The first step of a refresh: ask for each known page by its own URL, and judge the answers together.
//!
//! Those that have gone longest unconfirmed come first, so runs with a time limit reach every page in turn.

use std::collections::{BTreeMap, HashSet};

use url::Url;

use super::review::{awaits_the_rest, is_stand_in, without_way_back};
use super::scheduler::Scheduler;
use crate::base::mass_removal::Loss;
use crate::base::{Halt, IssueType};
use crate::state::{KnownPage, Outcome, State, Visit};

/// Checks the `known` pages that `is_admitted`. Returns the loss of text among the pages that stay.
pub fn recheck(
    scheduler: &mut Scheduler<'_>,
    state: &State,
    known: &[KnownPage],
    is_admitted: impl Fn(&Url) -> bool,
) -> Result<Loss, Halt> {
    let (job, generation) = (scheduler.loader.job.clone(), scheduler.generation());
    let within_limits = known.iter().filter(|page| page.depth <= job.scope.max_depth && is_admitted(&page.url));
    let mut pages: Vec<&KnownPage> = within_limits.take(job.scope.max_pages).collect();
    // A URL that has stalled before is left to the walk, so that it cannot keep the others from their turn.
    pages.retain(|page| !scheduler.deadline.has_stalled(page.url.as_str()));
    pages.sort_by_key(|page| (page.generation, page.confirmed_at));
    scheduler.load_all(pages.iter().map(|page| &page.url))?;

    // A slice of an outage looks like a few real losses, so none is final until every page has had its turn.
    let is_partial = scheduler.is_offline() && !job.scope.allow_mass_removal;
    let known_size = known.iter().map(|page| page.tokens).sum();
    let mut gone = Loss { known_pages: known.len(), known_size, ..Loss::default() };
    let mut diverted: BTreeMap<String, (Url, Vec<&KnownPage>)> = BTreeMap::new();
    for page in pages {
        match scheduler.get(&page.url)? {
            Some(Visit { outcome: Outcome::Redirect(target), is_temporary: true, .. }) => {
                let place = without_way_back(&target, &page.url).to_owned();
                diverted.entry(place).or_insert((target, Vec::new())).1.push(page);
            }
            Some(visit) if is_not_found(&visit) && is_partial && !job.offline => {
                scheduler.overrule(&page.url, awaits_the_rest())
            }
            Some(visit) if is_not_found(&visit) => gone.add_removed(page.tokens),
            _ => {}
        }
    }
    for (place, (target, pages)) in diverted.into_iter().filter(|_| !job.scope.allow_mass_removal) {
        let different = pages.iter().map(|page| page.content).collect::<HashSet<_>>().len();
        // A start's redirects are followed wherever they lead.
        let may_load = is_admitted(&target) || pages.iter().any(|page| page.depth == 0);
        let answer =
            may_load.then(|| scheduler.get_all(std::slice::from_ref(&target))).transpose()?.and_then(|mut it| it.pop());
        let reason = match answer {
            // Many sites send a deleted page on to their not-found page.
            Some(visit) if is_not_found(&visit) => continue,
            _ if different > 1 => format!("{different} different pages now redirect to {place}, for the time being"),
            None => format!("it now redirects out of the scope, to {place}, for the time being"),
            Some(Visit { outcome: Outcome::Document, .. })
                if known.iter().all(|page| page.url != target) && is_stand_in(state, &pages[0].url, &target)? =>
            {
                format!("it now redirects to a short notice, {place}, for the time being")
            }
            Some(_) => continue,
        };
        scheduler.review.note_diversion(place, reason);
    }
    Ok(scheduler.review.judge(&scheduler.loader, state, generation, known, gone, is_partial)?)
}

fn is_not_found(visit: &Visit) -> bool {
    matches!(&visit.outcome, Outcome::Failed { failure } if matches!(failure.kind, IssueType::NotFound | IssueType::SoftNotFound))
}
