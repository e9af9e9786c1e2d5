//! Phone numbers.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::Finding;
use super::context::{Text, digits_of};
use crate::base::pattern;
use crate::record::PiiType;

/// Words that make any number of the right length a phone number.
const NOUNS: [&str; 27] = [
    "phone",
    "phones",
    "telephone",
    "cellphone",
    "tel",
    "ph",
    "mobile",
    "mob",
    "fax",
    "whatsapp",
    "sms",
    "hotline",
    "helpline",
    "landline",
    "telefon",
    "telefono",
    "telefone",
    "telefoon",
    "mobil",
    "teléfono",
    "téléphone",
    "tél",
    "телефон",
    "电话",
    "電話",
    "手机",
    "전화",
];
/// Words with other uses, which count only for digits in groups.
const VERBS: [&str; 12] =
    ["call", "calling", "dial", "ring", "text", "message", "messages", "contact", "reach", "cell", "office", "desk"];
/// Words that follow a number in a signature.
const SUFFIXES: [&str; 6] = ["phone", "mobile", "fax", "cell", "office", "home"];

/// The most digits that E.164 allows.
const MAX_DIGITS: usize = 15;

/// Groups of digits with single gaps, one of which may be in brackets.
static GROUPS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?-u)(?:\+ ?)?(?:\d{1,4}[ .-]?)?\(\+?\d{1,5}\)[ .-]?\d+(?:[ .-]\d+)*|\+?\d+(?: ?/ ?\d{3,})?(?:[ .-]\d+)*")
});
static NORTH_AMERICAN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?-u)(?:\b(?:00)?1[ .-]?)?(?:\([2-9]\d\d\)[ -]?\d{3}[ .-]|[2-9]\d\d[ -]\d{3}-|[2-9]\d\d\.\d{3}\.)\d{4}")
});
/// A trunk prefix or an area code in brackets, then groups that are too long to be a list of small numbers.
static NATIONAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?-u)^(?:0[1-9]\d{0,3}(?:(?: \d{2,4}){2,4}|(?:-\d{2,4}){2,4})|0[1-9](?:\.\d\d){4}|07\d{3} \d{6}",
        r"|\((?:0[1-9]\d{0,3}|[1-9]\d)\) ?\d{3,5}(?:[ -]\d{2,4}){1,2})$"
    ))
});
/// Dates, spans of years, decimals, addresses and round amounts.
static OTHER_NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?-u)^\+?(?:(?:19|20)\d\d[ ./-][01]?\d[ ./-][0-3]?\d\b|[0-3]?\d[ ./-][0-3]?\d[ ./-](?:19|20)\d\d\b",
        r"|(?:19|20)\d\d[ /-](?:19|20)\d\d$|(?:19|20)\d\d[01]\d[0-3]\d$",
        r"|\d+\.\d+$|\d{1,3}(?:\.\d{1,3}){3}$|\d{1,3}(?: \d{3})* 000$)"
    ))
});
static EXTENSION: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i-u)^ ?(?:x|ext\.? ?)\d{1,6}\b"));

pub(super) fn find(text: &Text<'_>, number: Range<usize>, found: &mut Vec<Finding>) {
    let signs = text.all[..number.start].bytes().rev().take(2).take_while(|byte| matches!(byte, b'+' | b'(')).count();
    let start = number.start - signs;
    for groups in GROUPS.find_iter(&text.all[start..number.end]) {
        let range = start + groups.start()..start + groups.end();
        let as_a_whole = international(text, &range).or_else(|| national(text, &range));
        // These are plain enough to be picked out from among other numbers.
        let picked_out = NORTH_AMERICAN
            .find_iter(groups.as_str())
            .filter_map(|inner| {
                let (from, to) = (range.start + inner.start(), range.start + inner.end());
                // What looks like the country code may be the end of something else.
                whole(text, from..to).or_else(|| inner.as_str().starts_with("1 ").then(|| whole(text, from + 2..to))?)
            })
            .filter(|range| !text.label(range.start).names_something_else());
        found.extend(as_a_whole.into_iter().chain(picked_out).map(|range| Finding { kind: PiiType::Phone, range }));
    }
}

/// The range with its extension, if it then stands alone.
fn whole(text: &Text<'_>, range: Range<usize>) -> Option<Range<usize>> {
    let extended = range.start..range.end + EXTENSION.find(&text.all[range.end..]).map_or(0, |found| found.len());
    text.stands_alone(&extended).then_some(extended)
}

fn international(text: &Text<'_>, range: &Range<usize>) -> Option<Range<usize>> {
    let written = &text.all[range.clone()];
    let country = written.trim_start_matches('(').strip_prefix('+')?.trim_start_matches([' ', '(']);
    let (least, most) = match country.bytes().next()? {
        b'0' => return None,
        b'1' | b'7' => (11, 11),
        // Without gaps, a shorter one is more likely a signed integer.
        _ if country.bytes().all(|byte| byte.is_ascii_digit()) => (11, MAX_DIGITS),
        _ => (9, MAX_DIGITS),
    };
    // Another number may follow after a space.
    let ends = written.match_indices(' ').map(|(at, _)| at).chain([written.len()]);
    let counted = ends.map(|end| (end, digits_of(&written[..end]).len()));
    let (end, digits) = counted.take_while(|&(_, digits)| digits <= most).last()?;
    let is_decimal = OTHER_NUMBER.is_match(&written[..end]) && !(most == 11 && country[1..].starts_with('.'));
    (digits >= least && !is_decimal).then(|| whole(text, range.start..range.start + end))?
}

fn national(text: &Text<'_>, range: &Range<usize>) -> Option<Range<usize>> {
    let written = &text.all[range.clone()];
    let digits = written.bytes().filter(u8::is_ascii_digit).count();
    if !(7..=MAX_DIGITS).contains(&digits) || OTHER_NUMBER.is_match(written) {
        return None;
    }
    let range = whole(text, range.clone())?;
    let label = text.label(range.start);
    if label.names_something_else() || text.all[..range.start].ends_with(['/', '$', '€', '£', '#']) {
        return None;
    }
    let grouped = written.contains([' ', '-', ')'])
        && digits <= 12
        && written.split([' ', '-']).skip(1).all(|group| group.len() > 1);
    let shaped = NATIONAL.is_match(written) && (if written.starts_with('(') { 8 } else { 10 }..=11).contains(&digits);
    let labelled = label.has(&NOUNS, 3)
        || (grouped && (label.has(&NOUNS, 6) || label.has(&VERBS, 4)))
        || SUFFIXES.contains(&text.word_after(range.end).as_str());
    (shaped || labelled).then_some(range)
}
