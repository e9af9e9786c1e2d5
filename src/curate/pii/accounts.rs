//! Card numbers, IBANs and social security numbers.

use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use regex::Regex;

use super::Finding;
use super::context::{Text, digits_of, matches_in};
use crate::base::pattern;
use crate::record::PiiType;

static CARD: LazyLock<Regex> = LazyLock::new(|| {
    let grouped = |gap: &str| {
        format!(r"\d{{4}}{gap}(?:\d{{6}}{gap}\d{{4,5}}|\d{{4}}{gap}\d{{4}}(?:{gap}\d{{1,4}}(?:{gap}\d{{3}}\b)?)?)")
    };
    pattern(&format!(r"(?-u)\b(?:\d{{12,19}}|{}|{})\b", grouped(" "), grouped("-")))
});

const CARD_CUES: [&str; 20] = [
    "card",
    "cards",
    "cc",
    "pan",
    "credit",
    "debit",
    "visa",
    "mastercard",
    "maestro",
    "amex",
    "jcb",
    "diners",
    "kreditkarte",
    "karte",
    "carte",
    "tarjeta",
    "cartão",
    "карт",
    "卡",
    "カード",
];

/// The first four digits and the lengths of the big networks' cards. Such a number needs no label.
const ISSUERS: [(RangeInclusive<u16>, &[usize]); 13] = [
    (4000..=4999, &[16, 19]), // Visa
    (5100..=5599, &[16]),     // Mastercard
    (2221..=2720, &[16]),
    (2200..=2204, &[16, 19]), // Mir
    (3400..=3499, &[15]),     // American Express
    (3700..=3799, &[15]),
    (3000..=3059, &[14]), // Diners Club
    (3600..=3699, &[14]),
    (3800..=3999, &[14]),
    (3528..=3589, &[16, 19]), // JCB
    (6011..=6011, &[16, 19]), // Discover
    (6440..=6599, &[16, 19]),
    (6200..=6299, &[16, 17, 18, 19]), // UnionPay
];

pub(super) fn find_cards(text: &Text<'_>, number: Range<usize>, found: &mut Vec<Finding>) {
    if digit_count(&text.all[number.clone()]) < 12 {
        return;
    }
    for range in matches_in(&CARD, text, number.clone()) {
        // The last group may be the security code or the month of expiry.
        let shorter = text.all[range.clone()].rfind(' ').filter(|&at| at >= 19).map(|at| range.start..range.start + at);
        let card = [Some(range), shorter].into_iter().flatten().find(|range| is_card(text, range, &number));
        found.extend(card.map(|range| Finding { kind: PiiType::CreditCard, range }));
    }
}

fn digit_count(number: &str) -> usize {
    number.bytes().filter(u8::is_ascii_digit).count()
}

fn is_card(text: &Text<'_>, range: &Range<usize>, number: &Range<usize>) -> bool {
    let digits = digits_of(&text.all[range.clone()]);
    let (Ok(issuer), Ok(value)) = (digits[..4].parse::<u16>(), digits.parse::<u64>()) else { return false };
    if !passes_luhn(&digits) || value.is_power_of_two() || (value + 1).is_power_of_two() {
        return false;
    }
    let label = text.label(range.start);
    if label.names_something_else() {
        return false;
    }
    if label.has(&CARD_CUES, 5) {
        // Maestro, and the lengths and ranges that the big networks once used.
        return matches!(issuer, 2200..=6999) || (matches!(issuer, 1800 | 2131) && digits.len() == 15);
    }
    let in_series = number.len() > range.len() + 12 && text.all[range.clone()].contains(' ');
    let in_path_or_negative = text.all[..range.start].ends_with(['/', '-']);
    let known = ISSUERS.iter().any(|(issuers, lengths)| issuers.contains(&issuer) && lengths.contains(&digits.len()));
    known && !in_series && !in_path_or_negative
}

fn passes_luhn(digits: &str) -> bool {
    let weighed = digits.bytes().rev().enumerate().map(|(place, digit)| {
        let value = u32::from(digit - b'0') << (place % 2);
        value / 10 + value % 10
    });
    weighed.sum::<u32>() % 10 == 0
}

