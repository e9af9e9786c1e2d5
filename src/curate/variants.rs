//! Versions and translations of a site, as its URLs show them.

use std::sync::LazyLock;

use regex::Regex;
use url::{Host, Url};

use crate::base::pattern;

static NUMBERED: LazyLock<Regex> = LazyLock::new(|| {
    let numbers = r"v\d{1,3}(?:\.(?:\d{1,3}|x)){0,2}|\d{1,4}(?:\.(?:\d{1,3}|x)){1,2}";
    pattern(&format!(r"(?i-u)^(?:{numbers})(?:-?(?:alpha|beta|rc)\.?\d*)?$"))
});
const CHANNELS: [&str; 3] = ["latest", "stable", "nightly"];
/// These name other things too, so they count only where a version is expected.
const BRANCHES: [&str; 7] = ["current", "dev", "devel", "next", "main", "master", "beta"];
const DOCS_FOLDERS: [&str; 4] = ["docs", "doc", "documentation", "manual"];

/// Codes that a folder or subdomain hardly ever has for another reason.
const PLAIN_LANGUAGES: &str = "en de fr es pt ja ko zh ru nl sv tr";
/// Codes that are also words, countries or file types (`it`, `uk`, `pl`), and so need a region after them.
const OTHER_LANGUAGES: &str = "ar bg bn ca cs da el et fa fi he hi hr hu id it lt lv ms nb no pl ro sk sl sr th uk vi";
const REGIONS: &str = "419 ae ar at au bd be bg br ca ch cl cn co cz de dk ee eg es fi fr gb gr hans hant hk hr hu id \
                       ie il in ir it jp kr lt lv mx my nl no nz ph pl pt ro rs ru sa se sg si sk th tr tw ua uk us vn za";
/// A locale stands this early in a path, as in `/product/docs/de/`.
const LOCALE_DEPTH: usize = 3;

fn listed(list: &str, code: &str) -> bool {
    list.split(' ').any(|known| known == code)
}

/// The first path segment that names a version, such as `v2`, `3.12` or `latest`.
pub(crate) fn version_of(url: &Url) -> Option<String> {
    let mut segments = url.path_segments()?.peekable();
    let mut expected = true;
    let mut after_docs = false;
    while let Some(segment) = segments.next() {
        let is_folder = segments.peek().is_some();
        let is_major = (1..=2).contains(&segment.len()) && segment.bytes().all(|byte| byte.is_ascii_digit());
        let named =
            CHANNELS.contains(&segment) || (expected && BRANCHES.contains(&segment)) || (after_docs && is_major);
        // A last segment is a page, such as the notes of release `1.2`, unless it can only be a version's root.
        if (NUMBERED.is_match(segment) || named) && (is_folder || after_docs || segment.starts_with('v')) {
            return Some(segment.to_owned());
        }
        after_docs = DOCS_FOLDERS.contains(&segment);
        expected = after_docs || locale(segment).is_some();
    }
    None
}

/// The language that a URL unmistakably names, as a tag in lower case.
pub(crate) fn language_of(url: &Url) -> Option<String> {
    let Some(Host::Domain(host)) = url.host() else { return url.host().and(language_in_path(url)) };
    let subdomain = host.split('.').next().filter(|_| host.matches('.').count() >= 2);
    language_in_path(url).or_else(|| locale(subdomain?))
}

fn language_in_path(url: &Url) -> Option<String> {
    url.path_segments()?.take(LOCALE_DEPTH).find_map(locale)
}

fn locale(name: &str) -> Option<String> {
    let tag = name.to_ascii_lowercase().replace('_', "-");
    let is_locale = match tag.split_once('-') {
        Some((language, region)) => {
            (listed(PLAIN_LANGUAGES, language) || listed(OTHER_LANGUAGES, language)) && listed(REGIONS, region)
        }
        None => listed(PLAIN_LANGUAGES, name),
    };
    is_locale.then_some(tag)
}

/// Whether a language tag is among the wanted ones, or none is named. `en` and `en-GB` match each other, and `en-US`
/// and `en-GB` do not.
pub(crate) fn language_matches(wanted: &[String], tag: &str) -> bool {
    let tag = subtags(tag);
    wanted.is_empty()
        || wanted.iter().any(|wanted| subtags(wanted).iter().zip(&tag).all(|(ours, theirs)| ours == theirs))
}

/// Sites name written Chinese by script or by region, as they please.
fn subtags(tag: &str) -> Vec<String> {
    let mut parts: Vec<_> = tag.trim().split(['-', '_']).map(str::to_ascii_lowercase).collect();
    if let [language, variant, ..] = &mut parts[..]
        && language == "zh"
    {
        match variant.as_str() {
            "cn" | "sg" => *variant = "hans".into(),
            "tw" | "hk" => *variant = "hant".into(),
            _ => {}
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        Url::parse("https://site.io").unwrap().join(text).unwrap()
    }

    #[test]
    fn versions() {
        let cases = [
            ("/v2/a", "v2"),
            ("/api/v2", "v2"),
            ("/3.12/library/", "3.12"),
            ("/en/latest/api/v1/", "latest"),
            ("/docs/15/a.html", "15"),
            ("/docs/next/a", "next"),
            ("/lib/2.x/", "2.x"),
        ];
        for (path, version) in cases {
            assert_eq!(version_of(&url(path)).as_deref(), Some(version), "{path}");
        }
        for path in [
            "/",
            "/blog/2024/05/a",
            "/page/2/",
            "/news/latest",
            "/releases/1.2",
            "/abs/2301.12345/",
            "/src/main/a",
            "/vim/",
        ] {
            assert_eq!(version_of(&url(path)), None, "{path}");
        }
    }

    #[test]
    fn languages() {
        let cases = [
            ("/de/a", "de"),
            ("/docs/pt_BR/a", "pt-br"),
            ("/it-it/", "it-it"),
            ("//ja.site.io/a", "ja"),
            ("http://127.0.0.1/fr", "fr"),
        ];
        for (path, language) in cases {
            assert_eq!(language_of(&url(path)).as_deref(), Some(language), "{path}");
        }
        for path in
            ["/it/helpdesk", "/go/", "/no-go/", "/to-do", "/a/b/c/de/", "//de.io/", "/de.html", "file:///de/a.html"]
        {
            assert_eq!(language_of(&url(path)), None, "{path}");
        }
    }

    #[test]
    fn tags_match_as_far_as_both_go() {
        let matches = |wanted: &str, tag| language_matches(&[wanted.to_owned()], tag);
        assert!(
            matches("en", "en-GB")
                && matches("EN_us", "en")
                && matches("zh-CN", "zh-Hans")
                && language_matches(&[], "de")
        );
        assert!(!matches("en-US", "en-GB") && !matches("zh-CN", "zh-TW") && !matches("e", "en"));
    }
}
