//! The one loop that takes URLs in frontier order, while it keeps the network busy with those that come next.

use super::frontier::Entry;
use super::prefetcher::Prefetcher;
use super::scheduler::Scheduler;
use super::tracker::UrlTracker;
use crate::base::{Halt, Result};
use crate::state::State;

/// What every walk works with.
pub struct Walk<'a, 'run> {
    pub scheduler: &'a mut Scheduler<'run>,
    pub tracker: UrlTracker<'a>,
    pub state: &'a State,
    prefetcher: Prefetcher,
}

impl<'a, 'run> Walk<'a, 'run> {
    pub fn new(scheduler: &'a mut Scheduler<'run>, tracker: UrlTracker<'a>, state: &'a State) -> Self {
        Self { scheduler, tracker, state, prefetcher: Prefetcher::default() }
    }
}

/// What a walk does with each URL: sample it for the site template, or commit it.
pub trait Visitor<'a, 'run: 'a> {
    fn walk(&mut self) -> &mut Walk<'a, 'run>;

    /// How many more pages are wanted. The walk ends at 0.
    fn room(&self) -> usize;

    /// The part of that room that is open to pages which are not known yet.
    fn free_room(&self) -> usize {
        self.room()
    }

    /// Whether `entry` has to be loaded to be dealt with.
    fn needs_loading(&self, _entry: &Entry) -> Result<bool> {
        Ok(true)
    }

    /// Deals with the first entry of the frontier if it can. Returns false if it has to wait for that entry.
    fn step(&mut self) -> Result<bool>;
}

/// Gives each waiting URL its turn, until none is left or the visitor has no more room.
pub fn drain<'a, 'run: 'a>(visitor: &mut impl Visitor<'a, 'run>) -> Result<(), Halt> {
    let mut must_wait = false;
    while visitor.room() > 0 && visitor.walk().tracker.frontier.waiting().len() > 0 {
        let Walk { scheduler, tracker, .. } = visitor.walk();
        for target in scheduler.receive(must_wait)? {
            if tracker.will_need(&target) {
                scheduler.want(&target)?;
            }
        }
        load_ahead(visitor)?;
        must_wait = !visitor.step()?;
    }
    Ok(())
}

fn load_ahead<'a, 'run: 'a>(visitor: &mut impl Visitor<'a, 'run>) -> Result<()> {
    let (room, free_room) = (visitor.room(), visitor.free_room());
    while visitor.walk().scheduler.has_room()
        && let Some(entry) = visitor.walk().tracker.frontier.lease(room).cloned()
    {
        if visitor.needs_loading(&entry)? {
            visitor.walk().scheduler.want(&entry.url)?;
        }
    }
    let Walk { scheduler, tracker, state, prefetcher } = visitor.walk();
    let Some(first) = tracker.frontier.waiting().next() else { return Ok(()) };
    prefetcher.prefetch(&first.url, free_room, tracker, scheduler, state)
}
