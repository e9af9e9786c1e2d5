//! Tells the ways into and out of a session from ordinary URLs: logins, consent pages and log-out links.

use std::sync::LazyLock;

use regex::Regex;
use url::Url;

use crate::base::{identity, pattern};

static LOG_OUT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)\A(?:user|special:user)?(?:(?:log|sign)[-_ ]?(?:me )?(?:out|off)|abmelden|ausloggen|(?:se )?d[eé]connex?(?:ion|cter)",
        r"|cerrar[-_ ]sesi[oó]n|uitloggen|выйти|выход|ログアウト|退出登录|로그아웃)\z",
    ))
});

/// Whether the target is a login page. Unlike a manual's page on logins, it is in another section or has a query.
pub fn leads_to_login(from: &Url, target: &Url) -> bool {
    const NAMES: [&str; 8] = ["login", "log-in", "signin", "sign-in", "sign_in", "sso", "authorize", "wp-login"];
    let segments =
        |url: &Url| url.path().split(['/', '.']).filter(|part| !part.is_empty()).map(str::to_lowercase).collect();
    let (before, after): (Vec<String>, Vec<String>) = (segments(from), segments(target));
    let names_login = |segments: &[String]| segments.iter().any(|segment| NAMES.contains(&segment.as_str()));
    let is_new_host = target.host() != from.host();
    let is_login_host =
        ["login.", "sso.", "auth.", "accounts."].iter().any(|name| target.authority().starts_with(name));
    !names_login(&before)
        && (is_new_host && is_login_host
            || names_login(&after) && (is_new_host || target.query().is_some() || before.first() != after.first()))
}

/// Whether the target is a page that asks for consent before it sends the visitor back.
pub fn leads_to_consent(from: &Url, target: &Url) -> bool {
    let names_consent = |url: &Url| url[..url::Position::AfterPath].to_lowercase().contains("consent");
    names_consent(target) && !names_consent(from) && identity::names_way_back(target, from)
}

/// Whether a link's `text` is the usual one for ending a session.
pub fn says_log_out(text: &str) -> bool {
    LOG_OUT.is_match(text.trim())
}

/// Whether `url` may end a session. A manual's page on a `logout` command looks alike, so it is refused only if the
/// crawl `has_login`, and so has something to lose.
pub fn is_log_out(url: &Url, has_login: bool) -> bool {
    const ACCOUNT_FOLDERS: [&str; 7] = ["account", "accounts", "user", "users", "auth", "session", "sessions"];
    let is_action = |name: &str| matches!(name, "action" | "do" | "mode" | "op" | "cmd" | "act" | "title");
    if url.query_pairs().any(|(name, value)| says_log_out(&name) || is_action(&name) && says_log_out(&value)) {
        return true;
    }
    let mut segments = url.path().rsplit('/').filter(|segment| !segment.is_empty());
    let last = segments.next().unwrap_or_default();
    let (name, extension) = last.split_once('.').unwrap_or((last, ""));
    let is_by_account =
        segments.next().is_none_or(|folder| ACCOUNT_FOLDERS.contains(&folder) && segments.next().is_none());
    says_log_out(name)
        && !matches!(extension, "html" | "htm" | "md")
        && (has_login || is_by_account || url.query().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_out_url_is_told_from_a_page_about_logging_out() {
        for (path, without_login, with_login) in [
            ("/logout", true, true),
            ("/users/sign_out", true, true),
            ("/wp-login.php?action=logout&_wpnonce=1", true, true),
            ("/index.php?title=Special:UserLogout", true, true),
            ("/app/v2/logoff.do", false, true),
            ("/docs/cli/logout", false, true),
            ("/docs/logout.html", false, false),
            ("/docs/how-to-log-out", false, false),
            ("/search?q=logout", false, false),
        ] {
            let url = Url::parse(&format!("https://site.example{path}")).unwrap();
            assert_eq!((is_log_out(&url, false), is_log_out(&url, true)), (without_login, with_login), "{path}");
        }
    }
}
