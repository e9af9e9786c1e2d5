//! From start URLs to the folders that they cover.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use url::Url;

use super::arrivals::Arrivals;
use super::control::{Control, Halt};
use super::scope::site_name;
use crate::extract::Link;
use crate::fetch::{MAX_REDIRECTS, local};
use crate::identity;
use crate::state::{Outcome, State, blob};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Root {
    pub start: Url,
    /// Where the start's redirects end.
    pub landing: Url,
    /// The crawl covers this and all below it.
    pub folder: Url,
}

/// Follows each start's redirects and finds its folder. The folder that an earlier run stored is kept while the
/// start still lands in it.
pub fn resolve(
    starts: Vec<Url>,
    stored: &[Root],
    arrivals: &mut Arrivals<'_>,
    state: &State,
    control: &Control,
) -> Result<Vec<Root>, Halt> {
    let mut roots: Vec<Root> =
        starts.into_iter().map(|start| Root { folder: parent(&start), landing: start.clone(), start }).collect();
    let stored: HashMap<&Url, &Root> = stored.iter().map(|root| (&root.start, root)).collect();
    let earlier = |root: &Root| stored.get(&root.start).copied();
    // Starts beyond the page limit are not worth a request yet.
    let limit = arrivals.loader.job.scope.max_pages;
    let mut moving: Vec<usize> =
        (0..roots.len().min(limit)).filter(|&at| !local::is_folder(&roots[at].start)).collect();
    for _ in 0..=MAX_REDIRECTS {
        let urls: Vec<Url> = moving.iter().map(|&at| roots[at].landing.clone()).collect();
        for (at, visit) in std::mem::take(&mut moving).into_iter().zip(arrivals.get_all(&urls)?) {
            let root = &mut roots[at];
            match visit.outcome {
                Outcome::Redirect(target) => {
                    root.landing = target;
                    moving.push(at);
                }
                Outcome::Failed { .. } => {
                    let derived = Root { folder: folder(&root.start, &root.landing, &[]), ..root.clone() };
                    *root = earlier(root).cloned().unwrap_or(derived);
                }
                Outcome::Document => {
                    let links: Vec<Link> = blob::unpack(&state.document_links(&root.landing)?)?;
                    let links: Vec<Url> = links.iter().filter_map(|link| link.url.parse().ok()).collect();
                    let kept = earlier(root).filter(|earlier| earlier.landing == root.landing);
                    root.folder =
                        kept.map_or_else(|| folder(&root.start, &root.landing, &links), |kept| kept.folder.clone());
                    if !contains(&parent(&root.start), &root.landing) {
                        control.notice(format!("{} redirects to {}", root.start, root.landing));
                    }
                }
            }
        }
    }
    Ok(roots)
}

/// The folder that `start` covers, given where it lands and what that page links to.
fn folder(start: &Url, landing: &Url, links: &[Url]) -> Url {
    // On the same site, the start takes the scheme and host that the site prefers.
    let mut adopted = landing.clone();
    adopted.set_path(start.path());
    let anchor = if contains(&parent(start), landing) { &adopted } else { landing };
    let own = anchor.join(&format!("./{}/", identity::last_segment(anchor))).ok();
    let is_folder = |own: &Url| {
        let is_below = |url: &Url| contains(own, url) && identity::bare_path(url) != identity::bare_path(own);
        let names_its_folder = identity::bare_path(anchor) == identity::bare_path(&parent(anchor));
        !names_its_folder && (is_below(landing) || links.iter().any(is_below))
    };
    own.filter(is_folder).unwrap_or_else(|| parent(anchor))
}

/// The URL up to its last slash.
fn parent(url: &Url) -> Url {
    url.join("./").unwrap_or_else(|_| url.clone())
}

fn contains(folder: &Url, url: &Url) -> bool {
    let rest = identity::bare_path(url).strip_prefix(&identity::bare_path(folder)).map(|rest| rest.bytes().next());
    site_name(folder) == site_name(url) && matches!(rest, Some(None | Some(b'/')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_start_covers_its_folder() {
        let url = |text: &str| Url::parse("http://s.example/").unwrap().join(text).unwrap();
        for (start, landing, link, covered) in [
            ("/docs/", "/docs/", "/", "/docs/"),
            ("/docs/index.html", "/docs/index.html", "/docs/a", "/docs/"),
            ("/docs/v2", "/docs/v2", "/docs/v2/a", "/docs/v2/"),
            ("/docs/v2", "/docs/v2/start", "/", "/docs/v2/"),
            ("/docs/intro", "/docs/intro", "/docs/setup", "/docs/"),
            ("/docs/intro", "/docs/intro/", "/docs/intro/", "/docs/"),
            ("/", "/en/latest/", "/en/latest/a", "/"),
            ("/docs/", "/manual/start", "/", "/manual/"),
            ("/docs/", "https://www.s.example/docs/en/", "/", "https://www.s.example/docs/"),
            ("/", "https://other.example/guide", "https://other.example/guide/a", "https://other.example/guide/"),
        ] {
            assert_eq!(folder(&url(start), &url(landing), &[url(link)]), url(covered), "{start} → {landing}");
        }
    }
}
