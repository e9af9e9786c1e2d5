//! Keeps loads in flight and stores each as it arrives. What the state already knows is not asked of the network.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::task::AbortHandle;
use tracing::Instrument;
use url::Url;

use super::deadline::Deadline;
use super::load_task::{Arrival, LoadTask, Origin, Plan};
use super::loader::Loader;
use super::review::Review;
use crate::base::identity::digest;
use crate::base::{Control, Failure, Halt, Progress, Result};
use crate::record::IssueType;
use crate::state::{History, Outcome, State, Visit};

/// Together these two bound how much is fetched again after the process is killed.
const MOST_IN_FLIGHT: usize = 32;
const MOST_UNSAVED: usize = 8;

/// How often progress is saved and shown, and a stop is noticed.
const TICK: Duration = Duration::from_millis(100);

/// How long a first crawl goes on committing after a stop.
const WIND_DOWN: Duration = Duration::from_secs(3);

/// A page that takes this long is waiting for its server, and not for the CPU.
const OVERDUE: Duration = Duration::from_millis(250);
/// The most documents that the prefetcher may fall behind by. Fewer arrive while one slow page is awaited.
const MOST_UNREAD: usize = 1024;

/// Wakes the walk's thread, with an arrival or without one.
pub type Waker = Sender<Option<Box<Arrival>>>;

pub struct Scheduler<'a> {
    pub loader: Arc<Loader>,
    pub progress: Progress,
    pub deadline: Deadline,
    pub review: Review,
    state: &'a State,
    control: &'a Control,
    history: History,
    capacity: usize,
    stopped_at: Option<Instant>,
    /// Set once the network may not be used. A URL that needs it gets this failure instead.
    offline: Option<Failure>,
    in_flight: HashMap<Url, (AbortHandle, Instant)>,
    settled: HashSet<u128>,
    /// Outcomes that stand in for the stored ones during this run.
    overruled: HashMap<Url, Outcome>,
    /// The last documents to arrive, whose links the prefetcher has not read.
    unread: VecDeque<Url>,
    channel: (Waker, Receiver<Option<Box<Arrival>>>),
    unsaved: usize,
    last_tick: Instant,
}

impl<'a> Scheduler<'a> {
    pub fn new(loader: Arc<Loader>, state: &'a State, control: &'a Control, history: History) -> Result<Self> {
        let job = &loader.job;
        let not_stored = Failure::new(IssueType::NotStored, "no earlier run fetched it; run without --offline");
        let hosts: HashSet<_> = job.scope.starts.iter().map(|start| start.url().host()).collect();
        Ok(Self {
            // Twice what the hosts allow, so that the network stays busy while bodies wait for the CPU.
            capacity: (2 * job.fetch.concurrency * hosts.len()).min(MOST_IN_FLIGHT),
            deadline: Deadline::start(job, state, history.generation)?,
            review: Review::default(),
            stopped_at: None,
            offline: job.offline.then_some(not_stored),
            progress: Progress::default(),
            in_flight: HashMap::new(),
            settled: HashSet::new(),
            overruled: HashMap::new(),
            unread: VecDeque::new(),
            channel: mpsc::channel(),
            unsaved: 0,
            last_tick: Instant::now(),
            loader,
            state,
            control,
            history,
        })
    }

    pub fn generation(&self) -> u32 {
        self.history.generation
    }

    /// Whether the network may not be used any more, or never could.
    pub fn is_offline(&self) -> bool {
        self.offline.is_some()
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
        let is_answered = match prior.as_ref().filter(|visit| visit.generation == self.generation() && is_usable) {
            Some(visit) => {
                info.is_none_or(|info| info.fetched_under == fingerprints.fetch) && self.is_lasting(url, visit)?
            }
            None => false,
        };
        if self.offline.is_none() && self.deadline.has_given_up(url.as_str()) {
            let message = "it has not answered within maxRunSecs in several runs; raise that, or exclude it";
            self.overrule(url, Failure::new(IssueType::TimeLimit, message));
            return Ok(());
        }
        let plan = match self.offline.is_none() {
            true if !is_answered => Plan::Load { may_reuse: is_usable },
            is_online if stale_body.is_some() => Plan::Reread { is_online },
            _ => {
                self.settled.insert(digest(url.as_str()));
                return Ok(());
            }
        };
        let (loader, waker) = (self.loader.clone(), self.waker());
        let task = LoadTask { url: url.clone(), generation: self.generation(), prior, plan, stale_body };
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
        let stored = self.state.visit(url)?;
        // Stored redirects stay in force, so that pages keep their order when the time runs out.
        let holds =
            |visit: &Visit| visit.generation == self.generation() || matches!(visit.outcome, Outcome::Redirect(_));
        let outcome = match (self.overruled.get(url), &self.offline) {
            (Some(outcome), _) => outcome.clone(),
            (None, Some(failure)) if !stored.as_ref().is_some_and(|visit| holds(visit) || self.loader.job.offline) => {
                failure.clone().into()
            }
            _ => match stored.as_ref().map(|visit| self.review.diversion_of(self.state, url, visit)).transpose()? {
                Some(Some(failure)) => failure.into(),
                _ => return Ok(stored),
            },
        };
        Ok(Some(Visit {
            generation: self.generation(),
            outcome,
            info: stored.and_then(|visit| visit.info),
            is_temporary: false,
        }))
    }

