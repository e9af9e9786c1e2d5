//! Keeps loads in flight and stores each as it arrives. What the state already knows is not asked of the network.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::task::AbortHandle;
use url::Url;

use super::control::{Control, Halt, Progress};
use super::frontier::digest;
use super::loader::{Loaded, Loader};
use crate::error::Result;
use crate::fetch::Failure;
use crate::record::IssueType;
use crate::state::{Document, Outcome, State, Visit};

/// Together these bound what a kill makes us fetch again.
const MOST_IN_FLIGHT: usize = 32;
const MOST_UNSAVED: usize = 8;

/// How often progress is saved and shown, and a stop is noticed.
const TICK: Duration = Duration::from_millis(100);

/// A page that takes this long is waiting for its server, and not for the CPU.
const OVERDUE: Duration = Duration::from_millis(250);
/// More than arrive behind one slow page.
const MOST_UNREAD: usize = 1024;

pub struct Arrival {
    url: Url,
    visit: Visit,
    document: Option<Document>,
}

/// Ends a wait, with an arrival or without.
pub type Waker = Sender<Option<Box<Arrival>>>;

pub struct Arrivals<'a> {
    pub loader: Arc<Loader>,
    pub progress: Progress,
    state: &'a State,
    control: &'a Control,
    generation: u32,
    capacity: usize,
    deadline: Option<Instant>,
    /// Set once the network is out of bounds: what a URL that needs it gets instead.
    offline: Option<Failure>,
    in_flight: HashMap<Url, (AbortHandle, Instant)>,
    settled: HashSet<u128>,
    /// The last documents to arrive, which nobody has looked ahead from.
    unread: VecDeque<Url>,
    channel: (Waker, Receiver<Option<Box<Arrival>>>),
    unsaved: usize,
    last_tick: Instant,
}

impl<'a> Arrivals<'a> {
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

    /// Sees to it that `url` will be settled.
    pub fn want(&mut self, url: &Url) -> Result<()> {
        if self.is_settled(url) || self.in_flight.contains_key(url) {
            return Ok(());
        }
        let fingerprints = self.loader.job.fingerprints;
        let prior = self.state.visit(url)?;
        let stamp = prior.as_ref().and_then(|visit| visit.stamp.as_ref());
        let is_stale = stamp.is_some_and(|stamp| stamp.extracted_under != fingerprints.extract);
        let source = if is_stale { self.state.document_source(url)? } else { None };
        let is_usable = !is_stale || source.is_some();
        let is_answered = prior.as_ref().is_some_and(|visit| {
            visit.generation == self.generation
                && is_lasting(&visit.outcome)
                && is_usable
                && stamp.is_none_or(|stamp| stamp.fetched_under == fingerprints.fetch && stamp.unrendered.is_none())
        });
        let generation = (self.offline.is_none() && !is_answered).then_some(self.generation);
        if generation.is_none() && source.is_none() {
            self.settled.insert(digest(url.as_str()));
            return Ok(());
        }
        let (loader, waker, wanted) = (self.loader.clone(), self.waker(), url.clone());
        let task = Handle::current().spawn(async move {
            let arrival = arrive(&loader, wanted, generation, prior, is_usable, source).await;
            // Nobody listens once the run has ended.
            waker.send(arrival.map(Box::new)).ok();
        });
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
        let stored = self.state.visit(url)?;
        // Stored redirects stay in force, so that pages keep their order when the time runs out.
        let holds =
            |visit: &Visit| visit.generation == self.generation || matches!(visit.outcome, Outcome::Redirect(_));
        Ok(match (stored, &self.offline) {
            (Some(visit), _) if holds(&visit) || self.loader.job.offline => Some(visit),
            (stored, instead) => instead.clone().map(|failure| Visit {
                generation: self.generation,
                outcome: failure.into(),
                stamp: stored.and_then(|visit| visit.stamp),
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
            if let Some(Arrival { url, visit, document }) = event.map(|arrival| *arrival)
                && self.in_flight.remove(&url).is_some()
            {
                self.state.save_visit(&url, &visit, document.as_ref())?;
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

impl Drop for Arrivals<'_> {
    fn drop(&mut self) {
        self.in_flight.values().for_each(|(task, _)| task.abort());
    }
}

/// Whether a resumed run may rely on this outcome. It tries again what the interruption itself may have been about.
fn is_lasting(outcome: &Outcome) -> bool {
    !matches!(outcome, Outcome::Failed { failure, .. } if failure.kind.hides_page() || failure.kind == IssueType::RobotsDisallowed)
}

/// Loads `url` for `generation`, if one is given. If no new document comes, a stale `source` is extracted again.
async fn arrive(
    loader: &Loader,
    url: Url,
    generation: Option<u32>,
    prior: Option<Visit>,
    is_usable: bool,
    source: Option<Vec<u8>>,
) -> Option<Arrival> {
    let mut document = None;
    let mut visit = match generation {
        None => prior?,
        Some(generation) => {
            let chronic = prior.as_ref().is_some_and(|visit| match &visit.outcome {
                Outcome::Failed { failure, chronic } => {
                    failure.kind.hides_page() && (*chronic || visit.generation < generation)
                }
                _ => false,
            });
            let stored = prior.and_then(|visit| visit.stamp);
            let (outcome, stamp) = match loader.load(&url, stored.as_ref().filter(|_| is_usable)).await {
                Ok(Loaded::New(stamp, new)) => {
                    document = Some(new);
                    (Outcome::Document, Some(stamp))
                }
                Ok(Loaded::Unchanged(stamp)) => (Outcome::Document, Some(stamp)),
                Ok(Loaded::Redirect(target)) => (Outcome::Redirect(target), stored),
                Err(failure) => (Outcome::Failed { failure, chronic }, stored),
            };
            Visit { generation, outcome, stamp }
        }
    };
    if let (None, Some(source), Some(stamp)) = (&document, source, visit.stamp.clone())
        && let Ok((stamp, reread)) = loader.reread(&url, source, stamp).await
    {
        (visit.stamp, document) = (Some(stamp), Some(reread));
    }
    Some(Arrival { url, visit, document })
}
