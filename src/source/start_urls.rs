//! The source of a job that has `startUrls`. These may mix web URLs and local files, so it hands each URL to the
//! source for its scheme.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use url::Url;

use super::{
    Body, Family, Fetched, Files, Inspection, Listing, Rendered, Root, Scope, Source, Starts, Twin, Verdict, Web,
};
use crate::base::{Failure, Pause};
use crate::extract::Extracted;
use crate::record::Traffic;
use crate::state::Version;

pub struct StartUrls {
    pub web: Web,
    pub files: Files,
}

impl StartUrls {
    fn source_for(&self, url: &Url) -> &dyn Source {
        if Files::handles(url) { &self.files } else { &self.web }
    }
}

/// The local roots and the others. A local start that redirects to the web counts as a web one.
fn split(roots: &[Root]) -> (Vec<Root>, Vec<Root>) {
    roots.iter().cloned().partition(|root| Files::handles(&root.folder))
}

impl Source for StartUrls {
    /// The web source gives every start in the input's order, the local ones included.
    fn starts(&self) -> Starts {
        self.web.starts()
    }

    fn read_starts(&self) -> BoxFuture<'_, Starts> {
        self.web.read_starts()
    }

    fn is_container(&self, start: &Url) -> bool {
        self.source_for(start).is_container(start)
    }

    fn scope(&self, roots: &[Root]) -> Arc<dyn Scope> {
        let (local, remote) = split(roots);
        Arc::new(MixedScope { files: self.files.scope(&local), web: self.web.scope(&remote) })
    }

    fn notice<'a>(&'a self, folder: &'a Url) -> BoxFuture<'a, Option<String>> {
        self.source_for(folder).notice(folder)
    }

    fn list<'a>(&'a self, roots: &'a [Root], earlier: &'a Listing) -> BoxFuture<'a, Listing> {
        Box::pin(async move { self.web.list(&split(roots).1, earlier).await })
    }

    fn list_local(&self, roots: &[Root]) -> Listing {
        self.files.list_local(&split(roots).0)
    }

    fn load<'a>(&'a self, url: &'a Url, known: Option<&'a Version>) -> BoxFuture<'a, Result<Fetched, Failure>> {
        self.source_for(url).load(url, known)
    }

    fn check_redirect(&self, from: &Url, to: &Url) -> Result<(), Failure> {
        self.source_for(from).check_redirect(from, to)
    }

    fn docs_root(&self, url: &Url) -> Option<Url> {
        self.source_for(url).docs_root(url)
    }

    fn inspect(&self, url: &Url, bytes: &[u8], page: &Extracted) -> Inspection {
        self.source_for(url).inspect(url, bytes, page)
    }

    fn may_send_notices(&self, url: &Url) -> bool {
        self.source_for(url).may_send_notices(url)
    }

    fn can_render(&self, url: &Url) -> bool {
        self.source_for(url).can_render(url)
    }

    fn render<'a>(&'a self, url: &'a Url, body: &'a Body) -> BoxFuture<'a, Result<Rendered, Failure>> {
        self.source_for(url).render(url, body)
    }

    fn pause(&self) -> Option<Pause> {
        self.web.pause()
    }

    fn traffic(&self) -> Traffic {
        self.web.traffic()
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        self.web.close()
    }
}

struct MixedScope {
    files: Arc<dyn Scope>,
    web: Arc<dyn Scope>,
}

impl MixedScope {
    fn scope_for(&self, url: &Url) -> &dyn Scope {
        if Files::handles(url) { &*self.files } else { &*self.web }
    }
}

impl Scope for MixedScope {
    fn normalize(&self, url: Url) -> Url {
        self.scope_for(&url).normalize(url)
    }

    fn key(&self, url: &Url) -> String {
        self.scope_for(url).key(url)
    }

    fn is_internal(&self, url: &Url) -> bool {
        self.scope_for(url).is_internal(url)
    }

    fn judge(&self, url: &Url) -> Verdict {
        self.scope_for(url).judge(url)
    }

    fn check(&self, url: &Url) -> Result<(), Failure> {
        self.scope_for(url).check(url)
    }

    fn may_link(&self, from: &Url, to: &Url) -> bool {
        self.scope_for(from).may_link(from, to)
    }

    fn check_link(&self, url: &Url, text: &str) -> Result<(), Failure> {
        self.scope_for(url).check_link(url, text)
    }

    fn family(&self, url: &Url) -> Option<Family> {
        self.scope_for(url).family(url)
    }

    fn twin<'a>(&self, url: &Url, key: &'a str) -> Option<Twin<'a>> {
        self.scope_for(url).twin(url, key)
    }
}