    /// Has `url` fail for the rest of this run, whatever the state holds.
    pub fn overrule(&mut self, url: &Url, failure: Failure) {
        self.overruled.insert(url.clone(), failure.into());
        self.settled.insert(digest(url.as_str()));
    }

    /// Loads `urls` in their order, and returns when nothing is in flight.
    pub fn load_all<'u>(&mut self, mut urls: impl ExactSizeIterator<Item = &'u Url>) -> Result<(), Halt> {
        while urls.len() + self.in_flight.len() > 0 {
            if let Some(url) = self.has_room().then(|| urls.next()).flatten() {
                self.want(url)?;
            }
            self.progress.queued = urls.len();
            self.receive(!self.has_room() || urls.len() == 0 && !self.in_flight.is_empty())?;
        }
        Ok(())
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
            if let Some(Arrival { url, mut visit, document, origin }) = event.map(|arrival| *arrival)
                && self.in_flight.remove(&url).is_some()
            {
                match (origin, document) {
                    (Origin::NewBody, Some(document)) => {
                        visit = self.review.store(&self.loader, self.state, &url, visit, &document)?
                    }
                    (Origin::Settings, _) => drop(self.overruled.insert(url.clone(), visit.outcome.clone())),
                    (_, document) => self.state.save_visit(&url, &visit, document.as_ref())?,
                }
                if self.offline.is_none() {
                    self.deadline.note_answer(url.as_str());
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
            self.progress.pause = self.loader.source.pause();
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
            // A first crawl has nothing to lose by an export, so it goes on for a moment to commit what has arrived.
            if self.history.published_walk > 0 || self.stopped_at.get_or_insert_with(Instant::now).elapsed() > WIND_DOWN
            {
                return Err(Halt::Interrupted);
            }
            if self.offline.is_none() {
                self.go_offline(Failure::new(
                    IssueType::TimeLimit,
                    "the run was stopped before its turn; run again to carry on",
                ));
            }
        }
        if self.offline.is_none() && self.deadline.has_passed() {
            // The later ones may only have been waiting for the host's turn.
            let mut oldest = Vec::from_iter(self.in_flight.iter().map(|(url, (_, began))| (*began, url)));
            oldest.sort();
            for (began, url) in oldest.into_iter().take(self.loader.job.fetch.concurrency) {
                self.deadline.note_cut_off(url.as_str(), began.elapsed());
            }
            self.go_offline(Failure::new(
                IssueType::TimeLimit,
                "the time ran out before its turn; run again to carry on",
            ));
        }
        Ok(())
    }

    /// Whether a resumed run may rely on what this generation has stored for `url`.
    fn is_lasting(&self, url: &Url, visit: &Visit) -> Result<bool> {
        // Asking again could take up each run of a job with a time limit, and keep it from ever getting further.
        if self.history.ran_out_of_time && self.loader.job.scope.max_run.is_some() {
            return Ok(true);
        }
        // Bad news is asked for again, as the interruption may have been about the same outage.
        Ok(match &visit.outcome {
            Outcome::Document => visit.info.as_ref().is_some_and(|info| info.unrendered.is_none()),
            Outcome::Redirect(target) => {
                self.history.published_walk == 0 || self.state.confirmed_redirect(url)?.as_ref() == Some(target)
            }
            Outcome::Failed { failure } => {
                !failure.kind.hides_page()
                    && failure.kind != IssueType::RobotsDisallowed
                    && visit.info.is_none()
                    && self.state.confirmed_redirect(url)?.is_none()
            }
        })
    }
}

impl Drop for Scheduler<'_> {
    fn drop(&mut self) {
        self.in_flight.values().for_each(|(task, _)| task.abort());
    }
}
