//! The site template: what extraction let through on many pages, such as a banner, a feedback prompt or a footer.
//!
//! A paragraph can be template alone. Headings and lists can be only in [`runs`]. Code, tables and callouts never are.

mod runs;
mod wording;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;
use serde::{Deserialize, Serialize};

use self::runs::Page;
use self::wording::{FURNITURE, MAX_PARAGRAPH_BYTES, WARNING};
use super::duplicates::{Index, Signature};
use crate::base::pattern;
use crate::markdown::{Block, Kind, Layout, ends_sentence, word_count};

/// Enough to tell "most pages" from "many", and few enough that the first pages do not wait long.
pub(crate) const SAMPLE_PAGES: usize = 40;
/// On fewer pages than this, repetition may be chance.
const MIN_PAGES: usize = 4;
/// A run of several blocks does not recur by chance, so it need be only on one page in this many. A site's posts,
/// for one, may have a footer that its other pages lack.
const RUN_RARITY: usize = 5;
/// A line this short that is no sentence and no link, such as "Table of Contents", titles what follows it.
const MAX_LABEL_WORDS: usize = 4;

static YEAR: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?-u)\b(?:19|20)\d\d\b"));
static DATE_PART: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?-u)\d+|\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*")
});

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Template {
    /// The plain text of each block, on one line, sorted.
    blocks: Vec<String>,
    /// Those of them that are template only within a run.
    #[serde(default)]
    only_in_runs: BTreeSet<String>,
}

impl Template {
    /// Learns from the Markdown of a sample of pages.
    pub fn learn(pages: &[String]) -> Self {
        // Copies of one page would make all of it look like template.
        let mut index = Index::default();
        let mut layouts = Vec::new();
        for (id, markdown) in (0..).zip(pages) {
            let layout = Layout::of(markdown);
            if !layout.blocks.is_empty() && index.place(id, markdown, &Signature::of(&layout.text)).is_none() {
                layouts.push((layout, markdown));
            }
        }
        let most = (layouts.len() / 2 + 1).max(MIN_PAGES);
        let mut pages_with: HashMap<&str, usize> = HashMap::new();
        for (layout, _) in &layouts {
            for text in layout.blocks.iter().map(|block| &layout.text[block.text.clone()]).collect::<HashSet<_>>() {
                *pages_with.entry(text).or_default() += 1;
            }
        }
        let mut votes: BTreeMap<&str, usize> = BTreeMap::new();
        for (layout, _) in &layouts {
            for text in furniture(layout, |text| pages_with[text] >= most) {
                *votes.entry(text).or_default() += 1;
            }
        }
        let alone: BTreeSet<_> =
            votes.into_iter().filter(|&(_, votes)| votes >= most).map(|(text, _)| one_line(text)).collect();

        let many = layouts.len().div_ceil(RUN_RARITY).max(MIN_PAGES);
        let mut votes: BTreeMap<String, usize> = BTreeMap::new();
        for (layout, markdown) in &layouts {
            let page = Page { layout, markdown };
            let run = page.runs(|index| pages_with[page.text(index)] >= many);
            for text in run.into_iter().map(|index| one_line(page.text(index))).collect::<HashSet<_>>() {
                *votes.entry(text).or_default() += 1;
            }
        }
        let in_runs = votes.into_iter().filter(|(text, votes)| *votes >= many && !alone.contains(text));
        let only_in_runs: BTreeSet<_> = in_runs.map(|(text, _)| text).collect();
        Self { blocks: alone.union(&only_in_runs).cloned().collect(), only_in_runs }
    }

    pub fn blocks(&self) -> &[String] {
        &self.blocks
    }

