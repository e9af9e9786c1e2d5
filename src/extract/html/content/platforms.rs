//! The docs platforms whose layout is known, one row each.

use std::sync::{LazyLock, OnceLock};

use crate::extract::html::dom::Node;
use crate::extract::html::selectors::SelectorSet;

struct Row {
    name: &'static str,
    /// What its `generator` meta element contains, in lower case.
    generator: Option<&'static str>,
    /// Elements that only this platform makes.
    marks: &'static str,
    /// Where the content is, best first. Themes of one platform differ here.
    content: &'static [&'static str],
    /// What is not content, within that.
    furniture: &'static str,
}

/// A platform that is built on another comes before it.
const ROWS: [Row; 23] = [
    Row {
        name: "docusaurus",
        generator: Some("docusaurus"),
        marks: "#__docusaurus",
        content: &[".theme-doc-markdown", "main article"],
        furniture: ".theme-doc-toc-mobile, .theme-doc-breadcrumbs, .theme-doc-footer, .theme-doc-version-badge",
    },
    Row {
        name: "gitbook",
        generator: Some("gitbook"),
        marks: ".gitbook-root, .book-body .page-inner",
        content: &[".markdown-section", ".page-inner section.normal", "main"],
        furniture: "nav, main > .whitespace-pre-wrap + div, main > .whitespace-pre-wrap + div + div",
    },
    Row {
        name: "mkdocs-material",
        generator: Some("mkdocs-material"),
        marks: ".md-content__inner",
        content: &[".md-content__inner"],
        furniture: ".md-content__button, .md-source-file, .md-feedback, .md-tags, #__comments",
    },
    Row {
        name: "mkdocs",
        generator: Some("mkdocs"),
        marks: "#mkdocs_search_modal, #mkdocs-search-query, .rst-content .mkdocs",
        content: &["[role=main]"],
        furniture: "",
    },
    Row {
        name: "sphinx",
        generator: Some("sphinx"),
        marks: ".sphinxsidebar, .rst-content, #furo-main-content, .bd-article, #documentation_options, \
                script[src*='_static/documentation_options.js'], script[src*='_static/doctools.js']",
        content: &["[itemprop=articleBody], #furo-main-content, .bd-article", "div.body", "[role=main]", "#yui-main"],
        furniture: ".viewcode-link, .prev-next-area, .sphx-glr-download-link-note",
    },
    Row {
        name: "mdbook",
        generator: Some("mdbook"),
        marks: "#mdbook-content, #mdbook-sidebar, .sidebar-scrollbox, mdbook-sidebar-scrollbox",
        content: &["main"],
        furniture: "span.boring, pre > .buttons",
    },
    Row {
        name: "rustdoc",
        generator: Some("rustdoc"),
        marks: "body.rustdoc",
        content: &["#main-content", "#main"],
        furniture: "a.src, a.srclink, a.tooltip, a.test-arrow, summary.hideme, .rustdoc-breadcrumbs, .out-of-band, \
                    .sub-heading, .rightside, .src-line-numbers, #blanket-implementations, \
                    #blanket-implementations-list",
    },
    Row {
        name: "vitepress",
        generator: Some("vitepress"),
        marks: "#VPContent",
        content: &["main .vp-doc", ".VPHome"],
        furniture: "span.lang",
    },
    Row {
        name: "starlight",
        generator: Some("starlight"),
        marks: ".sl-markdown-content",
        content: &["main"],
        furniture: "main footer, .sl-banner",
    },
    Row {
        name: "nextra",
        generator: Some("nextra"),
        marks: ".nextra-content, .nextra-sidebar-container, .nextra-sidebar, .nextra-toc, .nextra-navbar",
        content: &["article main", "article"],
        furniture: ".nextra-breadcrumb, main > div:has(> a[title] > svg)",
    },
    Row {
        name: "mintlify",
        generator: Some("mintlify"),
        marks: "#content-area .mdx-content",
        content: &["#content-area"],
        furniture: "#pagination, #page-context-menu, .eyebrow, .feedback-toolbar, .chat-assistant-floating-input, \
                    footer",
    },
    Row {
        name: "fumadocs",
        generator: None,
        marks: "#nd-page",
        content: &["article#nd-page", "#nd-page article"],
        furniture: "article > div:has(+ h1), article > div:has(> a > div > svg + p), article > div:has(> a > div > p + svg)",
    },
    Row { name: "redoc", generator: None, marks: "body > * > .redoc-wrap", content: &[".api-content"], furniture: "" },
    Row {
        name: "swagger-ui",
        generator: None,
        marks: "body > * > .swagger-ui",
        content: &[".swagger-ui"],
        furniture: ".topbar, .try-out, .auth-wrapper, .response-control-media-type__accept-message, ul.tab",
    },
    Row {
        name: "docsy",
        generator: None,
        marks: ".td-main .td-content",
        content: &[".td-content"],
        furniture: ".td-page-meta, .td-page-meta__lastmod, .feedback--title, .feedback--response, .d-print-none, \
                    .reading-time, #pre-footer",
    },
    Row {
        name: "antora",
        generator: Some("antora"),
        marks: "main.article article.doc",
        content: &["article.doc"],
        furniture: "nav.pagination, aside.toc, .source-toolbox",
    },
    Row {
        name: "docbook",
        generator: Some("docbook"),
        marks: "body > .navheader, body > .NAVHEADER, body > .refentry, .navheader + div + .navfooter",
        content: &["body:has(> .navheader), body:has(> .NAVHEADER), body:has(> .refentry)", ".navheader + div"],
        furniture: ".navheader, .navfooter, .NAVHEADER, .NAVFOOTER, table.navigation, body > .footer",
    },
    Row {
        name: "javadoc",
        generator: Some("javadoc"),
        marks: "a[name='navbar.top'], a[name=navbar_top], .top-nav#navbar-top",
        content: &["main", "body"],
        furniture: ".topNav, .subNav, .bottomNav, .legalCopy, .table-tabs, nav.toc",
    },
    Row {
        name: "doxygen",
        generator: Some("doxygen"),
        marks: "link[href$='doxygen.css']",
        content: &["#doc-content", "body:has(> .contents)"],
        furniture: "#top, #MSearchSelectWindow, #MSearchResultsWindow, #nav-path, .header > .summary, .footer, \
                    .ttc, .permalink, .tabs, .tabs2, .navpath, .levels",
    },
    Row {
        name: "mdn",
        generator: None,
        marks: "article.main-page-content, .reference-layout__body",
        content: &[".main-page-content", "main"],
        furniture: ".metadata, .article-footer, .example-header, .baseline-indicator, .bc-data, .reference-toc, \
                    .reference-layout__toc, .reference-layout__sidebar, pre.hidden",
    },
    Row {
        name: "mediawiki",
        generator: Some("mediawiki"),
        marks: "#mw-content-text",
        content: &["#firstHeading, #mw-content-text"],
        furniture: ".mw-editsection, #toc, .toc, .navbox, .vertical-navbox, .sidebar, .noprint, .printfooter, \
                    .mw-jump-link, .ambox, .sistersitebox, .mw-empty-elt, .catlinks",
    },
    Row {
        name: "asciidoc",
        generator: Some("asciidoc"),
        marks: "",
        content: &["body:has(> #header):has(> #content)"],
        furniture: "#footer, #toc.toc2",
    },
    Row {
        name: "texinfo",
        generator: Some("texi2"),
        marks: "meta[content^=makeinfo]",
        content: &["body"],
        furniture: "div.header, table.header, .nav-panel, div.node",
    },
];

