//! Compares a source's points with those in Qdrant, to decide which to write and which to delete.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use uuid::Uuid;
use xxhash_rust::xxh3::xxh3_128;

use super::{Absence, PointSource, Target, Wanted};
use crate::base::mass_removal::{Loss, has_shrunk};
use crate::base::waiting::interrupted;
use crate::base::{Error, Result};
use crate::chunk::count_tokens;
use crate::net::qdrant::{Held, Point, field};
use crate::record::SyncSummary;
use crate::state::{State, TextKey, blob};

#[derive(Default)]
pub struct Plan {
    /// Points that need a vector.
    pub additions: HashSet<Uuid>,
    /// Points whose payload alone differs.
    pub updates: HashSet<Uuid>,
    pub unchanged: Vec<Uuid>,
    /// The texts that the model must be asked for, with their cl100k tokens.
    pub uncached: HashMap<TextKey, usize>,
    /// Every text of the source.
    pub texts: HashSet<TextKey>,
    /// Each item of the source, with how many of its points were not refused.
    pub items: HashMap<String, usize>,
    /// The tokens that Qdrant holds of each item.
    held_sizes: HashMap<String, usize>,
    /// The items that would lose most of their text, each with the tokens that it would have left.
    shrunk: HashMap<String, usize>,
    unwanted: HashMap<Uuid, Held>,
}

impl Plan {
    pub fn compare(
        target: &Target,
        source: &dyn PointSource,
        held: HashMap<Uuid, Held>,
        state: &State,
    ) -> Result<Self> {
        let mut held_sizes: HashMap<String, usize> = HashMap::new();
        held.values().for_each(|point| *held_sizes.entry(point.item.clone()).or_default() += point.tokens);
        let mut plan = Self { held_sizes, unwanted: held, ..Self::default() };
        let model = &target.embedder.id;
        source.each(&mut |wanted| {
            if target.models.control.stop.is_cancelled() {
                return Err(interrupted());
            }
            let (id, text) = (wanted.id, TextKey::of(wanted.text()));
            plan.texts.insert(text);
            *plan.items.entry(wanted.item.clone()).or_default() += 1;
            if plan.held_sizes.contains_key(&wanted.item) {
                let tokens = wanted.metadata.get(field::TOKENS).and_then(Value::as_u64).unwrap_or_default();
                *plan.shrunk.entry(wanted.item.clone()).or_default() += tokens as usize;
            }
            let held = plan.unwanted.remove(&id);
            let Some(held) = held.filter(|held| held.model == *model && target.options.writes_only_changes) else {
                plan.additions.insert(id);
                if !state.has_vector(model, text)? {
                    plan.uncached.insert(text, count_tokens(wanted.text()));
                }
                return Ok(());
            };
            if point(target, wanted, None).metadata[field::HASH] == held.hash {
                plan.unchanged.push(id);
            } else {
                plan.updates.insert(id);
            }
            Ok(())
        })?;
        plan.shrunk.retain(|item, size| has_shrunk(plan.held_sizes[item], *size));
        Ok(plan)
    }

    /// Vectors of two models cannot be compared, so a change of model must leave none of the old one.
    pub fn refuse_mixed_models(&self, target: &Target, source: &dyn PointSource) -> Result<()> {
        let going = self.deletions(target, source, &mut SyncSummary::default());
        let is_stranded =
            |(id, held): &(&Uuid, &Held)| held.model != target.embedder.id && going.binary_search(id).is_err();
        let stranded = self.unwanted.iter().filter(is_stranded).map(|(_, held)| (&held.item, &held.model));
        let Some((item, model)) = stranded.min() else { return Ok(()) };
        let problem =
            format!("points such as those of {item} would keep vectors of {model}, as their text is not here");
        Err(Error::Service(format!("{problem}; sync the whole source at once, or use another collection")))
    }

    /// The unwanted points that may go, in rising order. Those that are spared are counted into `summary`, with the reason.
    pub fn deletions(&self, target: &Target, source: &dyn PointSource, summary: &mut SyncSummary) -> Vec<Uuid> {
        let is_allowed = target.options.allow_mass_removal;
        let (mut stale, mut gone, mut unseen) = (Vec::new(), Vec::new(), 0);
        for (id, held) in &self.unwanted {
            match self.items.get(&held.item) {
                // All of its new chunks were refused, and an old version is better than none.
                Some(0) => summary.spared += 1,
                Some(_) if self.shrunk.contains_key(&held.item) => gone.push(*id),
                Some(_) => stale.push(*id),
                None => match source.absence(&held.item, held.seen_at) {
                    Absence::Removed => stale.push(*id),
                    Absence::Unseen if !is_allowed => unseen += 1,
                    Absence::Gone | Absence::Unseen => gone.push(*id),
                    Absence::Kept => {}
                },
            }
        }
        let mut spare = |points: usize, reason: String| {
            summary.spared += points;
            summary.notes.push(format!("{reason}; set allowMassRemoval (--allow-mass-removal) to delete their points"));
        };
        if unseen > 0 {
            spare(unseen, "the collection has pages that this crawl, which is not complete, did not reach".to_owned());
        }
        let mut loss =
            Loss { known_pages: self.held_sizes.len(), known_size: self.held_sizes.values().sum(), ..Loss::default() };
        for item in gone.iter().map(|id| &self.unwanted[id].item).collect::<HashSet<_>>() {
            loss.add_removed(self.held_sizes[item] - self.shrunk.get(item).unwrap_or(&0));
        }
        if loss.is_mass_removal(self.items.len()) && !is_allowed {
            let (lost, known) = (loss.pages, loss.known_pages);
            spare(
                gone.len(),
                format!("{lost} of the source's {known} pages or items would be removed or lose their text"),
            );
            gone.clear();
        }
        stale.extend(gone);
        stale.sort_unstable();
        stale
    }
}

/// The point for `wanted`, with the fields by which a later sync knows it.
pub fn point(target: &Target, wanted: Wanted, seen_at: Option<i64>) -> Point {
    let Wanted { id, item, content, mut metadata, .. } = wanted;
    let own =
        [(field::SOURCE, target.source_id.clone()), (field::ITEM, item), (field::MODEL, target.embedder.id.clone())];
    metadata.extend(own.map(|(name, value)| (name.to_owned(), value.into())));
    let payload = blob::to_json(&(&content, &metadata));
    metadata.insert(field::HASH.to_owned(), format!("{:032x}", xxh3_128(payload.as_bytes())).into());
    metadata.extend(seen_at.map(|at| (field::SEEN.to_owned(), at.into())));
    Point { id, content, metadata, bytes: payload.len() }
}
