//! Each origin's robots.txt, fetched once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::StatusCode;
use tokio::sync::OnceCell;
use tracing::info;
use url::{Origin, Url};

use super::robots_rules::Rules;
use crate::base::Failure;
use crate::net::{Http, Prefix};
use crate::record::IssueType;

/// RFC 9309 asks that at least 500 KiB be read.
type RobotsBody = Prefix<{ 512 * 1024 }>;

/// A longer `Crawl-delay` is taken for a mistake of units, and counts as this.
const LONGEST_DELAY: Duration = Duration::from_secs(300);

type Answer = Result<Arc<Rules>, Failure>;

pub struct Robots {
    http: Arc<Http>,
    user_agent: String,
    obey: bool,
    origins: Mutex<HashMap<Origin, Arc<OnceCell<Answer>>>>,
}

impl Robots {
    pub fn new(http: Arc<Http>, job: &crate::input::Job) -> Self {
        Self {
            http,
            user_agent: job.fetch.user_agent.clone(),
            obey: job.scope.respect_robots,
            origins: Mutex::default(),
        }
    }

    /// Whether `url` may be fetched.
    pub async fn check(&self, url: &Url) -> Result<(), Failure> {
        if !self.obey {
            return Ok(());
        }
        match self.rules(url).await?.forbidding(url) {
            Some(pattern) => Err(Failure::new(
                IssueType::RobotsDisallowed,
                format!("robots.txt says \"Disallow: {pattern}\"; if the site is yours, set respectRobotsTxt to false"),
            )),
            None => Ok(()),
        }
    }

    /// The `Crawl-delay` that is obeyed on the origin of `url`.
    pub async fn delay(&self, url: &Url) -> Option<Duration> {
        if self.obey { obeyed_delay(self.rules(url).await.ok()?.as_ref()) } else { None }
    }

    /// The sitemaps that the origin of `url` declares.
    pub async fn sitemaps(&self, url: &Url) -> Result<Vec<Url>, Failure> {
        let rules = match self.rules(url).await {
            Err(failure) if !self.obey && failure.kind == IssueType::RobotsUnavailable => Arc::default(),
            answer => answer?,
        };
        let root = url.join("/").unwrap_or_else(|_| url.clone());
        Ok(rules.sitemaps.iter().filter_map(|sitemap| root.join(sitemap).ok()).collect())
    }

    async fn rules(&self, url: &Url) -> Answer {
        let cell =
            self.origins.lock().expect("nothing panics under this lock").entry(url.origin()).or_default().clone();
        let fetch = || async {
            let (answer, url) = (self.fetch(url).await, format!("{}/robots.txt", url.origin().ascii_serialization()));
            match &answer {
                Ok(rules) => info!(url, rules = rules.count(), obeyed = self.obey, "read robots.txt"),
                Err(failure) => info!(url, reason = %failure, "robots.txt failed"),
            }
            answer
        };
        cell.get_or_init(fetch).await.clone()
    }

    /// By RFC 9309, a missing file allows everything, and a failing one nothing.
    async fn fetch(&self, url: &Url) -> Answer {
        let Ok(location) = url.join("/robots.txt") else { return Ok(Arc::default()) };
        match self.http.follow::<RobotsBody>(&location).await {
            Ok((_, Ok(body))) => {
                let rules = Rules::parse(&body.0, &self.user_agent);
                if let Some(delay) = obeyed_delay(&rules).filter(|_| self.obey) {
                    self.http.space_by(url, delay);
                }
                Ok(Arc::new(rules))
            }
            Ok((_, Err(status))) if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS => {
                let fix = "try again later, or if the site is yours, set respectRobotsTxt to false";
                let message = format!("robots.txt answered HTTP {status}, which allows nothing; {fix}");
                Err(Failure::new(IssueType::RobotsUnavailable, message))
            }
            Ok(_) => Ok(Arc::default()),
            // A file that cannot be reached by its redirects is missing. A refused host is refused again for its pages.
            Err(failure) if matches!(failure.kind, IssueType::RedirectLoop | IssueType::PrivateAddress) => {
                Ok(Arc::default())
            }
            Err(failure) => Err(failure),
        }
    }
}

fn obeyed_delay(rules: &Rules) -> Option<Duration> {
    rules.delay().filter(|delay| !delay.is_zero()).map(|delay| delay.min(LONGEST_DELAY))
}