    /// The page without the template. A page that has nothing else is left whole.
    pub fn strip<'a>(&self, markdown: &'a str) -> Cow<'a, str> {
        if self.blocks.is_empty() {
            return Cow::Borrowed(markdown);
        }
        let known: HashMap<_, _> =
            self.blocks.iter().map(|text| (undated(text), !self.only_in_runs.contains(text))).collect();
        let layout = Layout::of(markdown);
        let page = Page { layout: &layout, markdown };
        // For each block of the template, whether it is so when it stands alone.
        let look_up = |index: usize| {
            let text = Some(page.text(index)).filter(|text| text.len() <= MAX_PARAGRAPH_BYTES)?;
            known.get(&undated(&one_line(text))).copied()
        };
        let found: Vec<_> = (0..layout.blocks.len()).map(look_up).collect();
        let mut doomed =
            if self.only_in_runs.is_empty() { Vec::new() } else { page.runs(|index| found[index].is_some()) };
        doomed.extend(
            (0..found.len()).filter(|&index| found[index] == Some(true) && is_paragraph(&layout.blocks[index])),
        );
        doomed.sort_unstable();
        doomed.dedup();
        if doomed.is_empty() || doomed.len() == layout.blocks.len() {
            return Cow::Borrowed(markdown);
        }
        let (mut kept, mut copied) = (String::with_capacity(markdown.len()), 0);
        for (place, &index) in doomed.iter().enumerate() {
            let source = &layout.blocks[index].source;
            // The marker of a list item goes with its text, and the pictures between two blocks of a run with those.
            let line_start = markdown[..source.start].rfind('\n').map_or(0, |end| end + 1).max(copied);
            if place == 0
                || doomed[place - 1] + 1 < index
                || found[index] == Some(true) && found[index - 1] == Some(true)
            {
                kept.push_str(&markdown[copied..line_start]);
            }
            // In a tight list, a block's source ends before the markup that closes with its text.
            let end = source.end.max(copied);
            let rest_of_line = markdown[end..].find('\n').unwrap_or(markdown.len() - end);
            copied = if markdown[..end].ends_with('\n') { end } else { end + rest_of_line };
            if kept.is_empty() || kept.ends_with("\n\n") {
                copied = markdown.len() - markdown[copied..].trim_start_matches(['\r', '\n']).len();
            } else if !markdown[..copied].ends_with('\n') && markdown[copied..].starts_with('\n') {
                copied += 1;
            }
        }
        kept.push_str(&markdown[copied..]);
        // A page ends the same way whether or not it had a footer.
        kept.truncate(kept.trim_end().len());
        Cow::Owned(kept + &markdown[markdown.trim_end().len()..])
    }
}

fn is_paragraph(block: &Block) -> bool {
    matches!(block.kind, Kind::Prose) && block.container.is_none() && block.text.len() <= MAX_PARAGRAPH_BYTES
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A build stamp or copyright line is the same paragraph after its date moves on.
fn undated(text: &str) -> Cow<'_, str> {
    if YEAR.is_match(text) { DATE_PART.replace_all(text, "0") } else { Cow::Borrowed(text) }
}

