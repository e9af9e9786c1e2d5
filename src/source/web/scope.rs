//! Which web URLs belong to a crawl.

use url::{Position, Url};

use super::traps;
use crate::base::{Failure, identity};
use crate::input::ScopeOptions;
use crate::source::folders::{FolderScope, refuse_llms_file};
use crate::source::{Root, Scope, Twin, Verdict};

pub struct WebScope(FolderScope);

impl WebScope {
    pub fn new(roots: &[Root], options: &ScopeOptions) -> Self {
        Self(FolderScope::new(roots, options, true))
    }
}

impl Scope for WebScope {
    fn normalize(&self, url: Url) -> Url {
        self.0.normalize(url)
    }

    fn is_internal(&self, url: &Url) -> bool {
        self.0.is_internal(url)
    }

    fn judge(&self, url: &Url) -> Verdict {
        self.0.judge(url)
    }

    fn check(&self, url: &Url) -> Result<(), Failure> {
        refuse_llms_file(url).and_then(|()| traps::check_shape(url))
    }

    fn family<'a>(&self, url: &'a Url) -> Option<&'a str> {
        url.query().map(|_| &url[..Position::AfterPath])
    }

    fn twin<'a>(&self, url: &Url, key: &'a str) -> Option<Twin<'a>> {
        Some(Twin { name: identity::twin_key(key), is_markdown: url.path().ends_with(".md") })
    }
}
