//! What a page's new text shows, beside its old one, of being an outage rather than an edit.

use std::sync::LazyLock;

use regex::Regex;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::base::mass_removal::has_shrunk;
use crate::base::pattern;
use crate::engine::phrases::phrases;
use crate::markdown::{Kind, Layout};
use crate::state::DocumentInfo;

/// A notice explains itself in a few sentences. A longer text that has its words is about the subject.
const LONGEST_NOTICE_BYTES: usize = 1200;
const LONGEST_TITLE_BYTES: usize = 40;

/// What error pages, placeholders and walls say, in some widely used languages. An outage in any other is still found
/// when several pages show it.
static NOTICE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)\A\W*(?:error|sorry|oops|whoops|forbidden|unauthori[sz]ed|loading|please wait|maintenance(?: mode)?|fehler|erreur)\W*(?:\d{3}\W*)?(?:\n|\z)",
        "|(?:down for|under|undergoing|scheduled|in) maintenance|(?:temporarily|currently|service|site) (?:un|not )available",
        "|temporarily (?:down|offline|closed)|(?:try again|come back|check back) (?:later|soon|shortly|in )|be (?:right )?back (?:soon|shortly|online)",
        "|internal server error|bad gateway|gateway time|too many (?:requests|connections)|something went wrong|access denied",
        "|(?:database|application|fatal|unexpected|critical|server) error|error (?:occurred|establishing|loading|connecting)",
        "|(?:could not|couldn.t|unable to|failed to|cannot) (?:load|connect|fetch)|traceback \\(most recent|account (?:has been )?suspended",
        "|coming soon|under construction|lorem ipsum|welcome to nginx|domain (?:is for sale|has expired)",
        "|(?:subscribe|register|(?:sign|log) ?in|accept (?:all )?cookies) to (?:continue|read|view|see|access)|enable javascript",
        "|wartungs(?:arbeiten|modus)|nicht (?:verfügbar|erreichbar)|später (?:erneut|noch|wieder)|fehler (?:ist )?aufgetreten",
        "|en maintenance|indisponible|réessayer|erreur (?:est|s.est)|en mantenimiento|no (?:está )?disponible|inténtelo",
        "|em manutenção|indisponível|in manutenzione|non disponibile|niet beschikbaar|przerwa techniczna",
        "|технические работы|недоступен|произошла ошибка|维护中|維護中|暂时不可用|稍后再试|メンテナンス中|エラーが発生|점검 중|오류가 발생",
    ))
});

/// A version of a page.
pub struct Version<'a> {
    pub markdown: &'a str,
    pub info: &'a DocumentInfo,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signs {
    /// What is wrong with the new version, judged by itself and its forerunner alone.
    pub fault: Option<String>,
    /// A digest of the new text, if the old one is gone from it. Pages that show one notice have the same.
    pub new_text: Option<u64>,
    pub old_text: u64,
    /// The new text's length in percent of the old one's, if the two were extracted alike.
    pub size_percent: Option<usize>,
}

impl Signs {
    /// `None` for an ordinary edit. `may_be_notice` if the source can send an error text as a success.
    pub fn of(old: &Version<'_>, new: &Version<'_>, may_be_notice: bool) -> Option<Self> {
        let (before, after) = (Layout::of(old.markdown), Layout::of(new.markdown));
        let (old_size, new_size) = (before.text.trim().len(), after.text.trim().len());
        if old_size == 0 {
            return None;
        }
        let is_replaced = has_shrunk(old_size, new_size) || is_mostly_gone(&before.text, &after.text);
        let new_phrase = || {
            let phrase = NOTICE.find(&after.text).filter(|_| !NOTICE.is_match(&before.text))?;
            Some(phrase.as_str().trim().to_owned())
        };
        let fault = match (&new.info.failed_request, &new.info.unrendered) {
            (Some(request), _) if new_size * 3 < old_size * 2 || is_replaced && old.info.failed_request.is_none() => {
                Some(format!("it lost its text while a request of its scripts failed ({request})"))
            }
            _ if may_be_notice && has_lost_links(old.markdown, new.markdown) && new_phrase().is_some() => {
                new_phrase().map(|phrase| format!("it lost most of its links, and now says {phrase:?}"))
            }
            _ if !is_replaced => return None,
            _ if !may_be_notice => None,
            (_, Some(failure)) if old.info.unrendered.is_none() => Some(format!("it is now an empty shell: {failure}")),
            _ if new_size == 0 => Some("it is now blank".to_owned()),
            _ => notice_in(&after.text).filter(|_| notice_in(&before.text).is_none()),
        };
        let size_percent = (old.info.extracted_under == new.info.extracted_under).then(|| new_size * 100 / old_size);
        Some(Self {
            fault,
            // A page of figures keeps its gist when they change.
            new_text: Some(gist(&after)).filter(|text| may_be_notice && *text != gist(&before)),
            old_text: xxh3_64(before.text.as_bytes()),
            size_percent,
        })
    }

