//! Email addresses, and the passwords that stand before a URL's `@`.

use std::sync::LazyLock;

use regex::Regex;

use super::{Finding, secrets};
use crate::base::pattern;
use crate::markdown::is_unspaced;
use crate::record::PiiType;

/// The limits of RFC 5321.
const MAX_LOCAL_CHARS: usize = 64;
const MAX_DOMAIN_CHARS: usize = 255;

/// Reserved names, and the endings of files and units such as `logo@2x.png` and `getty@tty1.service`.
const NOT_TOP_LEVEL: [&str; 33] = [
    "example",
    "test",
    "invalid",
    "localhost",
    "local",
    "localdomain",
    "internal",
    "lan",
    "tld",
    "png",
    "jpg",
    "jpeg",
    "gif",
    "svg",
    "webp",
    "avif",
    "ico",
    "js",
    "mjs",
    "ts",
    "css",
    "json",
    "html",
    "txt",
    "yaml",
    "yml",
    "toml",
    "conf",
    "gz",
    "tgz",
    "service",
    "socket",
    "timer",
];
/// Mailboxes of no person, and the names that stand for the reader's own.
const NOBODY: [&str; 9] = ["password", "git", "noreply", "no-reply", "username", "you", "yourname", "your.name", "foo"];

static EXAMPLE_DOMAIN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?:^|\.)(?:example|(?:your|my|some|other)-?(?:domain|company|host|site|server|org|organi[sz]ation|app)",
        r"|domain|host|hostname|foo|bar)\.(?:co\.)?[a-z]+$"
    ))
});

pub(super) fn find(text: &str, found: &mut Vec<Finding>) {
    for at in memchr::memchr_iter(b'@', text.as_bytes()) {
        let domain = domain_at(&text[at + 1..]);
        if !is_real(domain) {
            continue;
        }
        if let Some(user) = url_user(&text[..at]) {
            let password = user.split_once(':').map(|(_, password)| password).filter(|word| secrets::is_password(word));
            found.extend(password.map(|word| Finding { kind: PiiType::Secret, range: at - word.len()..at }));
            continue;
        }
        let (local, end) = (local_before(&text[..at]), at + 1 + domain.len());
        let is_call = text[end..].starts_with("()");
        if !local.is_empty()
            && !is_call
            && !is_message_id(&text[..at - local.len()])
            && !NOBODY.iter().any(|name| local.eq_ignore_ascii_case(name))
        {
            found.push(Finding { kind: PiiType::Email, range: at - local.len()..end });
        }
    }
}

/// Chinese, Japanese and Korean words touch an address without a space.
fn is_letter(c: char) -> bool {
    c.is_alphanumeric() && !is_unspaced(c) && !matches!(c, '\u{AC00}'..='\u{D7A3}' | 'ー')
}

fn local_before(text: &str) -> &str {
    let chars = text.chars().rev().take(MAX_LOCAL_CHARS).take_while(|&c| is_letter(c) || "._+-'".contains(c));
    text[text.len() - chars.map(char::len_utf8).sum::<usize>()..].trim_start_matches(|c| !is_letter(c))
}

/// Whether an address after this text is the id of a mail, in its header or in an archive's URL.
fn is_message_id(before: &str) -> bool {
    let label = before.trim_end_matches([' ', '<', ':', '/', '=']).as_bytes();
    label.last_chunk::<10>().is_some_and(|label| label.eq_ignore_ascii_case(b"message-id"))
}

fn domain_at(text: &str) -> &str {
    let chars = text.chars().take(MAX_DOMAIN_CHARS).take_while(|&c| is_letter(c) || matches!(c, '.' | '-'));
    let run = &text[..chars.map(char::len_utf8).sum()];
    let run = run.split("..").next().unwrap_or(run).trim_end_matches(['.', '-']);
    // A word may be joined to the address by a dash.
    let last_dot = run.rfind('.').unwrap_or(0);
    run[last_dot..].find('-').map_or(run, |dash| &run[..last_dot + dash])
}

fn is_real(domain: &str) -> bool {
    let lower = domain.to_lowercase();
    let Some((name, top)) = lower.rsplit_once('.') else { return false };
    let is_top_level = (2..=24).contains(&top.len()) && top.chars().all(char::is_alphabetic);
    let is_version = name
        .split_once('.')
        .is_some_and(|(major, rest)| major.parse::<u32>().is_ok() && rest.starts_with(|c: char| c.is_ascii_digit()));
    !name.is_empty() && is_top_level && !is_version && !NOT_TOP_LEVEL.contains(&top) && !EXAMPLE_DOMAIN.is_match(&lower)
}

/// The `user` or `user:password` of the URL that `text` ends in.
fn url_user(text: &str) -> Option<&str> {
    let chars = text.chars().rev().take(MAX_DOMAIN_CHARS).take_while(|&c| !c.is_whitespace() && !"/?|\"`]".contains(c));
    let (before, user) = text.split_at(text.len() - chars.map(char::len_utf8).sum::<usize>());
    before.ends_with("://").then_some(user)
}
