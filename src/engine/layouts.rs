//! Decides by trial whether pages of one layout need the browser, where there are only signs that they do.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use serde::Deserialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::phrases::phrases;
use crate::extract::Link;
use crate::state::{Document, blob};

/// So many pages of a layout are rendered for nothing before its other pages are taken as they come.
const SAMPLE_PAGES: usize = 2;

/// Fewer new phrases than this, or than a fifth of the rendering, are a date, a counter or a banner.
const LEAST_NEW_PHRASES: usize = 8;

/// For each layout, the trials that are left. Its semaphore is closed once it has been decided.
#[derive(Default)]
pub struct Layouts(Mutex<HashMap<u64, Layout>>);

struct Layout {
    trials: Arc<Semaphore>,
    fruitless: usize,
    needs_browser: bool,
}

/// Leave to render one page.
pub struct Trial(Option<OwnedSemaphorePermit>);

impl Layouts {
    /// Waits until a page of `layout` may be rendered. `None` if the layout has shown that it need not be.
    pub async fn trial(&self, layout: u64) -> Option<Trial> {
        let trials = self.with(layout, |layout| layout.trials.clone());
        let permit = trials.acquire_owned().await.ok();
        (permit.is_some() || self.with(layout, |layout| layout.needs_browser)).then_some(Trial(permit))
    }

    /// Notes whether a rendering `has_gained` anything.
    pub fn note(&self, layout: u64, trial: Trial, has_gained: bool) {
        // A trial that has been had is not given to another page.
        trial.0.into_iter().for_each(OwnedSemaphorePermit::forget);
        self.with(layout, |layout| {
            layout.fruitless += usize::from(!has_gained);
            layout.needs_browser |= has_gained;
            if has_gained || layout.fruitless >= SAMPLE_PAGES {
                layout.trials.close();
            }
        });
    }

    fn with<T>(&self, layout: u64, act: impl FnOnce(&mut Layout) -> T) -> T {
        let new = || Layout { trials: Arc::new(Semaphore::new(SAMPLE_PAGES)), fruitless: 0, needs_browser: false };
        act(self.0.lock().expect("nothing panics under this lock").entry(layout).or_insert_with(new))
    }
}

/// Whether `rendered` has text, or links within its `site`, that `sent` lacks.
pub fn has_gained(sent: &Document, rendered: &Document, site: &str) -> bool {
    #[derive(Default, Deserialize)]
    struct Extraction {
        markdown: String,
    }
    let [before, after] =
        [sent, rendered].map(|it| blob::unpack::<Extraction>(&it.extracted).unwrap_or_default().markdown);
    let (old_text, text) = (phrases(&before), phrases(&after));
    let [old_links, all_links] = [sent, rendered].map(|it| {
        let links = blob::unpack::<Vec<Link>>(&it.links).unwrap_or_default().into_iter();
        links.map(|link| link.url).filter(|url| url.starts_with(site)).collect::<HashSet<_>>()
    });
    let has_filled_in = after.matches("{{").count() < before.matches("{{").count();
    let least = LEAST_NEW_PHRASES.min(old_text.len()).max(text.len() / 5).max(1);
    let is_replaced = old_text.intersection(&text).count() * 2 < old_text.len() && !text.is_empty();
    text.difference(&old_text).count() >= least || is_replaced || has_filled_in || !all_links.is_subset(&old_links)
}
