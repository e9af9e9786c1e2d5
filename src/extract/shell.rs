//! Pages whose content appears only once their scripts have run.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Extracted;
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
