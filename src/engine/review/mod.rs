//! Holds back updates that look like an outage, so that an error text never replaces a good page.
//!
//! A new document that has little of the old one's text is stored beside it. Once the known pages have been checked,
//! these are judged together, since one text on many pages is an outage in any language. Later ones are judged as
//! they come, against what that found.

mod signs;

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use tracing::info;
use url::{Position, Url};

use self::signs::{Signs, Version};
use super::loader::Loader;
use crate::base::mass_removal::Loss;
use crate::base::{Failure, IssueType, Result, identity};
use crate::input::CrawlerType;
use crate::markdown::to_text;
use crate::record::Renderer;
use crate::state::{Document, KnownPage, Outcome, State, Visit, blob};

/// This many different pages do not turn into one text by chance, or by a merge.
const PAGES_OF_AN_OUTAGE: usize = 3;

fn held(reason: &str) -> Failure {
    Failure::new(IssueType::UpdateHeld, format!("{reason}; if that is right, run once with allowMassRemoval"))
}

/// What a page gets whose loss cannot be judged yet.
pub fn awaits_the_rest() -> Failure {
    Failure::new(
        IssueType::TimeLimit,
        "it is gone or has lost its text, which is judged once every page has been checked",
    )
}

#[derive(Default)]
pub struct Review {
    /// The texts of outages, each with how many pages showed it. `None` until the known pages have been judged.
    outages: Option<HashMap<u64, usize>>,
    /// The places to which pages are being sent for the time being, each with the reason to distrust it.
    diversions: HashMap<String, String>,
}

impl Review {
    /// Stores a visit that brought a new body, or holds its document back. Returns the visit as it was stored.
    pub fn store(&self, loader: &Loader, state: &State, url: &Url, visit: Visit, document: &Document) -> Result<Visit> {
        let stored = state.visit(url)?.and_then(|visit| visit.info);
        let new = visit.info.as_ref().expect("a document comes with its info");
        let (job, may_be_notice) = (&loader.job, loader.source.may_send_notices(url));
        let signs = match &stored {
            _ if job.scope.allow_mass_removal => None,
            Some(old) if old.content_hash == new.content_hash => None,
            // The user has turned rendering off, and so has asked for what the server sends.
            Some(old) if old.renderer == Renderer::Browser && job.fetch.crawler_type == CrawlerType::Static => None,
            Some(old) => {
                let (before, after) =
                    (markdown_of(&state.document_extraction(url)?)?, markdown_of(&document.extracted)?);
                Signs::of(
                    &Version { markdown: &before, info: old },
                    &Version { markdown: &after, info: new },
                    may_be_notice,
                )
            }
            None => {
                let was_redirect = state.confirmed_redirect(url)?.is_some();
                let is_suspect =
                    may_be_notice && (was_redirect || self.outages.as_ref().is_some_and(|found| !found.is_empty()));
                is_suspect
                    .then(|| markdown_of(&document.extracted))
                    .transpose()?
                    .map(|text| Signs::of_first(&text, was_redirect))
            }
        };
        let reason = signs.as_ref().and_then(|signs| match self.outages {
            None => Some("its text has been replaced".to_owned()),
            Some(_) => self.fault_of(signs),
        });
        let Some((signs, reason)) = signs.zip(reason) else {
            return state.save_visit(url, &visit, Some(document)).map(|()| visit);
        };
        let waiting = Visit::failed(visit.generation, held(&reason), stored);
        state.save_visit(url, &waiting, None)?;
        state.hold(url, &signs, new, document)?;
        Ok(waiting)
    }

