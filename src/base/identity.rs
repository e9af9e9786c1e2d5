//! URL identity: which spellings name the same page.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex::Regex;
use url::{Position, Url};

use super::pattern;

const TRACKING_PREFIXES: [&str; 5] = ["utm_", "mtm_", "pk_", "hsa_", "__hs"];

const TRACKING_NAMES: [&str; 21] = [
    "gclid",
    "gclsrc",
    "dclid",
    "gbraid",
    "wbraid",
    "fbclid",
    "msclkid",
    "yclid",
    "twclid",
    "ttclid",
    "igshid",
    "srsltid",
    "mc_cid",
    "mc_eid",
    "mkt_tok",
    "_ga",
    "_gl",
    "_hsenc",
    "_hsmi",
    "phpsessid",
    "jsessionid",
];

/// These name a session only with a long random value. With a short one, `sid` may as well name a story.
const SESSION_NAMES: [&str; 10] =
    ["sid", "s", "sessid", "sessionid", "session_id", "session", "oscsid", "zenid", "cftoken", "aspsessionid"];
/// PHP's shortest. A database's object ids have 24 characters.
const SHORTEST_SESSION_ID: usize = 26;

/// How Java and ASP.NET servers put a session into a path.
static SESSION_IN_PATH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i);(?:jsessionid|phpsessid|sessionid|sid)=[^/;]*|/\((?:[a-z]\([\w-]+\))*S\(\w{24}\)(?:[a-z]\([\w-]+\))*\)",
    )
});

/// The URL to fetch for a link: without a login, a session id, tracking parameters, or a fragment that is no hash route.
pub fn clean(mut url: Url) -> Url {
    drop_login(&mut url);
    if !is_hash_route(&url) {
        url.set_fragment(None);
    }
    if let Cow::Owned(path) = path_without_session(&url) {
        url.set_path(&path);
    }
    if let Some(query) = url.query() {
        let is_kept = |pair: &&str| url.scheme() != "file" && !pair.is_empty() && !is_tracking(pair);
        let kept = query.split('&').filter(is_kept).collect::<Vec<_>>().join("&");
        url.set_query(Some(kept.as_str()).filter(|kept| !kept.is_empty()));
    }
    url
}

fn path_without_session(url: &Url) -> Cow<'_, str> {
    let may_have_one = is_web(url) && url.path().contains([';', '(']);
    if may_have_one { SESSION_IN_PATH.replace_all(url.path(), "") } else { url.path().into() }
}

/// Takes any `user:password@` out of `url`, and says whether there was one.
pub fn drop_login(url: &mut Url) -> bool {
    (!url.username().is_empty() || url.password().is_some()) && url.set_username("").and(url.set_password(None)).is_ok()
}

/// What follows the path's last slash, still escaped. Empty if the URL names a folder.
pub fn last_segment(url: &Url) -> &str {
    url.path().rsplit('/').next().unwrap_or_default()
}

/// Whether the query of `target` says where the visitor came `from`.
pub fn names_way_back(target: &Url, from: &Url) -> bool {
    let path = percent_encoding::percent_decode_str(from.path()).decode_utf8_lossy();
    target.query_pairs().any(|(_, value)| value.contains(&*path))
}

pub fn is_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// Host and port without `www.`: what the http, https and `www.` forms of a site share.
pub fn site_name(url: &Url) -> &str {
    let name = &url[Position::BeforeHost..Position::AfterPort];
    name.strip_prefix("www.").unwrap_or(name)
}

/// The path of a `file:` URL.
pub fn path_of(url: &Url) -> Option<PathBuf> {
    (url.scheme() == "file").then(|| url.to_file_path().ok()).flatten()
}

/// Whether the fragment names a page of a client-side app (`#/guide`), not a place in this one (`#install`).
pub fn is_hash_route(url: &Url) -> bool {
    route(url).is_some()
}

/// The route without its marks and without a place in it (`?id=setup`, `#setup`). The root route is the page itself.
fn route(url: &Url) -> Option<String> {
    let fragment = url.fragment().filter(|fragment| fragment.starts_with(['/', '!']))?;
    let route = fragment.trim_start_matches(['!', '/']).split('#').next()?;
    let (path, query) = route.split_once('?').unwrap_or((route, ""));
    let query = sorted_query(query, |pair| !pair.starts_with("id="));
    Some(format!("{}{query}", normalize_escapes(path.trim_end_matches('/')))).filter(|route| !route.is_empty())
}

/// The identity of a page. `/a`, `/a/` and `/a/index.html` share one; `/A` and `/a?page=2` do not.
pub fn key(url: &Url) -> String {
    let mut key = format!("{}://{}", url.scheme(), &url[Position::BeforeHost..Position::AfterPort]);
    let path = bare_path(url);
    key.push_str(if path.is_empty() { "/" } else { &path });
    key.push_str(&sorted_query(url.query().filter(|_| url.scheme() != "file").unwrap_or_default(), |_| true));
    if let Some(route) = route(url) {
        key.push_str("#/");
        key.push_str(&route);
    }
    key
}

/// A 128-bit hash that replaces a URL or key in sets, to save memory. Collisions are too rare to matter.
pub fn digest(text: &str) -> u128 {
    xxhash_rust::xxh3::xxh3_128(text.as_bytes())
}

