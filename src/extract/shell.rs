//! Pages whose content appears only once their scripts have run.

use std::sync::LazyLock;

use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use regex::bytes::Regex;
use url::{Position, Url};
use xxhash_rust::xxh3::xxh3_64;

use super::{Extracted, Link};
use crate::base::bytes_pattern;
use crate::markdown::to_text;

/// Past this much Markdown a page has content, even if most of it is link targets.
const MAX_MARKDOWN_BYTES: usize = 4000;

/// A shell may carry a banner, a menu and a footer around its empty mount point.
const MAX_SHELL_BYTES: usize = 500;

/// Less than a sentence: all that stands beside a `noscript` notice when the notice is about the whole page.
const MAX_STUB_BYTES: usize = 50;

/// A pattern for raw HTML, which ignores case and may span lines.
fn markup(source: &str) -> Regex {
    bytes_pattern(&format!("(?is-u){source}"))
}

static SCRIPT: LazyLock<Regex> = LazyLock::new(|| markup(r"<script[\s>]"));

/// An element that frameworks mount on, holding nothing but markup and perhaps a word of patience.
static EMPTY_MOUNT: LazyLock<Regex> = LazyLock::new(|| {
    markup(concat!(
        r#"(?:<(?:div|main|section)\s(?:[^<>]*\s)?id\s*=\s*["']?"#,
        r"(?:app|root|q-app|__next|__nuxt|___gatsby|__docusaurus|svelte|swagger-ui|redoc[\w-]*|(?:app|react|vue)[-_]?(?:root|app|mount|container))",
        r#"(?:["'\s][^<>]*)?>|<(?:app-root|redoc|rapi-doc|elements-api)(?:\s[^<>]*)?>)"#,
        r"(?:\s|<!--[^>]*>|<(?:div|span|p|i|img)(?:\s[^<>]*)?>|</(?:span|p|i)>|(?:loading|please wait)[^<]{0,30})*",
        r"</(?:div|main|section|app-root|redoc|rapi-doc|elements-api)>",
    ))
});

static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| markup(r"\A(?:loading|please wait)(?: \w+){0,2}\W*\z"));

/// A sentence that asks for scripts.
static NOTICE: LazyLock<Regex> = LazyLock::new(|| {
    markup(concat!(
        r"(?:(?:please|need to|must|have to) (?:enable|activate|turn on|allow) javascript|\Aenable javascript",
        r"|(?:site|page|app|application) (?:requires|needs) javascript|work (?:\w+ )?without javascript",
        r"|javascript (?:is (?:required|disabled|not available)|must be enabled)|(?:need|have) javascript enabled)[^.<]*",
    ))
});

/// A notice that names one of these is about a part of the page.
static WIDGET: LazyLock<Regex> = LazyLock::new(|| markup(r"search|comment|\bform\b|video|\bmap\b|e-?mail"));

/// A longer page that has a few braces quotes them.
const MAX_TEMPLATE_BYTES: usize = 50_000;

/// A page of a site with a menu has more links within the site than this.
const FEW_LINKS: usize = 2;

