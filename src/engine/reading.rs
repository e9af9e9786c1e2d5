//! The CPU work on a body that has just arrived: extract it, judge it, redact it and pack it for the state.

use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use crate::base::{Failure, IssueType};
use crate::curate::pii;
use crate::extract::{Context, RawDocument, Recognized, extract_in};
use crate::input::Job;
use crate::record::Renderer;
use crate::source::{Inspection, Source};
use crate::state::{Document, DocumentInfo, blob};

const LONGEST_STUB_BYTES: usize = 500;

pub struct Reading {
    pub info: DocumentInfo,
    pub document: Document,
    /// The target of a `meta` refresh.
    pub redirect: Option<Url>,
    pub inspection: Inspection,
    /// It has no more than a few lines of text.
    pub is_stub: bool,
}

/// Reads `body`, and adds what it finds to `info`, which describes it.
pub fn read(
    job: &Job,
    source: &dyn Source,
    url: &Url,
    body: &[u8],
    mut info: DocumentInfo,
    recognized: Recognized,
) -> Result<Reading, Failure> {
    let content_type = match info.renderer {
        Renderer::Static => info.content_type.as_deref(),
        Renderer::Browser => Some("text/html; charset=utf-8"),
    };
    let context = Context { recognized, docs_root: source.docs_root(url) };
    let mut page = extract_in(RawDocument { bytes: body, url: Some(url), content_type }, &job.extract, &context)?;
    page.metadata.renderer = info.renderer;
    let inspection = source.inspect(url, body, &page);
    let redirect = page.redirect.take().and_then(|target| Url::parse(&target).ok());
    // A browser has followed any refresh already.
    let redirect = redirect.filter(|target| target != url && info.renderer == Renderer::Static);

    info.removed_pii = if job.curate.remove_pii { pii::redact_page(&mut page) } else { Vec::new() };
    let links = blob::pack(&std::mem::take(&mut page.links));
    let extracted = blob::to_json(&page);
    info.content_hash = xxh3_64(extracted.as_bytes());
    info.unread = page.unread.clone().map(|cause| Failure::new(IssueType::PartlyRead, cause));
    info.noindex_meta = page.noindex;
    info.extracted_under = job.fingerprints.extract;
    let kept_body = (!job.curate.remove_pii).then(|| blob::compress(body));
    let document = Document { links, extracted: blob::compress(extracted.as_bytes()), body: kept_body };
    Ok(Reading { info, document, redirect, inspection, is_stub: page.markdown.len() <= LONGEST_STUB_BYTES })
}
