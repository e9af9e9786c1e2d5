//! Keeps loads in flight and stores each as it arrives. What the state already knows is not asked of the network.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::task::AbortHandle;
use tracing::Instrument;
use url::Url;

use super::load_task::{Arrival, LoadTask, Plan};
use super::loader::Loader;
use crate::base::identity::digest;
use crate::base::{Control, Failure, Halt, Progress, Result};
use crate::record::IssueType;
use crate::state::{Outcome, State, Visit};

/// Together these two bound how much is fetched again after the process is killed.
const MOST_IN_FLIGHT: usize = 32;
const MOST_UNSAVED: usize = 8;

/// How often progress is saved and shown, and a stop is noticed.
const TICK: Duration = Duration::from_millis(100);

/// A page that takes this long is waiting for its server, and not for the CPU.
const OVERDUE: Duration = Duration::from_millis(250);
/// The most documents that the prefetcher may fall behind by. Fewer arrive while one slow page is awaited.
const MOST_UNREAD: usize = 1024;

/// Wakes the walk's thread, with an arrival or without one.
pub type Waker = Sender<Option<Box<Arrival>>>;

pub struct Scheduler<'a> {
    pub loader: Arc<Loader>,
    pub progress: Progress,
    state: &'a State,
    control: &'a Control,
    generation: u32,
    capacity: usize,
    deadline: Option<Instant>,
    /// Set once the network may not be used. A URL that needs it gets this failure instead.
    offline: Option<Failure>,
    in_flight: HashMap<Url, (AbortHandle, Instant)>,
    settled: HashSet<u128>,
    /// Outcomes that stand in for the stored ones during this run.
    unstored: HashMap<Url, Outcome>,
    /// The last documents to arrive, whose links the prefetcher has not read.
    unread: VecDeque<Url>,
    channel: (Waker, Receiver<Option<Box<Arrival>>>),
    unsaved: usize,
    last_tick: Instant,
}

impl<'a> Scheduler<'a> {
    pub fn new(loader: Arc<Loader>, state: &'a State, control: &'a Control, generation: u32) -> Self {
        let job = &loader.job;
        let not_stored = Failure::new(IssueType::NotStored, "no earlier run fetched it; run without --offline");
        let hosts: HashSet<_> = job.scope.starts.iter().map(|start| start.url().host()).collect();
        Self {
            // Twice what the hosts allow, so that the network stays busy while bodies wait for the CPU.
            capacity: (2 * job.fetch.concurrency * hosts.len()).min(MOST_IN_FLIGHT),
            deadline: job.scope.max_run.filter(|_| !job.offline).map(|limit| Instant::now() + limit),
            offline: job.offline.then_some(not_stored),
            progress: Progress::default(),
            in_flight: HashMap::new(),
            settled: HashSet::new(),
            unstored: HashMap::new(),
            unread: VecDeque::new(),
            channel: mpsc::channel(),
            unsaved: 0,
            last_tick: Instant::now(),
            loader,
            state,
            control,
            generation,
        }
    }

    pub fn has_room(&self) -> bool {
        self.in_flight.len() < self.capacity
    }

    pub fn is_overdue(&self, url: &Url) -> bool {
        self.in_flight.get(url).is_some_and(|(_, began)| began.elapsed() >= OVERDUE)
    }

    pub fn take_unread(&mut self) -> Option<Url> {
        self.unread.pop_front()
    }

    pub fn waker(&self) -> Waker {
        self.channel.0.clone()
    }

    /// Answers from the state alone from now on.
    pub fn go_offline(&mut self, instead: Failure) {
        self.in_flight.drain().for_each(|(_, (task, _))| task.abort());
        self.offline.get_or_insert(instead);
        self.deadline = None;
    }

    /// Starts whatever work `url` needs, unless it is settled or under way.
    pub fn want(&mut self, url: &Url) -> Result<()> {
        if self.is_settled(url) || self.in_flight.contains_key(url) {
            return Ok(());
        }
        let fingerprints = self.loader.job.fingerprints;
        let prior = self.state.visit(url)?;
        let info = prior.as_ref().and_then(|visit| visit.info.as_ref());
        let is_stale = info.is_some_and(|info| info.extracted_under != fingerprints.extract);
        let stale_body = if is_stale { self.state.document_body(url)? } else { None };
        let is_usable = !is_stale || stale_body.is_some();
        let is_answered = prior.as_ref().is_some_and(|visit| {
            visit.generation == self.generation
                && is_lasting(&visit.outcome)
                && is_usable
                && info.is_none_or(|info| info.fetched_under == fingerprints.fetch && info.unrendered.is_none())
        });
        let plan = match self.offline.is_none() {
            true if !is_answered => Plan::Load { may_reuse: is_usable },
            is_online if stale_body.is_some() => Plan::Reread { is_online },
            _ => {
                self.settled.insert(digest(url.as_str()));
                return Ok(());
            }
        };
        let (loader, waker) = (self.loader.clone(), self.waker());
        let task = LoadTask { url: url.clone(), generation: self.generation, prior, plan, stale_body };
        // The send fails only when the run has ended.
        let work = async move { drop(waker.send(Some(Box::new(task.run(&loader).await)))) };
        let task = Handle::current().spawn(work.in_current_span());
        self.in_flight.insert(url.clone(), (task.abort_handle(), Instant::now()));
        Ok(())
    }