static SCRIPT_SOURCE: LazyLock<Regex> =
    LazyLock::new(|| markup(r#"<script\s(?:[^<>]*\s)?src\s*=\s*["']?([^"'\s>?]+)"#));

/// A place for the content, with nothing in it but wrappers.
static EMPTY_REGION: LazyLock<Regex> = LazyLock::new(|| {
    markup(concat!(
        r#"<(?:(?:main|article)(?:\s[^<>]*)?|(?:div|section)\s(?:[^<>]*\s)?(?:id|class|role)\s*=\s*["']?"#,
        r#"(?:(?:main|page|doc|docs|post|article|app)[-_])?(?:content|article|main|body|post|view|outlet|app|root)(?:["'\s][^<>]*)?)>"#,
        r"(?:\s|<!--[^>]*>|<(?:div|span|p)(?:\s[^<>]*)?>|</(?:span|p)>|<h[12][^<>]*>[^<]*</h[12]>|(?:loading|please wait)[^<]{0,30})*",
        r"</(?:main|article|div|section)>",
    ))
});

static SCRIPT_REDIRECT: LazyLock<Regex> =
    LazyLock::new(|| markup(r"<script[^<>]*>[^<]*\blocation(?:\.href)?\s*(?:=[^=]|\.(?:replace|assign)\()"));

static MORE_BUTTON: LazyLock<Regex> =
    LazyLock::new(|| bytes_pattern(r"(?-u)>\s*(?:Load|Show) [Mm]ore(?: \w+)?\s*(?:</span>\s*)?</button>"));

/// Whether `html`, from which `page` was extracted, is an empty app shell or only asks for JavaScript.
pub fn needs_browser(html: &[u8], page: &Extracted) -> bool {
    let is_html = page.metadata.content_type == "text/html";
    if page.markdown.len() > MAX_MARKDOWN_BYTES || page.redirect.is_some() || !is_html || !SCRIPT.is_match(html) {
        return false;
    }
    let text = to_text(&page.markdown);
    let text = text.trim().as_bytes();
    if text.len() > MAX_SHELL_BYTES {
        return false;
    }
    page.markdown.trim().is_empty()
        || PLACEHOLDER.is_match(text)
        || EMPTY_MOUNT.is_match(html)
        || asks_for_scripts(if text.len() <= MAX_STUB_BYTES { html } else { text })
}

/// Whether `html` has a script, and an empty element for it to mount an app on.
pub fn has_mount_point(html: &[u8]) -> bool {
    SCRIPT.is_match(html) && EMPTY_MOUNT.is_match(html)
}

/// Weaker signs than those of a shell that scripts add content or links to a page. They are worth one rendering, which
/// shows whether they are right. Returns a digest of the signs and of the page's scripts, if there are any.
///
/// `is_start` for a start page, and `repeats_home` if `html` is byte for byte that of the start page.
pub fn script_signs(url: &Url, html: &[u8], page: &Extracted, is_start: bool, repeats_home: bool) -> Option<u64> {
    let site = &url[..Position::BeforePath];
    let is_onward = |link: &&Link| link.url.starts_with(site) && link.url != url.as_str();
    let (is_short, is_tiny) = (page.markdown.len() <= MAX_MARKDOWN_BYTES, page.markdown.len() <= MAX_SHELL_BYTES);
    // A long page that leads nowhere, such as a changelog, is no sign of a scripted menu, unless it is the start.
    let has_few_links = (is_short || is_start) && page.links.iter().filter(is_onward).nth(FEW_LINKS).is_none();
    let has_braces = page.markdown.len() <= MAX_TEMPLATE_BYTES && page.markdown.matches("{{").nth(1).is_some();
    let has_more = MORE_BUTTON.is_match(html);
    if !(is_short || has_few_links || has_braces || has_more || repeats_home)
        || page.redirect.is_some()
        || !SCRIPT.is_match(html)
    {
        return None;
    }
    let signs = [
        repeats_home,
        has_more,
        has_few_links && SCRIPT_SOURCE.is_match(html),
        has_braces && has_braces_in_prose(&page.markdown),
        is_short
            && (EMPTY_REGION.is_match(html) || page.markdown.lines().any(|line| PLACEHOLDER.is_match(line.as_bytes()))),
        is_tiny && SCRIPT_REDIRECT.is_match(html),
    ];
    let mut layout = Vec::from(signs.map(u8::from));
    for script in SCRIPT_SOURCE.captures_iter(html) {
        // Pages at different depths reach one script by different paths.
        layout.extend(script[1].rsplit(|&byte| byte == b'/').next().unwrap_or_default());
    }
    signs.contains(&true).then(|| xxh3_64(&layout))
}

/// Braces in code are the subject of the page.
fn has_braces_in_prose(markdown: &str) -> bool {
    let (mut is_in_code, mut count) = (false, 0);
    for event in Parser::new(markdown) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => is_in_code = true,
            Event::End(TagEnd::CodeBlock) => is_in_code = false,
            Event::Text(text) if !is_in_code => count += text.matches("{{").count(),
            _ => {}
        }
    }
    count > 1
}

/// Whether `html` stops in the middle of a document: inside a tag, or with its main elements still open.
pub fn is_cut_short(html: &[u8]) -> bool {
    static OPENING: LazyLock<Regex> = LazyLock::new(|| markup(r"<(?:main|article|div|table|pre)[\s>]"));
    static CLOSING: LazyLock<Regex> = LazyLock::new(|| markup(r"</(?:main|article|div|table|pre)\s*>"));
    static START: LazyLock<Regex> = LazyLock::new(|| markup(r"\A(?:\xEF\xBB\xBF)?\s*<(?:!doctype html|html)"));
    static END: LazyLock<Regex> = LazyLock::new(|| markup(r"</(?:body|html)\s*>"));
    let is_in_tag = memchr::memrchr(b'<', html) > memchr::memrchr(b'>', html);
    START.is_match(html)
        && !END.is_match(html)
        && (is_in_tag || OPENING.find_iter(html).count() > CLOSING.find_iter(html).count())
}

fn asks_for_scripts(text: &[u8]) -> bool {
    NOTICE.find_iter(text).any(|notice| !WIDGET.is_match(notice.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::extract::tests::html_page;

    fn is_shell(body: &str) -> bool {
        needs_browser(body.as_bytes(), &html_page("Acme", body))
    }

    #[test]
    fn shells_need_a_browser() {
        for body in [
            "<div id=x></div><script src=a.js></script>",
            "<div id=\"app\">Loading…</div><script src=a.js></script>",
            "<p>Acme, the home of anvils</p><div class=a id=root><div class=spinner></div></div><script src=a.js></script>",
            "<h1>Acme</h1><app-root></app-root><script src=a.js></script>",
            "<h1>Acme</h1><noscript>You need to enable JavaScript to run this app.</noscript><script src=a.js></script>",
        ] {
            assert!(is_shell(body), "{body}");
        }
    }

    #[test]
    fn braces_in_code_are_no_sign_of_a_template() {
        assert!(has_braces_in_prose("{{ price }} for {{ count }}"));
        assert!(!has_braces_in_prose("A `` ` `` opens `{{a}}` and `{{b}}`.\n\n```\n{{c}} {{d}}\n```"));
    }

    #[test]
    fn short_pages_do_not() {
        for body in [
            "<div id=app></div>",
            "<p>Back soon.</p><script src=a.js></script>",
            "<div id=app><h1>Hours</h1><p>Nine to five.</p></div><script src=a.js></script>",
            "<h1>Loading data from a file</h1><script src=a.js></script>",
            "<h1>Hi</h1><noscript>Please enable JavaScript to view the comments.</noscript><script src=a.js></script>",
        ] {
            assert!(!is_shell(body), "{body}");
        }
    }
}
