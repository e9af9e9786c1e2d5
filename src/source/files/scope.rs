//! Which local files belong to a crawl.

use url::Url;

use crate::base::Failure;
use crate::input::ScopeOptions;
use crate::source::folders::{FolderScope, refuse_llms_file};
use crate::source::{Root, Scope, Verdict};

pub struct FileScope(FolderScope);

impl FileScope {
    pub fn new(roots: &[Root], options: &ScopeOptions) -> Self {
        // The folders are all that the user has opened to the crawl, so no pattern leads out of them.
        Self(FolderScope::new(roots, options, false))
    }
}

impl Scope for FileScope {
    fn is_internal(&self, url: &Url) -> bool {
        self.0.is_internal(url)
    }

    fn judge(&self, url: &Url) -> Verdict {
        self.0.judge(url)
    }

    fn check(&self, url: &Url) -> Result<(), Failure> {
        refuse_llms_file(url)
    }

    fn may_link(&self, _from: &Url, _to: &Url) -> bool {
        true
    }
}