    /// For a URL that had no document. `was_redirect` if it led to a page.
    pub fn of_first(markdown: &str, was_redirect: bool) -> Self {
        let layout = Layout::of(markdown);
        let fault = notice_in(&layout.text).filter(|_| was_redirect);
        Self { fault, new_text: Some(gist(&layout)), old_text: 0, size_percent: None }
    }
}

pub fn notice_in(text: &str) -> Option<String> {
    // A long error page, such as a traceback, says what it is in its first line.
    let opening = text.trim_start().lines().next().filter(|line| line.len() <= LONGEST_TITLE_BYTES).unwrap_or_default();
    let found = NOTICE.find(if text.len() <= LONGEST_NOTICE_BYTES { text } else { opening })?;
    Some(format!("it is now a notice that says {:?}", found.as_str().trim()))
}

fn has_lost_links(old: &str, new: &str) -> bool {
    let (before, after) = (old.matches("](").count(), new.matches("](").count());
    before > 1 && after * 2 < before
}

/// Whether the page that `old` now redirects to looks like a stand-in for it: a notice, or a few lines in place of many.
pub fn is_stand_in(old: &str, new: &str) -> bool {
    let (before, after) = (Layout::of(old).text, Layout::of(new).text);
    notice_in(&after).is_some() || after.len() <= LONGEST_NOTICE_BYTES && has_shrunk(before.len(), after.len())
}

/// Whether under half of the three-word phrases of `old` are still in `new`.
fn is_mostly_gone(old: &str, new: &str) -> bool {
    let (old, new) = (phrases(old), phrases(new));
    old.intersection(&new).count() * 2 < old.len()
}

/// A digest of a text without what an error page varies: the page's own headings, its path, times and request ids.
fn gist(layout: &Layout) -> u64 {
    let body = layout.blocks.iter().filter(|block| !matches!(block.kind, Kind::Heading(_)));
    let mut texts: Vec<&str> = body.map(|block| &layout.text[block.text.clone()]).collect();
    if texts.is_empty() {
        texts.push(&layout.text);
    }
    let text = texts.join(" ");
    let is_kept = |word: &&str| !word.contains(|letter: char| letter.is_ascii_digit() || letter == '/');
    let pieces = text.split(|letter: char| letter.is_whitespace() || "。，：（）".contains(letter));
    xxh3_64(pieces.filter(is_kept).collect::<String>().as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str =
        "# Seals\n\nChange the seal once a year. Drain the pump first, and keep the old ring for its size.";

    fn signs(old: &str, new: &str) -> Option<Signs> {
        let info = &DocumentInfo::default();
        Signs::of(&Version { markdown: old, info }, &Version { markdown: new, info }, true)
    }

    #[test]
    fn a_notice_is_a_fault_and_an_edit_that_has_its_words_is_not() {
        for notice in [
            "# Error 503",
            "Error establishing a database connection",
            "Wartungsarbeiten.",
            "# Seals\n\nComing soon!",
            "",
        ] {
            assert!(signs(OLD, notice).unwrap().fault.is_some(), "{notice}");
        }
        assert!(signs(OLD, &format!("{OLD} If it leaks, try again later.")).is_none());
        assert!(signs(OLD, "# Maintenance of seals\n\nSeals now last for ever.").unwrap().fault.is_none());
        assert!(signs("Coming soon", "Under construction").unwrap().fault.is_none());
    }

    #[test]
    fn a_traceback_and_a_failed_list_are_faults_and_new_figures_are_no_outage() {
        let traceback =
            format!("# Internal Server Error\n\n{}", "File app.py, in handle: return view(request). ".repeat(40));
        assert!(signs(OLD, &traceback).unwrap().fault.is_some());
        let hub = |list: &str| format!("{OLD} {OLD}\n\n{list}");
        assert!(signs(&hub("[A](/a), [B](/b)"), &hub("Database error.")).unwrap().fault.is_some());
        assert!(signs(&hub("[A](/a), [B](/b)"), &hub("No articles.")).is_none());
        let rates = signs("Buy 1.10 sell 1.20 on 3 May", "Buy 1.15 sell 1.25 on 4 May").unwrap();
        assert_eq!((rates.fault, rates.new_text), (None, None));
    }

    #[test]
    fn one_notice_has_one_gist_whatever_its_page_and_time() {
        let gist = |markdown| signs(OLD, markdown).unwrap().new_text;
        assert_eq!(
            gist("# Seals\n\nHuolto käynnissä: /a klo 10:31, id 7f3a"),
            gist("# Valves\n\nHuolto käynnissä: /b klo 10:32, id 90c")
        );
        assert_ne!(gist("Seals are gone."), gist("Valves are gone."));
    }
}
