//! Finds and removes values in every field of a page.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use aho_corasick::{AhoCorasick, MatchKind};

use super::context::Text;
use super::decoded::Decoded;
use super::{Finding, apart, find, find_plain, replace, splice};
use crate::extract::Extracted;
use crate::markdown::{Layout, to_text};
use crate::record::PiiType;

/// Keeps one field's words from labelling the next field's number.
const FIELD_GAP: &str = "\n\n- a - a - a - a - a - a -\n\n";

/// The kinds of value in a page, in the order of [`PiiType`].
pub(crate) fn types_in(page: &Extracted) -> Vec<PiiType> {
    let found = [find(&page.markdown), find(&other_fields(page))];
    found.iter().flatten().map(|finding| finding.kind).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Everything but the Markdown as one text, since a search has a fixed cost and a page has hundreds of links.
fn other_fields(page: &Extracted) -> String {
    let optional = [&page.metadata.description, &page.metadata.author, &page.canonical_url, &page.redirect];
    let links = page.links.iter().flat_map(|link| [&link.text, &link.url]);
    let fields = [&page.title].into_iter().chain(optional.into_iter().flatten()).chain(links);
    fields.map(String::as_str).collect::<Vec<_>>().join(FIELD_GAP)
}

/// Replaces every value in the page, and returns the kinds that there were.
pub(crate) fn redact_page(page: &mut Extracted) -> Vec<PiiType> {
    let mut redactor = Redactor::knowing([&page.markdown, &to_text(&page.markdown), &other_fields(page)]);
    let mut markdown = page.markdown.clone();
    redactor.markdown(&mut markdown);
    page.replace_markdown(markdown);
    let metadata = &mut page.metadata;
    let optional = [&mut metadata.description, &mut metadata.author, &mut metadata.language];
    for text in [&mut page.title, &mut page.short_title].into_iter().chain(optional.into_iter().flatten()) {
        redactor.text(text);
    }
    for heading in &mut page.heading_ids {
        // An id spells its heading in a way that no rule would know again.
        if redactor.text(&mut heading.text) | heading.id.as_mut().is_some_and(|id| redactor.text(id)) {
            heading.id = None;
        }
    }
    for link in &mut page.links {
        redactor.text(&mut link.text);
        redactor.text(&mut link.url);
    }
    for url in [&mut page.canonical_url, &mut page.redirect].into_iter().flatten() {
        redactor.text(url);
    }
    redactor.removed.into_iter().collect()
}

/// A number that is known by its label in one place is removed from the page's other places too.
struct Redactor {
    known: Option<AhoCorasick>,
    kinds: Vec<PiiType>,
    removed: BTreeSet<PiiType>,
}

impl Redactor {
    fn knowing(texts: [&str; 3]) -> Self {
        let mut values = BTreeMap::new();
        for text in texts {
            let plain = Decoded::of(text).text;
            let numbers =
                find_plain(&plain).into_iter().filter(|found| !matches!(found.kind, PiiType::Email | PiiType::Secret));
            values.extend(numbers.map(|found| (plain[found.range].to_owned(), found.kind)));
        }
        let build = || AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(values.keys()).ok();
        let known = if values.is_empty() { None } else { build() };
        Self { known, kinds: values.into_values().collect(), removed: BTreeSet::new() }
    }

    fn complete(&mut self, text: &str, mut found: Vec<Finding>) -> Vec<Finding> {
        if let Some(known) = &self.known {
            let decoded = Decoded::of(text);
            let plain = Text::new(&decoded.text);
            let again = known.find_iter(plain.all).filter(|value| plain.stands_alone(&value.range()));
            let again =
                again.map(|value| Finding { kind: self.kinds[value.pattern().as_usize()], range: value.range() });
            found.extend(decoded.in_source(again.collect()));
        }
        let found = apart(found);
        self.removed.extend(found.iter().map(|finding| finding.kind));
        found
    }

    /// Returns whether it held a value.
    fn text(&mut self, text: &mut String) -> bool {
        let found = self.complete(text, find(text));
        if let Cow::Owned(redacted) = replace(text, &found) {
            *text = redacted;
        }
        !found.is_empty()
    }

    fn markdown(&mut self, markdown: &mut String) {
        // First as it is written, which takes in link targets, images and raw HTML.
        let mut layout = Layout::of(markdown);
        let found = self.complete(markdown, find(markdown));
        if !found.is_empty() {
            let edits = found.into_iter().map(|found| {
                let escape = if needs_escape(markdown, &layout, &found) { "\\" } else { "" };
                (found.range, [found.kind.placeholder(), escape].concat())
            });
            *markdown = splice(markdown, edits).into_owned();
            layout = Layout::of(markdown);
        }
        // Then as it reads, for a value with markup in the middle of it.
        let found = self.complete(&layout.text, find(&layout.text));
        let edits = found.iter().flat_map(|found| {
            let replacements = std::iter::once(found.kind.placeholder()).chain(std::iter::repeat(""));
            layout.sources_of(markdown, found.range.clone()).zip(replacements)
        });
        if let Cow::Owned(redacted) = splice(markdown, edits) {
            *markdown = redacted;
        }
    }
}

/// Whether the character after a placeholder would make a link or a link's definition of it.
fn needs_escape(markdown: &str, layout: &Layout, found: &Finding) -> bool {
    let begins_line = || {
        let margin = |c: &char| matches!(c, ' ' | '>' | '-' | '*' | '+' | '.' | '0'..='9');
        markdown[..found.range.start].chars().rev().take(100).find(|c| !margin(c)).is_none_or(|c| c == '\n')
    };
    let after = &markdown[found.range.end..];
    (after.starts_with('(') || (after.starts_with(':') && begins_line())) && layout.is_prose_at(found.range.end)
}
