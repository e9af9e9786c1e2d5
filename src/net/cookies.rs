//! The cookies that a site sets, as far as keeping them leaves records repeatable.
//!
//! A browser keeps them all, so a page that sets `lang=de` changes every page after it. Here, only the session lasts:
//! what the start pages set, what a site insists on before it shows a page, and the renewals of both. Any other cookie
//! of a redirect goes to the rest of that chain alone.

use std::collections::{HashMap, HashSet};
use std::sync::{LazyLock, Mutex, MutexGuard};

use cookie_store::{CookieStore, RawCookie};
use regex::Regex;
use reqwest::header::{HeaderMap, SET_COOKIE};
use url::Url;

use crate::base::pattern;

/// Browsers keep no longer cookie, and about so many for a site.
const LONGEST_COOKIE: usize = 4096;
const MOST_COOKIES: usize = 180;
/// The most redirect targets that may wait with the cookies of their chain.
const MOST_CHAINS: usize = 1000;

static SESSION_NAME: LazyLock<Regex> = LazyLock::new(|| pattern("(?i)sess|token|login|jwt|(?:sid|auth)(?:[^a-z]|$)"));

/// Cookies, each with the URL that set it.
type Received = Vec<(RawCookie<'static>, Url)>;

pub struct Jar(Mutex<Cookies>);

#[derive(Default)]
struct Cookies {
    session: CookieStore,
    /// The names of the user's cookies, which the site may renew.
    given: HashSet<String>,
    /// Several starts on one site may set different languages or versions, so only their credentials are kept.
    has_rival_starts: bool,
    /// By the URL that a chain of redirects has come to, what it has set so far.
    chains: HashMap<Url, Received>,
}

impl Jar {
    pub fn new(given: HashSet<String>, has_rival_starts: bool) -> Self {
        Self(Mutex::new(Cookies { given, has_rival_starts, ..Cookies::default() }))
    }

    /// The names and values to send to `url`.
    pub fn for_request(&self, url: &Url) -> Vec<(String, String)> {
        let cookies = self.lock();
        let mut store = std::borrow::Cow::Borrowed(&cookies.session);
        for (cookie, from) in cookies.chains.get(url).into_iter().flatten() {
            store.to_mut().insert_raw(cookie, from).ok();
        }
        let mut pairs =
            Vec::from_iter(store.get_request_values(url).map(|(name, value)| (name.to_owned(), value.to_owned())));
        pairs.sort();
        pairs
    }

    /// Takes the cookies of a reply from `url`. `redirect` is where that leads.
    pub fn receive(&self, url: &Url, headers: &HeaderMap, is_start: bool, redirect: Option<&Url>) {
        let mut cookies = self.lock();
        let mut chain = cookies.chains.get(url).cloned().unwrap_or_default();
        for line in headers.get_all(SET_COOKIE).iter().filter(|line| line.len() <= LONGEST_COOKIE) {
            let Some(cookie) = line.to_str().ok().and_then(|line| RawCookie::parse(line.to_owned()).ok()) else {
                continue;
            };
            let is_kept = cookies.session.get_request_values(url).any(|(name, _)| name == cookie.name());
            let is_credential = cookie.http_only() == Some(true) || SESSION_NAME.is_match(cookie.name());
            let is_given = cookies.given.contains(cookie.name());
            if is_start && !is_given && !cookies.has_rival_starts || is_credential && (is_start || is_kept || is_given)
            {
                cookies.keep(&cookie, url);
            } else if chain.len() < MOST_COOKIES {
                chain.push((cookie, url.clone()));
            }
        }
        if let Some(target) = redirect.filter(|_| !chain.is_empty()) {
            if cookies.chains.len() >= MOST_CHAINS {
                cookies.chains.clear();
            }
            cookies.chains.insert(target.clone(), chain);
        }
    }

    /// Makes the cookies of the chain that has come to `url` part of the session.
    pub fn keep_chain(&self, url: &Url) {
        let mut cookies = self.lock();
        for (cookie, from) in cookies.chains.remove(url).unwrap_or_default() {
            cookies.keep(&cookie, &from);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Cookies> {
        self.0.lock().expect("nothing panics under this lock")
    }
}

impl Cookies {
    fn keep(&mut self, cookie: &RawCookie<'_>, from: &Url) {
        let held = Vec::from_iter(self.session.get_request_values(from).map(|(name, _)| name));
        if held.len() < MOST_COOKIES || held.contains(&cookie.name()) {
            // A cookie for another site is refused.
            self.session.insert_raw(cookie, from).ok();
        }
    }
}
