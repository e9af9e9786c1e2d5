//! Requests that depend on a session: cookie checks that redirect and come back, and pages that need the start
//! page's cookies.

use std::collections::HashSet;
use std::sync::Mutex;

use reqwest::header::HeaderMap;
use tokio::sync::OnceCell;
use url::{Position, Url};
use xxhash_rust::xxh3::xxh3_64;

use super::{Web, login};
use crate::base::{Failure, identity};
use crate::input::Start;
use crate::net::{PageDownload, Reply};

/// A cookie check or a session's renewal takes no more redirects than this.
const LONGEST_ROUND_TRIP: usize = 5;

/// A long list of starts has no one home page, so only the first few bodies are kept.
const MOST_START_BODIES: usize = 8;

#[derive(Default)]
pub struct Session {
    /// A digest of each body that a start page has sent in this run.
    start_bodies: Mutex<HashSet<(usize, u64)>>,
    /// Set once the first start page has been asked for out of turn.
    is_opened: OnceCell<()>,
    /// Paths to which a redirect was followed without its coming back.
    dead_ends: Mutex<HashSet<String>>,
}

impl Session {
    pub fn is_start_body(&self, bytes: &[u8]) -> bool {
        let bodies = self.start_bodies.lock().expect("nothing panics under this lock");
        bodies.iter().any(|(length, digest)| *length == bytes.len() && *digest == xxh3_64(bytes))
    }
}

impl Web {
    /// One hop. If it only leads through a cookie check and back, `url` is asked for again with those cookies.
    pub(super) async fn request(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<PageDownload>, Failure> {
        let mut reply = self.get(url, conditions).await?;
        // A server without cookies insists on a session id in the URL. The page is still that of the URL without it.
        if let Reply::Redirect { target, .. } = &reply
            && target[..Position::AfterQuery] != url[..Position::AfterQuery]
            && identity::clean(target.clone()) == *url
        {
            reply = self.get(&target.clone(), conditions).await?;
        }
        // A resumed run does not ask for the start page, and so lacks its cookies.
        let is_turned_away = match &reply {
            Reply::Refused { status, .. } => matches!(status.as_u16(), 401 | 403),
            Reply::Redirect { target, is_permanent, .. } => !is_permanent && identity::names_way_back(target, url),
            _ => false,
        };
        if is_turned_away && !self.http.is_start(url) {
            let before = self.http.cookies_for(url);
            self.open_session().await;
            if self.http.cookies_for(url) != before {
                reply = self.get(url, conditions).await?;
            }
        }
        if let Reply::Redirect { target, is_permanent: false, sets_cookie } = &reply
            && (*sets_cookie || identity::names_way_back(target, url))
            && self.comes_back(url, target, *sets_cookie).await
        {
            self.http.keep_cookies_of(url);
            reply = self.get(url, conditions).await?;
        }
        Ok(reply)
    }

    async fn get(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<PageDownload>, Failure> {
        let reply = self.http.get::<PageDownload>(url, conditions).await?;
        if let Reply::Body { body: PageDownload(bytes), .. } = &reply
            && self.http.is_start(url)
        {
            let mut bodies = self.session.start_bodies.lock().expect("nothing panics under this lock");
            if bodies.len() < MOST_START_BODIES {
                bodies.insert((bytes.len(), xxh3_64(bytes)));
            }
        }
        Ok(reply)
    }

    /// Asks for the first start page, for its cookies and its body, unless this run has had those.
    pub(super) async fn open_session(&self) {
        let open = async {
            if !self.session.start_bodies.lock().expect("nothing panics under this lock").is_empty() {
                return;
            }
            let Some(Start::Page(start)) = self.job.scope.starts.first() else { return };
            let mut url = identity::clean(start.clone());
            for _ in 0..LONGEST_ROUND_TRIP {
                let Some(next) = self.next_hop(&url).await else { return };
                url = next.0;
            }
        };
        self.session.is_opened.get_or_init(|| open).await;
    }

    /// Whether the redirects from `target` on set a cookie and end at `url` again.
    async fn comes_back(&self, url: &Url, target: &Url, mut has_cookie: bool) -> bool {
        let place = &target[..Position::AfterPath];
        let dead_ends = || self.session.dead_ends.lock().expect("nothing panics under this lock");
        let mut at = identity::clean(target.clone());
        for _ in 0..LONGEST_ROUND_TRIP {
            if at == *url {
                return has_cookie;
            }
            let is_allowed = identity::site_name(&at) == identity::site_name(url)
                && !login::is_log_out(&at, true)
                && self.job.scope.exclude.find(at.as_str()) == Ok(None);
            if !is_allowed || dead_ends().contains(place) {
                return false;
            }
            let Some((next, sets_cookie)) = self.next_hop(&at).await else { break };
            (at, has_cookie) = (next, has_cookie || sets_cookie);
        }
        dead_ends().insert(place.to_owned());
        false
    }

    /// Where `url` redirects, and whether it sets a cookie.
    async fn next_hop(&self, url: &Url) -> Option<(Url, bool)> {
        self.robots.check(url).await.ok()?;
        match self.get(url, &HeaderMap::new()).await.ok()? {
            Reply::Redirect { target, sets_cookie, .. } => Some((identity::clean(target), sets_cookie)),
            _ => None,
        }
    }
}
