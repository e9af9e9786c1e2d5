//! Which web URLs belong to a crawl.

use url::Url;

use super::{login, traps};
use crate::base::{Failure, IssueType, identity};
use crate::input::{FetchOptions, Job};
use crate::source::folders::{FolderScope, refuse_llms_file};
use crate::source::{Family, Root, Scope, Twin, Verdict};

const LOG_OUT: &str = "it looks like a log-out link; if it is a real page, make it a start URL";

pub struct WebScope {
    folders: FolderScope,
    has_login: bool,
}

impl WebScope {
    pub fn new(roots: &[Root], job: &Job) -> Self {
        let FetchOptions { headers, cookies, logins, .. } = &job.fetch;
        let has_login = !(headers.is_empty() && cookies.is_empty() && logins.is_empty());
        Self { folders: FolderScope::new(roots, &job.scope, true), has_login }
    }
}

impl Scope for WebScope {
    fn normalize(&self, url: Url) -> Url {
        self.folders.normalize(url)
    }

    fn is_internal(&self, url: &Url) -> bool {
        self.folders.is_internal(url)
    }

    fn judge(&self, url: &Url) -> Verdict {
        match self.folders.judge(url) {
            Verdict::Inside if login::is_log_out(url, self.has_login) => Verdict::Excluded(LOG_OUT.to_owned()),
            verdict => verdict,
        }
    }

    fn check(&self, url: &Url) -> Result<(), Failure> {
        refuse_llms_file(url).and_then(|()| traps::check_shape(url))
    }

    fn check_link(&self, _url: &Url, text: &str) -> Result<(), Failure> {
        let is_log_out = self.has_login && login::says_log_out(text);
        if is_log_out { Err(Failure::new(IssueType::Excluded, LOG_OUT)) } else { Ok(()) }
    }

    fn family(&self, url: &Url) -> Option<Family> {
        traps::family(url)
    }

    fn twin<'a>(&self, url: &Url, key: &'a str) -> Option<Twin<'a>> {
        Some(Twin { name: identity::twin_key(key), is_markdown: url.path().ends_with(".md") })
    }
}