    /// Judges all that is held, once the `known` pages have been checked. `gone` counts those that are gone.
    ///
    /// If the time ran out before all were checked, `is_partial`, and what could be part of an outage waits for the rest.
    /// Returns the loss of text among pages that stay, whether it was held or not.
    pub fn judge(
        &mut self,
        loader: &Loader,
        state: &State,
        generation: u32,
        known: &[KnownPage],
        gone: Loss,
        is_partial: bool,
    ) -> Result<Loss> {
        let candidates: Vec<(Url, Signs)> = state.held(generation)?;
        let mut old_texts: HashMap<u64, HashSet<u64>> = HashMap::new();
        for (text, signs) in candidates.iter().filter_map(|(_, signs)| Some((signs.new_text?, signs))) {
            old_texts.entry(text).or_default().insert(signs.old_text);
        }
        let is_shared = |text: u64| old_texts.get(&text).is_some_and(|old| old.len() > 1);
        let shared: Vec<bool> = candidates.iter().map(|(_, signs)| signs.new_text.is_some_and(is_shared)).collect();
        let enough = PAGES_OF_AN_OUTAGE.min(known.len()).max(2);
        self.outages = Some(
            old_texts.into_iter().map(|(text, old)| (text, old.len())).filter(|(_, pages)| *pages >= enough).collect(),
        );

        let tokens: HashMap<&Url, usize> =
            known.iter().filter(|_| !candidates.is_empty()).map(|page| (&page.url, page.tokens)).collect();
        let mut shrinkage = Loss { pages: 0, size: 0, ..gone };
        let mut has_shrunk = |(url, signs): &(Url, Signs)| {
            let sizes = tokens.get(url).zip(signs.size_percent);
            sizes.is_some_and(|(&before, percent)| shrinkage.add_shrunk(before, before * percent / 100))
        };
        let shrunk: Vec<bool> = candidates.iter().map(&mut has_shrunk).collect();
        let total = Loss { pages: gone.pages + shrinkage.pages, size: gone.size + shrinkage.size, ..gone };
        let mass_loss = total.is_mass_removal(known.len()).then(|| {
            format!("it lost most of its text, and {} of {} pages did that or are gone", total.pages, known.len())
        });
        for (((url, signs), has_shrunk), is_shared) in candidates.iter().zip(shrunk).zip(shared) {
            let reason = self.fault_of(signs).or(mass_loss.clone().filter(|_| has_shrunk));
            match reason.filter(|_| !loader.job.scope.allow_mass_removal) {
                Some(reason) => state.set_outcome(url, &Outcome::from(held(&reason)))?,
                None if is_partial && (has_shrunk || is_shared) => state.set_outcome(url, &awaits_the_rest().into())?,
                None => {
                    info!(%url, "accepted a text that replaces the old one");
                    state.accept_held(url)?;
                }
            }
        }
        Ok(shrinkage)
    }

    pub fn note_diversion(&mut self, place: String, reason: String) {
        self.diversions.insert(place, reason);
    }

    /// The failure that `visit` stands for, if it is a new redirect to a place that only stands in for pages.
    pub fn diversion_of(&self, state: &State, url: &Url, visit: &Visit) -> Result<Option<Failure>> {
        let Visit { outcome: Outcome::Redirect(target), is_temporary: true, .. } = visit else { return Ok(None) };
        let Some(reason) = self.diversions.get(without_way_back(target, url)) else { return Ok(None) };
        Ok((state.confirmed_redirect(url)?.as_ref() != Some(target)).then(|| held(reason)))
    }

    fn fault_of(&self, signs: &Signs) -> Option<String> {
        let pages = self.outages.as_ref().zip(signs.new_text).and_then(|(outages, text)| outages.get(&text));
        pages.map(|pages| format!("{pages} different pages now show this one text")).or(signs.fault.clone())
    }
}

/// Whether the document at `target` looks like a stand-in for that of `url`.
pub fn is_stand_in(state: &State, url: &Url, target: &Url) -> Result<bool> {
    let [old, new] = [url, target].map(|url| markdown_of(&state.document_extraction(url)?));
    Ok(signs::is_stand_in(&old?, &new?))
}

/// The failure of a new page at `target`, if it is a notice to which `url` now redirects for the time being, where it
/// used to give a page or lead to one.
pub fn diverted_to_notice(state: &State, url: &Url, target: &Url) -> Result<Option<Failure>> {
    let Some(Visit { outcome: Outcome::Redirect(next), is_temporary: true, info, .. }) = state.visit(url)? else {
        return Ok(None);
    };
    if state.confirmed_redirect(url)?.map_or(info.is_none(), |confirmed| confirmed == next) {
        return Ok(None);
    }
    let text = to_text(&markdown_of(&state.document_extraction(target)?)?);
    Ok(signs::notice_in(&text).map(|_| held("it is a notice that stands in for another page")))
}

fn markdown_of(extraction: &[u8]) -> Result<String> {
    #[derive(Deserialize)]
    struct Extraction {
        markdown: String,
    }
    Ok(blob::unpack::<Extraction>(extraction)?.markdown)
}

/// `target` without a query that only says where the visitor came `from`.
pub fn without_way_back<'a>(target: &'a Url, from: &Url) -> &'a str {
    if identity::names_way_back(target, from) { &target[..Position::AfterPath] } else { target.as_str() }
}
