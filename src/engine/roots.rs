//! Follows the redirects of the start URLs, to find the folders that they cover.

use std::collections::HashMap;

use url::Url;

use super::scheduler::Scheduler;
use crate::base::Halt;
use crate::base::redirects::RedirectChain;
use crate::extract::Link;
use crate::source::Root;
use crate::state::{Outcome, State, blob};

/// The root of each start. The folder that an earlier run `stored` is kept while the start still lands on one page.
pub fn resolve(
    starts: Vec<Url>,
    stored: &[Root],
    scheduler: &mut Scheduler<'_>,
    state: &State,
) -> Result<Vec<Root>, Halt> {
    let mut roots: Vec<Root> = starts.into_iter().map(Root::new).collect();
    let stored: HashMap<&Url, &Root> = stored.iter().map(|root| (&root.start, root)).collect();
    let loader = scheduler.loader.clone();
    // Starts beyond the page limit are not worth a request yet.
    let pages =
        (0..roots.len().min(loader.job.scope.max_pages)).filter(|&at| !loader.source.is_container(&roots[at].start));
    let mut moving: Vec<(usize, RedirectChain)> = pages.map(|at| (at, RedirectChain::default())).collect();
    while !moving.is_empty() {
        let urls: Vec<Url> = moving.iter().map(|(at, _)| roots[*at].landing.clone()).collect();
        for ((at, mut chain), visit) in std::mem::take(&mut moving).into_iter().zip(scheduler.get_all(&urls)?) {
            let root = &mut roots[at];
            let earlier = stored.get(&root.start).copied();
            match (visit.outcome, earlier) {
                // The walk reports a chain that is too long.
                (Outcome::Redirect(target), _) => {
                    let is_within_limit = chain.push(std::mem::replace(&mut root.landing, target)).is_ok();
                    moving.extend(is_within_limit.then_some((at, chain)));
                }
                (Outcome::Failed { .. }, Some(earlier)) => *root = earlier.clone(),
                (Outcome::Failed { .. }, None) => root.find_folder(&[]),
                (Outcome::Document, _) => match earlier.filter(|earlier| earlier.landing == root.landing) {
                    Some(earlier) => root.folder = earlier.folder.clone(),
                    None => root.find_folder(&links_of(&root.landing, state)?),
                },
            }
        }
    }
    Ok(roots)
}

fn links_of(url: &Url, state: &State) -> Result<Vec<Url>, Halt> {
    let links: Vec<Link> = blob::unpack(&state.document_links(url)?)?;
    Ok(links.iter().filter_map(|link| link.url.parse().ok()).collect())
}
