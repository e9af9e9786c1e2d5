//! One page alone, with no folder and no site around it.

use std::sync::Arc;

use url::Url;

use super::loader::{Loaded, Loader};
use super::roots::Root;
use super::route::resolve_links;
use super::scope::Scope;
use super::{Control, build, reading};
use crate::error::Result;
use crate::extract::Extracted;
use crate::fetch::{Failure, MAX_REDIRECTS};
use crate::input::Job;
use crate::markdown::Layout;
use crate::pool::Pool;
use crate::record::{IssueType, Page, PageGraph, PagePlace};
use crate::state::{Document, Stamp, blob};
use crate::{dates, identity};

/// The page that the job's first start URL leads to.
pub async fn page_from_start(job: Job, control: &Control) -> Result<Result<Page, Failure>> {
    let loader = Loader::new(Arc::new(job), control)?;
    let loaded = control.stop.run_until_cancelled(follow(&loader)).await;
    loader.close().await;
    match loaded.unwrap_or_else(|| Err(Failure::new(IssueType::TimeLimit, "interrupted"))) {
        Ok((url, stamp, document)) => page(&loader.job, &url, stamp, &document).map(Ok),
        Err(failure) => Ok(Err(failure)),
    }
}

/// The page that `body` would be at `url`.
pub async fn page_from_bytes(job: Job, url: Url, body: Vec<u8>) -> Result<Result<Page, Failure>> {
    let read = move || {
        let reading = reading::read(&job, &url, &body, Stamp { fetched_at: dates::now(), ..Stamp::default() })?;
        Ok(page(&job, &url, reading.stamp, &reading.document))
    };
    Pool::new().run(read).await.map_or_else(|failure| Ok(Err(failure)), |page| page.map(Ok))
}

async fn follow(loader: &Loader) -> Result<(Url, Stamp, Document), Failure> {
    let mut url = identity::clean(loader.job.scope.starts[0].url().clone());
    for _ in 0..=MAX_REDIRECTS {
        match loader.load(&url, None).await? {
            Loaded::New(stamp, document) => return Ok((url, stamp, document)),
            Loaded::Redirect(target) => url = target,
            Loaded::Unchanged(_) => unreachable!("nothing is stored to compare with"),
        }
    }
    Err(Failure::new(IssueType::RedirectLoop, format!("more than {MAX_REDIRECTS} redirects")))
}

fn page(job: &Job, url: &Url, stamp: Stamp, document: &Document) -> Result<Page> {
    let scope = Scope::new(&[Root { start: url.clone(), landing: url.clone(), folder: url.clone() }], &job.scope);
    let links = resolve_links(&scope, url, blob::unpack(&document.links)?);
    let extracted: Extracted = blob::unpack(&document.extracted)?;
    let (url, normalized_url) = (url.to_string(), identity::key(url));
    Ok(Page {
        place: PagePlace { url, normalized_url, depth: 0, duplicate_of: None, fetched_at: stamp.fetched_at },
        content: build::content(&extracted, &Layout::of(&extracted.markdown), &job.curate, stamp.removed_pii),
        graph: PageGraph { links: links.into_iter().collect(), ..PageGraph::default() },
    })
}
