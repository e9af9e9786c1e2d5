//! Private keys, and access tokens of well-known shapes.

use std::sync::LazyLock;

use regex::Regex;

use super::Finding;
use crate::base::pattern;
use crate::record::PiiType;

/// A token that is known by what precedes it is the last group of its pattern.
const TOKENS: [&str; 16] = [
    r"A[KS]IA[A-Z0-9]{16}\b",
    r#"(?:aws_secret_access_key|AWS_SECRET_ACCESS_KEY|SecretAccessKey)["' ]*[=:]["' ]*([A-Za-z0-9/+]{40})"#,
    r"gh[pousr]_[A-Za-z0-9]{30,}",
    r"github_pat_\w{40,}",
    r"glpat-[\w-]{20,}",
    r"xox[abeprs]-[0-9]+-[A-Za-z0-9-]{10,}",
    r"hooks\.slack\.com/services/(T[A-Z0-9]+/B[A-Z0-9]+/[A-Za-z0-9]{20,})",
    r"(?:[sr]k_live|[sr]k_test|whsec)_[A-Za-z0-9]{20,}",
    r"AIza[\w-]{35}",
    r"sk-(?:(?:proj|ant|svcacct|admin|or)-[\w-]{32,}|[A-Za-z0-9]{32,})",
    r"(?:npm|hf|apify_api|shpat|dop_v1)_[A-Za-z0-9]{32,}",
    r"pypi-AgE[\w-]{50,}",
    r"SG\.[\w-]{22}\.[\w-]{43}",
    r"AccountKey=([A-Za-z0-9/+]{86}==)",
    r"eyJ[\w-]{10,}\.eyJ[\w-]{8,}\.[\w-]{20,}",
    // The lines of a key may be indented, quoted, or joined by the `\n` of a JSON string.
    concat!(
        r"-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----(?:[\s>\\]+(?:Proc-Type|DEK-Info|Version|Comment): [ -~]*)*",
        r#"(?:[\s>\\"',]|\\[rn])*[A-Za-z0-9+/=]{20,}"#,
        r#"(?:[A-Za-z0-9+/=\s>\\"',.]*-----END [A-Z ]*PRIVATE KEY(?: BLOCK)?-----|(?:[\s>\\]+[A-Za-z0-9+/=]{20,})*)"#
    ),
];

static TOKEN: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("(?-u){}", TOKENS.join("|"))));

pub(super) fn find(text: &str, found: &mut Vec<Finding>) {
    for groups in TOKEN.captures_iter(text) {
        let Some(token) = groups.iter().flatten().last() else { continue };
        let is_key = token.as_str().starts_with('-');
        let in_word = text[..token.start()].ends_with(|c: char| c.is_ascii_alphanumeric());
        if is_key || !(in_word || is_placeholder(token.as_str())) {
            found.push(Finding { kind: PiiType::Secret, range: token.range() });
        }
    }
}

fn is_placeholder(token: &str) -> bool {
    let lower = token.to_ascii_lowercase();
    let is_filler = lower.as_bytes().windows(10).any(|run| run.iter().all(|&byte| byte == run[0]));
    is_filler || ["example", "xxxxx", "your_", "your-", "redacted"].iter().any(|word| lower.contains(word))
}

/// Whether what stands for the password in a URL is one, and not a variable or a word such as `secret`.
pub(super) fn is_password(word: &str) -> bool {
    let is_variable = word.starts_with(['$', '<', '{', '[', '%', '*']);
    let is_name = word.chars().all(|c| c.is_ascii_alphabetic() || matches!(c, '_' | '-'))
        && ["pass", "pwd", "secret", "token", "key"].iter().any(|name| word.to_ascii_lowercase().contains(name));
    word.len() >= 6 && !is_variable && !is_name && !is_placeholder(word)
}
