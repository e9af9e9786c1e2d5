//! Embedding and writing the points of a plan, a step at a time.

use super::plan::{Plan, point};
use super::{PointSource, Target, Wanted};
use crate::base::Result;
use crate::embed::{Lazy, Refusal, embed_cached};
use crate::record::SyncSummary;
use crate::state::{State, TextKey, blob};

/// The number of points to write in one step when all of their vectors are cached.
const STEP_POINTS: usize = 96;

/// Half of Qdrant's limit on a request, which a single point cannot be split under.
const MAX_POINT_BYTES: usize = 16 << 20;

/// More refusals than this are counted rather than named.
const MOST_REFUSALS_NAMED: usize = 20;

pub fn run(
    target: &Target,
    source: &dyn PointSource,
    plan: &mut Plan,
    dimension: usize,
    state: &State,
    summary: &mut SyncSummary,
) -> Result<()> {
    if plan.additions.is_empty() && plan.updates.is_empty() {
        return Ok(());
    }
    let (seen_at, total) = (source.seen_at(), plan.additions.len() + plan.updates.len());
    let embedder = Lazy::new(&target.embedder, &target.models);
    let mut writer = Writer { target, embedder, dimension, state, plan, summary, seen_at, total };
    writer.report();
    let step = if writer.plan.uncached.is_empty() { STEP_POINTS } else { writer.embedder.step() };
    let (mut additions, mut updates) = (Vec::new(), Vec::new());
    source.each(&mut |wanted| {
        if writer.plan.additions.contains(&wanted.id) {
            additions.push(wanted);
        } else if writer.plan.updates.contains(&wanted.id) {
            updates.push(wanted);
        }
        if additions.len() == step {
            writer.add(std::mem::take(&mut additions))?;
        }
        if updates.len() == STEP_POINTS {
            writer.update(std::mem::take(&mut updates))?;
        }
        Ok(())
    })?;
    writer.add(additions)?;
    writer.update(updates)
}

struct Writer<'a> {
    target: &'a Target,
    embedder: Lazy<'a>,
    dimension: usize,
    state: &'a State,
    plan: &'a mut Plan,
    summary: &'a mut SyncSummary,
    seen_at: Option<i64>,
    total: usize,
}

impl Writer<'_> {
    fn add(&mut self, mut step: Vec<Wanted>) -> Result<()> {
        let bytes = |wanted: &Wanted| wanted.content.len() + blob::to_json(&wanted.metadata).len();
        for oversized in step.extract_if(.., |wanted| bytes(wanted) > MAX_POINT_BYTES) {
            self.refuse(&oversized, "it is too large for Qdrant; turn performChunking on, or take less metadata");
        }
        let texts: Vec<&str> = step.iter().map(Wanted::text).collect();
        let outcomes = embed_cached(self.state, &self.embedder, (&self.target.embedder.id, self.dimension), &texts)?;
        self.state.checkpoint()?;
        let mut points = Vec::new();
        for (wanted, outcome) in step.into_iter().zip(outcomes) {
            match outcome {
                Ok(vector) => {
                    if let Some(tokens) = self.plan.uncached.remove(&TextKey::of(wanted.text())) {
                        self.summary.embedded += 1;
                        self.summary.embedded_tokens += tokens;
                    }
                    points.push((point(self.target, wanted, self.seen_at), vector));
                }
                Err(Refusal { message: reason, .. }) => self.refuse(&wanted, &reason),
            }
        }
        self.target.collection.upsert(&points)?;
        self.summary.added += points.len();
        self.report();
        Ok(())
    }

    fn update(&mut self, step: Vec<Wanted>) -> Result<()> {
        let points: Vec<_> = step.into_iter().map(|wanted| point(self.target, wanted, self.seen_at)).collect();
        self.target.collection.overwrite(&points)?;
        self.summary.updated += points.len();
        self.report();
        Ok(())
    }

    fn refuse(&mut self, wanted: &Wanted, reason: &str) {
        self.plan.items.get_mut(&wanted.item).into_iter().for_each(|points| *points -= 1);
        self.summary.refused += 1;
        if self.summary.refused <= MOST_REFUSALS_NAMED {
            self.summary.notes.push(format!("chunk {} of {} was refused: {reason}", wanted.id, wanted.item));
        }
    }

    fn report(&self) {
        let done = self.summary.added + self.summary.updated + self.summary.refused;
        self.target.models.control.step("chunks synced", done as u64, self.total as u64);
    }
}
