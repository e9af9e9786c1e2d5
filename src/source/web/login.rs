//! Tells a redirect to a login from an ordinary one.

use url::Url;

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