    fn is_settled(&self, url: &Url) -> bool {
        self.settled.contains(&digest(url.as_str()))
    }

    /// What `url` answered, once that is settled.
    pub fn get(&self, url: &Url) -> Result<Option<Visit>> {
        if !self.is_settled(url) {
            return Ok(None);
        }
        let mut stored = self.state.visit(url)?;
        if let Some((visit, outcome)) = stored.as_mut().zip(self.unstored.get(url)) {
            visit.outcome = outcome.clone();
        }
        // Stored redirects stay in force, so that pages keep their order when the time runs out.
        let holds =
            |visit: &Visit| visit.generation == self.generation || matches!(visit.outcome, Outcome::Redirect(_));
        Ok(match (stored, &self.offline) {
            (Some(visit), _) if holds(&visit) || self.loader.job.offline => Some(visit),
            (stored, instead) => instead.clone().map(|failure| Visit {
                generation: self.generation,
                outcome: failure.into(),
                info: stored.and_then(|visit| visit.info),
            }),
        })
    }

    /// Loads `urls` side by side, and returns what each answered.
    pub fn get_all(&mut self, urls: &[Url]) -> Result<Vec<Visit>, Halt> {
        let (mut visits, mut wanted) = (Vec::new(), 0);
        while let Some(next) = urls.get(visits.len()) {
            self.want(next)?;
            while wanted < urls.len() && self.has_room() {
                self.want(&urls[wanted])?;
                wanted += 1;
            }
            match self.get(next)? {
                Some(visit) => visits.push(visit),
                None => drop(self.receive(true)?),
            }
        }
        Ok(visits)
    }

    /// Stores what has arrived, after waiting a moment for it if `wait`. Returns the targets of new redirects.
    pub fn receive(&mut self, wait: bool) -> Result<Vec<Url>, Halt> {
        let mut redirects = Vec::new();
        let mut next = self.channel.1.recv_timeout(if wait { TICK } else { Duration::ZERO }).ok();
        while let Some(event) = next {
            if let Some(Arrival { url, visit, document, is_stored }) = event.map(|arrival| *arrival)
                && self.in_flight.remove(&url).is_some()
            {
                if is_stored {
                    self.state.save_visit(&url, &visit, document.as_ref())?;
                } else {
                    self.unstored.insert(url.clone(), visit.outcome.clone());
                }
                self.settled.insert(digest(url.as_str()));
                self.progress.loaded += 1;
                self.unsaved += 1;
                match visit.outcome {
                    Outcome::Redirect(target) => redirects.push(target),
                    Outcome::Document => self.unread.push_back(url),
                    Outcome::Failed { .. } => {}
                }
                self.unread.drain(..self.unread.len().saturating_sub(MOST_UNREAD));
            }
            next = self.channel.1.try_recv().ok();
        }
        if self.unsaved >= MOST_UNSAVED || self.last_tick.elapsed() >= TICK {
            self.state.checkpoint()?;
            self.control.report(&self.progress);
            (self.unsaved, self.last_tick) = (0, Instant::now());
        }
        self.check_limits()?;
        Ok(redirects)
    }

    /// Runs other network work under the run's limits. `None` if there is no network, or the time ran out.
    pub fn within_limits<T>(&mut self, work: impl Future<Output = T>) -> Result<Option<T>, Halt> {
        let mut work = std::pin::pin!(work);
        while self.offline.is_none() {
            if let Ok(result) = Handle::current().block_on(tokio::time::timeout(TICK, &mut work)) {
                return Ok(Some(result));
            }
            self.receive(false)?;
        }
        Ok(None)
    }

    fn check_limits(&mut self) -> Result<(), Halt> {
        if self.control.stop.is_cancelled() {
            return Err(Halt::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.go_offline(Failure::new(
                IssueType::TimeLimit,
                "the time ran out before its turn; run again to carry on",
            ));
        }
        Ok(())
    }
}

impl Drop for Scheduler<'_> {
    fn drop(&mut self) {
        self.in_flight.values().for_each(|(task, _)| task.abort());
    }
}

/// Whether a resumed run may reuse this outcome. Failures that may have been temporary are tried again.
fn is_lasting(outcome: &Outcome) -> bool {
    !matches!(outcome, Outcome::Failed { failure, .. } if failure.kind.hides_page() || failure.kind == IssueType::RobotsDisallowed)
}
