//! One page alone, with no folder and no site around it.

use url::Url;

use super::links::LinkResolver;
use super::loader::{Loaded, Loader, body_of};
use super::page;
use crate::base::redirects::{self, Hop};
use crate::base::{Control, Error, Failure, IssueType, dates, identity};
use crate::extract::Extracted;
use crate::markdown::Layout;
use crate::record::{Page, PageGraph, PagePlace};
use crate::source::{Listing, Root};
use crate::state::{Document, DocumentInfo, blob};

/// The page that the job's first start URL leads to.
pub async fn page_from_start(loader: &Loader, control: &Control) -> Result<Page, Failure> {
    let start = identity::clean(loader.job.scope.starts[0].url().clone());
    let follow = redirects::follow(start, |url| async move {
        Ok(match loader.load(&url, None, false).await? {
            Loaded::New(info, document) => Hop::End((info, document)),
            Loaded::Redirect { target, .. } => Hop::Redirect(target),
            Loaded::Unchanged(_) => unreachable!("nothing is stored to compare with"),
        })
    });
    let loaded = control.stop.run_until_cancelled(follow).await;
    loader.source.close().await;
    let (url, (info, document)) = loaded.unwrap_or_else(|| Err(Failure::new(IssueType::TimeLimit, "interrupted")))?;
    info.unread.iter().for_each(|unread| control.notice(unread.message.clone()));
    assemble(loader, url, info, document).await
}

/// The page that `body` would be at `url`.
pub async fn page_from_bytes(loader: &Loader, url: Url, body: Vec<u8>) -> Result<Page, Failure> {
    let info = DocumentInfo { fetched_at: dates::now(), ..DocumentInfo::default() };
    let reading = loader.read(&url, body_of(body), info).await?;
    assemble(loader, url, reading.info, reading.document).await
}

async fn assemble(loader: &Loader, url: Url, info: DocumentInfo, document: Document) -> Result<Page, Failure> {
    let resolver = LinkResolver::new(loader.source.scope(&[Root::new(url.clone())]), &Listing::default());
    let job = loader.job.clone();
    let build = move || {
        let damaged = |error: Error| Failure::new(IssueType::InternalError, error.to_string());
        let links = resolver.resolve(&url, blob::unpack(&document.links).map_err(damaged)?);
        let extracted: Extracted = blob::unpack(&document.extracted).map_err(damaged)?;
        let (normalized_url, url) = (resolver.key(&url), url.to_string());
        Ok(Page {
            place: PagePlace { url, normalized_url, depth: 0, duplicate_of: None, fetched_at: info.fetched_at },
            content: page::content(&extracted, &Layout::of(&extracted.markdown), &job.curate, info.removed_pii),
            graph: PageGraph { links: links.into_iter().collect(), ..PageGraph::default() },
        })
    };
    loader.pool.run(build).await
}