static MARKS: LazyLock<SelectorSet> = LazyLock::new(|| SelectorSet::new(ROWS.iter().map(|row| row.marks)));

/// Each row's content and furniture selectors, compiled when a page first needs them.
static COMPILED: [OnceLock<(SelectorSet, SelectorSet)>; ROWS.len()] = [const { OnceLock::new() }; ROWS.len()];

#[derive(Clone, Copy)]
pub struct Platform(usize);

impl Platform {
    pub fn recognize(root: Node<'_>, generator: &str) -> Option<Self> {
        let generator = generator.to_ascii_lowercase();
        let named = ROWS.iter().position(|row| row.generator.is_some_and(|name| generator.contains(name)));
        named.or_else(|| root.descendants().filter_map(|node| MARKS.first_match(node)).min()).map(Self)
    }

    pub fn name(self) -> &'static str {
        ROWS[self.0].name
    }

    fn compiled(self) -> &'static (SelectorSet, SelectorSet) {
        let row = &ROWS[self.0];
        COMPILED[self.0]
            .get_or_init(|| (SelectorSet::new(row.content.iter().copied()), SelectorSet::new([row.furniture])))
    }

    /// The outermost matches of the best content selector that has any.
    pub fn content(self, root: Node<'_>) -> Vec<Node<'_>> {
        let (mut best, mut found) = (usize::MAX, Vec::<Node<'_>>::new());
        for node in root.descendants_outside(|node| node.tag() == "pre" || node.tag() == "p") {
            let Some(rank) = self.compiled().0.first_match(node).filter(|rank| *rank <= best) else { continue };
            if rank < best {
                (best, found) = (rank, vec![node]);
            } else if found.last().is_none_or(|outer| !outer.contains(node)) {
                found.push(node);
            }
        }
        found
    }

    pub fn is_furniture(self, node: Node<'_>) -> bool {
        self.compiled().1.matches(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_compiles_and_has_its_own_name() {
        LazyLock::force(&MARKS);
        for (index, row) in ROWS.iter().enumerate() {
            Platform(index).compiled();
            assert_eq!(ROWS.iter().position(|other| other.name == row.name), Some(index));
        }
    }
}
