//! HTML to Markdown and metadata. The page is parsed once; `content` then removes what is not content from the tree,
//! and `write` turns the rest into Markdown.

mod cloaked;
mod content;
mod dom;
mod guard;
mod links;
mod metadata;
mod selectors;
mod streamed;
mod tokens;
mod write;

use url::Url;

use self::dom::{Dom, Node};
use self::guard::Guard;
use self::links::Resolver;
pub use self::links::{MAX_LINKS, MAX_TEXT_BYTES as MAX_LINK_TEXT_BYTES, MAX_URL_BYTES, is_page, is_target};
pub use self::metadata::MAX_FIELD_BYTES;
use self::metadata::{Byline, Head};
pub use self::write::{Escaper, Place, destination, fenced};
use super::{ExtractError, ExtractOptions, Extracted};
use crate::base::decode::decode_html;
use crate::record::Metadata;

pub fn extract(html: &str, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let tree = parse(html)?;
    let dom = Dom::new(&tree);
    let root = dom.root();

    let head = Head::read(root);
    let mut resolver = Resolver::new(root, url);
    let links = links::collect(root, &mut resolver)?;
    let content = content::find(root, &head, options);
    let written = write::write(&content, &mut resolver, options, head.typesets_math)?;

    let heading = written.heading_ids.first().map(|heading| &heading.text);
    let heading = heading.map(|text| &text[..text.floor_char_boundary(MAX_FIELD_BYTES)]);
    let title = head.title().or(heading.map(str::to_owned)).unwrap_or_default();
    let host = url.and_then(Url::host_str).unwrap_or_default();
    // A manual has no byline, and the dates in it are those of releases and examples. Its blog has both.
    let is_manual = content.platform.is_some() && !head.types().any(|kind| kind == "article" || kind == "BlogPosting");
    let byline = || if is_manual { Byline::default() } else { Byline::read(root, &content.roots, url) };
    Ok(Extracted {
        short_title: metadata::short_title(&title, heading, &head.site_names(), host).to_owned(),
        title,
        metadata: Metadata { docs_platform: content.platform.map(str::to_owned), ..head.metadata(byline) },
        is_doubtful: content.is_doubtful,
        canonical_url: head.canonical_url(&resolver),
        noindex: head.noindex,
        redirect: head.redirect(&resolver),
        markup_bytes: content.roots.iter().copied().map(markup_bytes).sum::<usize>().min(html.len()),
        links,
        markdown: written.markdown,
        heading_ids: written.heading_ids,
        ..Extracted::default()
    })
}

/// The blocks of a page with the signals that the general extractor weighs, as `scripts/fit_blocks.py` reads them.
pub fn export_blocks(html: &[u8]) -> Option<serde_json::Value> {
    let tree = parse(&str::from_utf8(html).map_or_else(|_| decode_html(html, None), Into::into)).ok()?;
    let dom = Dom::new(&tree);
    content::export_blocks(dom.root(), &Head::read(dom.root()))
}

/// For each selector, whether it matches anything in `html`.
pub fn selectors_matching<'a>(html: &[u8], selectors: impl Iterator<Item = &'a scraper::Selector>) -> Vec<bool> {
    let tree = parse(&str::from_utf8(html).map_or_else(|_| decode_html(html, None), Into::into)).ok();
    selectors.map(|selector| tree.as_ref().is_some_and(|tree| tree.select(selector).next().is_some())).collect()
}

/// The tree as it is once the scripts that we stand in for have run.
fn parse(html: &str) -> Result<scraper::Html, ExtractError> {
    let mut guard = Guard::new(html);
    tokens::feed(html, &mut guard)?;
    let mut tree = guard.finish();
    let has = |mark: &str| memchr::memmem::find(html.as_bytes(), mark.as_bytes()).is_some();
    if has("<template id=\"") {
        streamed::assemble(&mut tree);
    }
    if has("data-cfemail") {
        cloaked::reveal(&mut tree);
    }
    Ok(tree)
}

/// The parser keeps no offsets, so this is the length that the kept nodes have when written out again.
fn markup_bytes(root: Node<'_>) -> usize {
    let bytes = |node: Node<'_>| match node.as_text() {
        Some(text) => text.len(),
        None => {
            let attributes: usize = node.attrs().map(|(name, value)| name.len() + value.len() + " =\"\"".len()).sum();
            2 * node.tag().len() + "<></>".len() + attributes
        }
    };
    root.descendants().map(bytes).sum()
}