/// The path without trailing slashes or index file, so empty for the root.
pub fn bare_path(url: &Url) -> String {
    // A server picks one index file for a folder. On a disk, each is a file of its own.
    let indexes: &[&str] =
        if url.scheme() == "file" { &["/index.html"] } else { &["/index.html", "/index.htm", "/index.php"] };
    let mut path = normalize_escapes(&path_without_session(url));
    while let Some(shorter) = indexes.iter().chain(&["/"]).find_map(|ending| path.strip_suffix(ending)) {
        path.truncate(shorter.len());
    }
    path
}

/// The identity that a page shares with its Markdown twin: `/a.html`, `/a.md`, `/a.html.md` and `/a/index.md`.
pub fn twin_key(key: &str) -> &str {
    let key = [".md", ".html", "/index"].iter().fold(key, |key, ending| key.strip_suffix(ending).unwrap_or(key));
    key.trim_end_matches('/')
}

/// One spelling for each byte: unreserved characters plain, and what a URL cannot hold escaped, in upper case.
pub fn normalize_escapes(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        let escaped = (byte == b'%').then(|| hex::decode(text.get(at + 1..at + 3)?).ok()).flatten();
        let (byte, is_plain) = match escaped.as_deref() {
            Some(&[byte]) => {
                bytes.nth(1);
                (byte, byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
            }
            _ => (byte, byte.is_ascii_graphic() && !b"%\"<>`{}|^'".contains(&byte)),
        };
        if is_plain {
            normal.push(char::from(byte));
        } else {
            write!(normal, "%{byte:02X}").expect("a string takes any text");
        }
    }
    normal
}

/// `?` and the pairs by name, or nothing. The values of one name keep their order, which may matter.
fn sorted_query(query: &str, is_kept: impl Fn(&str) -> bool) -> String {
    let pairs = query.split('&').map(normalize_escapes);
    let mut pairs: Vec<String> = pairs.filter(|pair| !pair.is_empty() && !is_tracking(pair) && is_kept(pair)).collect();
    pairs.sort_by(|a, b| name_of(a).cmp(name_of(b)));
    pairs.dedup();
    if pairs.is_empty() { String::new() } else { format!("?{}", pairs.join("&")) }
}

fn name_of(pair: &str) -> &str {
    pair.split('=').next().unwrap_or_default()
}

fn is_tracking(pair: &str) -> bool {
    let name = name_of(pair).to_ascii_lowercase();
    let value = pair.split_once('=').map_or("", |(_, value)| value);
    let is_random = value.len() >= SHORTEST_SESSION_ID
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && value.contains(|letter: char| letter.is_ascii_digit());
    is_random && SESSION_NAMES.contains(&name.as_str())
        || TRACKING_NAMES.contains(&name.as_str())
        || TRACKING_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key_of(url: &str) -> String {
        key(&Url::parse(url).unwrap())
    }

    #[test]
    fn spellings_of_one_page_share_a_key() {
        for rest in ["/a", "/a/", "/a/index.html", "/%61", "/a?utm_source=x", "/a#install", "/a?", "/b/../a", "/a/#/"] {
            assert_eq!(key_of(&format!("HTTP://user:pw@Site.example:80{rest}")), "http://site.example/a", "{rest}");
        }
        assert_eq!(key_of("http://s/?b=2&a=1&a=1"), "http://s/?a=1&b=2");
        assert_eq!(key_of("http://s/#!/guide/?id=setup"), "http://s/#/guide");
    }

    #[test]
    fn a_session_id_is_no_part_of_a_page() {
        let id = "0f3a9c1d5e7b2a4c6d8e0f1a";
        for rest in [format!("/a;jsessionid={id}.node1"), format!("/(S({id}))/a"), format!("/a?sid={id}77")] {
            assert_eq!(clean(format!("http://s{rest}").parse().unwrap()).as_str(), "http://s/a");
            assert_eq!(key_of(&format!("http://s{rest}")), "http://s/a");
        }
        ["http://s/a?session=0f3a9c1d5e7b2a4c6d8e0f1a", "http://s/a;v=2", "http://s/Mercury_(planet)"]
            .iter()
            .for_each(|url| assert_eq!(key_of(url), *url));
    }

    #[test]
    fn different_pages_do_not() {
        for rest in ["/A", "/a?page=2", "/a.html", "/a#/guide", "/a%2Fb"] {
            assert_ne!(key_of(&format!("http://s{rest}")), "http://s/a", "{rest}");
        }
    }

    #[test]
    fn normalizing_twice_changes_nothing() {
        let pieces = [
            "/",
            "//",
            "a",
            "B",
            ".",
            "..",
            "%",
            "%2e",
            "%2F",
            "%41",
            "%25",
            "4",
            "1",
            "é",
            " ",
            "?",
            "&",
            "=",
            "#",
            "#/",
            "!",
            "index.html",
            "%69ndex.html",
            "utm_x",
            "%75tm_y",
            "id=",
            "+",
            "'",
            "\\",
            "|",
            "^",
            "{",
            ";",
        ];
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..20_000 {
            let rest: String = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let url = Url::parse(&format!("https://site.example/{rest}")).unwrap();
            let once = key(&url);
            assert_eq!(key_of(&once), once, "{url}");
            assert_eq!(key(&clean(url.clone())), once, "{url}");
        }
    }
}