/// The common paragraphs of a page that are no part of what it says.
fn furniture(layout: &Layout, is_common: impl Fn(&str) -> bool) -> Vec<&str> {
    let blocks = &layout.blocks;
    let text = |index: usize| &layout.text[blocks[index].text.clone()];
    let is_heading = |index: usize| matches!(blocks[index].kind, Kind::Heading(_));
    let is_candidate = |index: usize| is_paragraph(&blocks[index]) && is_common(text(index));
    let header_end = (0..blocks.len()).find(|&index| !is_candidate(index)).unwrap_or(0);
    // Paragraphs that are all there is under the last heading are that section, and not a footer.
    let footer_start = (0..blocks.len()).rfind(|&index| !is_candidate(index)).filter(|&last| !is_heading(last));

    let mut uses: HashMap<&str, usize> = HashMap::new();
    let mut found = Vec::new();
    let (mut headings, mut in_common_section) = (0, false);
    for index in 0..blocks.len() {
        if is_heading(index) {
            headings += 1;
            in_common_section = headings > 1 && is_common(text(index));
        }
        if !is_candidate(index) {
            continue;
        }
        let paragraph = text(index);
        *uses.entry(paragraph).or_default() += 1;
        let at_edge = index < header_end || footer_start.is_some_and(|last| index > last);
        let after_warning_label = index > 0 && word_count(text(index - 1)) == 1 && WARNING.is_match(text(index - 1));
        let before_code =
            blocks.get(index + 1).is_some_and(|next| matches!(next.kind, Kind::Code { .. } | Kind::Table(_)));
        let is_label =
            word_count(paragraph) <= MAX_LABEL_WORDS && !ends_sentence(paragraph) && blocks[index].linked == 0;
        let introduces =
            paragraph.ends_with([':', '：']) || is_label || (before_code && !is_heading(index.saturating_sub(1)));
        let opens_section = index > 0 && is_heading(index - 1) && headings > 1;
        let is_content = WARNING.is_match(paragraph)
            || after_warning_label
            || (!at_edge && (in_common_section || opens_section || introduces));
        if !is_content || FURNITURE.is_match(paragraph) {
            found.push(paragraph);
        }
    }
    // Furniture stands once on a page, or at its top and bottom. A stock phrase of a reference stands at every entry.
    found.retain(|paragraph| uses[paragraph] <= 2);
    found.sort_unstable();
    found.dedup();
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    const BANNER: &str = "Join us at [the summit](/summit) in Oslo!";

    fn own_text(page: usize) -> String {
        (0..30).map(|word| format!("p{page}w{word}")).collect::<Vec<_>>().join(" ")
    }

    fn site(pages: usize, write: impl Fn(usize, String) -> String) -> Vec<String> {
        (0..pages).map(|page| write(page, own_text(page))).collect()
    }

    #[test]
    fn removes_banners_and_keeps_what_pages_rightly_repeat() {
        let repeated = "**Warning:** back up your data first.\n\n> Needs the admin role.\n\nInstall it like this:\n\n\
                        ```\nmake\n```\n\n## Errors\n\nFails if the disk is full.\n\n- Retry once.";
        let pages =
            site(8, |page, own| format!("# P{page}\n\n{BANNER}\n\n{own}\n\n{repeated}\n\nTell us what you think.\n"));
        let template = Template::learn(&pages);
        assert_eq!(template.blocks(), ["Join us at the summit in Oslo!", "Tell us what you think."]);
        assert_eq!(template.strip(&pages[3]), format!("# P3\n\n{}\n\n{repeated}\n", own_text(3)));
        for untouched in [BANNER, &format!("```\n{BANNER}\n```"), "# Other"] {
            assert_eq!(template.strip(untouched), untouched);
        }
    }

    #[test]
    fn needs_most_pages_and_distinct_ones() {
        let on_first =
            |count, pages| site(pages, move |page, own| if page < count { format!("{BANNER}\n\n{own}") } else { own });
        assert_eq!(Template::learn(&on_first(6, 10)).blocks().len(), 1);
        assert_eq!(Template::learn(&on_first(5, 10)), Template::default());
        assert_eq!(Template::learn(&on_first(3, 3)), Template::default());
        let copies = site(8, |page, _| format!("{}\n\n{}\n\nCopy {page}", own_text(0), own_text(1)));
        assert_eq!(Template::learn(&copies), Template::default());
    }

    #[test]
    fn the_stock_description_of_an_entry_is_content() {
        let entries = |page, own| {
            format!("# Type\n\n{own}\n\n## show{page}\n\nFormats the value.\n\n## into\n\nConverts it to another.")
        };
        assert_eq!(Template::learn(&site(8, entries)), Template::default());
    }

    #[test]
    fn a_footer_with_headings_and_lists_goes_though_few_pages_have_it() {
        let footer = "## Opening hours\n\n- Monday to Friday\n- Nine to five\n\n![logo](l.png)\n\n## Pages\n\n\
                      - [Home](/)\n- [Shop](/shop)\n\n© 2024 Acme";
        let body = |page| format!("# P{page}\n\n{}\n\n> **Warning:** hot.\n\n```\nmake\n```", own_text(page));
        let pages = site(20, |page, _| if page < 5 { format!("{}\n\n{footer}", body(page)) } else { body(page) });
        let template = Template::learn(&pages);
        assert_eq!(template.strip(&pages[0]), body(0));
        let next = format!("{}\n\n[Next post](/next)", body(1));
        assert_eq!(template.strip(&format!("{next}\n\n{}", footer.replace("2024", "2025"))), next);
        let own = format!("# Visit\n\n## Opening hours\n\n- Monday to Friday\n- Nine to five\n\n{}", own_text(9));
        assert_eq!(template.strip(&own), own);
    }

    #[test]
    fn a_menu_amid_the_text_goes_and_recurring_steps_stay() {
        let menu = "## Topics\n\n- [Ants](/a)\n- [Bees](/b)\n- [Moths](/m)\n- [Wasps](/w)\n\n";
        let pages = site(8, |page, own| {
            format!(
                "# P{page}\n\n{own}\n\n{menu}## Step {page}\n\nTo finish part {page}:\n\n- Save\n- Close\n- Restart"
            )
        });
        assert_eq!(Template::learn(&pages).strip(&pages[2]), pages[2].replace(menu, ""));
    }

    #[test]
    fn a_label_is_content() {
        let pages = site(8, |_, own| format!("# Part\n\n**In this chapter**\n\n{own}"));
        assert_eq!(Template::learn(&pages), Template::default());
    }

    #[test]
    fn a_stored_stamp_matches_a_later_build() {
        let template = Template::learn(&site(5, |_, own| format!("{own}\n\nBuilt on May 9, 2024.")));
        assert_eq!(template.strip("Text.\n\nBuilt on January 12, 2025."), "Text.");
    }
}
