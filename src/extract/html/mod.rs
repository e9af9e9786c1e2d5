//! HTML to Markdown and metadata. The page is parsed once; `content` then removes what is not content from the tree,
//! and `write` turns the rest into Markdown.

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
use self::metadata::Head;
pub use self::metadata::MAX_FIELD_BYTES;
pub use self::write::{Escaper, Place, destination, fenced};
use super::{ExtractError, ExtractOptions, Extracted};
use crate::record::Metadata;

pub fn extract(html: &str, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let mut tree = parse(html)?;
    if html.contains("<template id=\"") {
        streamed::assemble(&mut tree);
    }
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
    Ok(Extracted {
        short_title: head.short_title(&title, heading),
        title,
        metadata: Metadata { docs_platform: content.platform.map(str::to_owned), ..head.metadata() },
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

fn parse(html: &str) -> Result<scraper::Html, ExtractError> {
    let mut guard = Guard::new(html);
    tokens::feed(html, &mut guard)?;
    Ok(guard.finish())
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
