//! A website as a source: its robots.txt, sitemaps and llms.txt, its pages over HTTP, and Chromium where they need it.

mod listing;
mod llms;
mod login;
mod map;
mod pages;
mod robots;
mod robots_rules;
mod scope;
mod session;
mod sitemap_file;
mod sitemaps;
mod traps;
mod url_list;

use std::sync::{Arc, Once};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use url::Url;

pub use self::map::{MapOptions, extension_of, map};
use self::robots::Robots;
#[cfg(any(fuzzing, test))]
pub use self::robots_rules::Rules;
use self::scope::WebScope;
use self::session::Session;
#[cfg(any(fuzzing, test))]
pub use self::sitemap_file::parse as parse_sitemap;
use super::{Body, Fetched, Inspection, Listing, Rendered, Rendering, Root, Scope, Source, Starts};
use crate::base::pool::Pool;
use crate::base::{Control, Error, Failure, Pause, Result, identity};
use crate::extract::{Extracted, Obstacle, needs_browser, obstacle, script_signs};
use crate::input::{CrawlerType, Job};
use crate::net::Http;
use crate::net::browser::{Browser, Browsers};
use crate::record::Traffic;
use crate::state::Version;

pub struct Web {
    job: Arc<Job>,
    http: Arc<Http>,
    robots: Robots,
    pool: Arc<Pool>,
    /// The browser, or the reason that there is none.
    browser: Result<Browser, String>,
    control: Control,
    missing_browser_notice: Once,
    session: Session,
}

impl Web {
    pub fn new(
        job: Arc<Job>,
        http: Arc<Http>,
        browsers: &Browsers,
        pool: Arc<Pool>,
        control: &Control,
    ) -> Result<Self> {
        let executable = match (job.fetch.crawler_type, Browser::locate(&job.environment)) {
            (CrawlerType::Static, _) => Err("crawlerType is static; try --crawler-type adaptive".to_owned()),
            (CrawlerType::Browser, Err(problem)) if !job.offline => return Err(Error::field("crawlerType", problem)),
            (_, located) => located,
        };
        Ok(Self {
            browser: executable.map(|executable| Browser::new(executable, browsers, http.clone(), &job)),
            robots: Robots::new(http.clone(), &job),
            control: control.clone(),
            missing_browser_notice: Once::new(),
            session: Session::default(),
            pool,
            http,
            job,
        })
    }
}

impl Source for Web {
    fn starts(&self) -> Starts {
        url_list::given_starts(&self.job)
    }

    fn read_starts(&self) -> BoxFuture<'_, Starts> {
        url_list::read_starts(&self.job, &self.http).boxed()
    }

    fn scope(&self, roots: &[Root]) -> Arc<dyn Scope> {
        Arc::new(WebScope::new(roots, &self.job))
    }

    fn notice<'a>(&'a self, folder: &'a Url) -> BoxFuture<'a, Option<String>> {
        let describe =
            |delay: std::time::Duration| format!("Its robots.txt asks for {} s between requests", delay.as_secs_f32());
        self.robots.delay(folder).map(move |delay| delay.map(describe)).boxed()
    }

    fn list<'a>(&'a self, roots: &'a [Root], earlier: &'a Listing) -> BoxFuture<'a, Listing> {
        listing::list(self, roots, earlier).boxed()
    }

    fn load<'a>(&'a self, url: &'a Url, known: Option<&'a Version>) -> BoxFuture<'a, Result<Fetched, Failure>> {
        self.load_page(url, known).boxed()
    }

    fn check_redirect(&self, from: &Url, to: &Url) -> Result<(), Failure> {
        match (login::leads_to_login(from, to), login::leads_to_consent(from, to)) {
            (true, _) => Err(Obstacle::LoginWall.into()),
            (_, true) => Err(Obstacle::ConsentWall.into()),
            _ => Ok(()),
        }
    }

    fn inspect(&self, url: &Url, bytes: &[u8], page: &Extracted) -> Inspection {
        if !page.is_html() {
            return Inspection::default();
        }
        let obstacle = obstacle(200, bytes, page);
        let rendering = match obstacle {
            // A bot check is reported, not attempted.
            Some(Obstacle::BotCheck) => Rendering::Unneeded,
            _ if identity::is_hash_route(url) => Rendering::Required,
            _ if self.job.fetch.crawler_type == CrawlerType::Browser || needs_browser(bytes, page) => Rendering::Wanted,
            Some(_) => Rendering::Unneeded,
            None => {
                // Some apps answer every route with their home page, already rendered.
                let is_start = self.http.is_start(url);
                let repeats_home = !is_start && self.session.is_start_body(bytes);
                let layout = script_signs(url, bytes, page, is_start, repeats_home);
                layout.map_or(Rendering::Unneeded, |layout| Rendering::Suspected { layout })
            }
        };
        Inspection { obstacle, rendering }
    }

    fn may_send_notices(&self, _url: &Url) -> bool {
        true
    }

    fn can_render(&self, _url: &Url) -> bool {
        self.browser.is_ok()
    }

    fn render<'a>(&'a self, url: &'a Url, body: &'a Body) -> BoxFuture<'a, Result<Rendered, Failure>> {
        self.render_page(url, body).boxed()
    }

    fn pause(&self) -> Option<Pause> {
        self.http.pause()
    }

    fn traffic(&self) -> Traffic {
        self.http.traffic()
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            if let Ok(browser) = &self.browser {
                browser.close().await;
            }
        })
    }
}