static SSN: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?-u)\b(?:\d{3}-\d\d-\d{4}|\d{3} \d\d \d{4}|\d{9})\b"));

pub(super) fn find_ssns(text: &Text<'_>, number: Range<usize>, found: &mut Vec<Finding>) {
    if digit_count(&text.all[number.clone()]) < 9 {
        return;
    }
    for range in matches_in(&SSN, text, number) {
        let written = &text.all[range.clone()];
        let digits = digits_of(written);
        let never_issued = matches!(&digits[..3], "000" | "666")
            || digits.starts_with('9')
            || &digits[3..5] == "00"
            || &digits[5..] == "0000";
        let label = text.label(range.start);
        let called_ssn = label.has(&["ssn", "ssns"], 4) || (label.has(&["social"], 5) && label.has(&["security"], 4));
        if !never_issued && (called_ssn || (written.contains('-') && !label.names_something_else())) {
            found.push(Finding { kind: PiiType::Ssn, range });
        }
    }
}

/// The countries of the IBAN registry, by the length of their numbers.
const IBAN_COUNTRIES: [(usize, &str); 18] = [
    (15, "NO"),
    (16, "BE"),
    (18, "DK FI FK FO GL NL SD"),
    (19, "MK SI"),
    (20, "AT BA EE KZ LT LU MN XK"),
    (21, "CH HR LI LV"),
    (22, "BG BH CR DE GB GE IE ME RS VA"),
    (23, "AE GI IL IQ OM SO TL"),
    (24, "AD CZ ES MD PK RO SA SE SK TN VG"),
    (25, "LY PT ST"),
    (26, "IS TR"),
    (27, "BI DJ FR GR IT MC MR SM"),
    (28, "AL AZ BY CY DO GT HN HU LB NI PL SV"),
    (29, "BR EG PS QA UA"),
    (30, "JO KW MU YE"),
    (31, "MT SC"),
    (32, "LC"),
    (33, "RU"),
];

/// Finds the IBAN whose check digits are at `digits`.
pub(super) fn find_iban(text: &str, digits: usize, found: &mut Vec<Finding>) {
    let Some((before, rest)) = digits.checked_sub(2).map(|start| text.as_bytes().split_at(start)) else { return };
    let [first, second, _, b'0'..=b'9', after @ ..] = rest else { return };
    let group = after.strip_prefix(b" ").or(after.strip_prefix(b"-")).unwrap_or(after).first_chunk::<4>();
    if first.is_ascii_alphabetic()
        && second.is_ascii_alphabetic()
        && !before.last().is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && group.is_some_and(|group| group.iter().all(u8::is_ascii_alphanumeric))
        && let Some(length) = iban_length(rest)
    {
        found.push(Finding { kind: PiiType::Iban, range: before.len()..before.len() + length });
    }
}

/// The bytes that the IBAN at the start of `text` takes, gaps included.
fn iban_length(text: &[u8]) -> Option<usize> {
    let is_country = |code: &str| code.as_bytes().eq_ignore_ascii_case(&text[..2]);
    let &(length, _) = IBAN_COUNTRIES.iter().find(|(_, countries)| countries.split(' ').any(is_country))?;
    let (mut values, mut at) = (Vec::with_capacity(length), 0);
    while values.len() < length {
        at += usize::from(matches!(text.get(at)?, b' ' | b'-'));
        values.push(char::from(*text.get(at)?).to_digit(36)?);
        at += 1;
    }
    values.rotate_left(4);
    let remainder = values.iter().fold(0, |rest, &value| (rest * if value < 10 { 10 } else { 100 } + value) % 97);
    // One hash in 97 that begins like an IBAN has its checksum too, but has far more letters.
    let mostly_digits = values.iter().filter(|&&value| value < 10).count() * 2 > length;
    let is_hex = text[..at].iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f' | b'-'))
        && text[2..at].iter().any(u8::is_ascii_lowercase);
    (remainder == 1 && mostly_digits && !is_hex && !text.get(at).is_some_and(u8::is_ascii_alphanumeric)).then_some(at)
}
