//! Text with the disguises of URLs, Markdown and typesetting taken off, and the way back to the original.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use super::Finding;
use crate::base::pattern;

/// Percent-encoding (twice over too), escapes, numeric entities, and special spaces and hyphens.
static DISGUISES: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"%(?:25)?(?:[2-7][0-9A-Fa-f]|0[9AaDd])|\\[!-/:-@\[-`{-~]|&#[0-9]{2,3};|&#[xX][0-9A-Fa-f]{2};",
        r"|[\u{a0}\u{2009}\u{202f}\u{2010}-\u{2013}\u{ad}\u{200b}]"
    ))
});

pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// After each disguise: the offset in `text`, and the one in the original.
    shifts: Vec<(usize, usize)>,
}

impl<'a> Decoded<'a> {
    pub fn of(original: &'a str) -> Self {
        let (mut text, mut shifts, mut copied) = (String::new(), Vec::new(), 0);
        for disguise in DISGUISES.find_iter(original) {
            text.push_str(&original[copied..disguise.start()]);
            text.extend(meaning(disguise.as_str()));
            copied = disguise.end();
            shifts.push((text.len(), copied));
        }
        let text = if copied == 0 { Cow::Borrowed(original) } else { Cow::Owned(text + &original[copied..]) };
        Self { text, shifts }
    }

    /// Moves findings from `text` to the original.
    pub fn in_source(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        let original = |at: usize| match self.shifts[..self.shifts.partition_point(|&(from, _)| from <= at)].last() {
            Some((from, to)) => to + (at - from),
            None => at,
        };
        for finding in &mut findings {
            finding.range = original(finding.range.start)..original(finding.range.end);
        }
        findings
    }
}

fn meaning(disguise: &str) -> Option<char> {
    let code = |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    let end = disguise.len();
    match disguise.chars().next()? {
        '%' => code(&disguise[end - 2..], 16),
        '\\' => disguise.chars().nth(1),
        '&' if disguise.contains(['x', 'X']) => code(&disguise[3..end - 1], 16),
        '&' => code(&disguise[2..end - 1], 10),
        '\u{ad}' | '\u{200b}' => None,
        '\u{2010}'..='\u{2013}' => Some('-'),
        _ => Some(' '),
    }
}
