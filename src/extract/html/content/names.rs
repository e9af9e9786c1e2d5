//! What an element's tag, role, classes and id say about it. Names are compared as whole words.

use crate::extract::html::dom::Node;

/// From least to most sure that the element is not content.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Hint {
    /// Furniture if it holds little prose.
    Suspect,
    /// Readers' comments: furniture under an article, content in a forum.
    Comments,
    Furniture,
}

/// The surest hint, and the name that gave it. `is_ignored` tells names that mean nothing on this page.
pub fn hint<'a>(node: Node<'a>, is_ignored: impl Fn(&str) -> bool) -> Option<(Hint, &'a str)> {
    let by_tag = match node.tag() {
        "nav" | "footer" | "aside" => Some(Hint::Furniture),
        "header" | "form" | "fieldset" | "label" => Some(Hint::Suspect),
        _ => None,
    };
    let by_role = match node.role() {
        "navigation" | "contentinfo" | "complementary" | "search" | "dialog" | "alertdialog" | "menu" | "menubar"
        | "listbox" | "toolbar" | "tooltip" => Some(Hint::Furniture),
        "banner" | "status" => Some(Hint::Suspect),
        _ => None,
    };
    let names = node.classes().chain(node.attr("id").filter(|id| !is_heading_slug(node, id)));
    let hints =
        [(by_tag, node.tag()), (by_role, node.role())].into_iter().chain(names.map(|name| (of_name(name), name)));
    let hints = hints.filter_map(|(hint, name)| Some((hint?, name))).filter(|(_, name)| !is_ignored(name));
    hints.reduce(|surest, other| if other.0 > surest.0 { other } else { surest })
}

/// An id that a generator made from a heading or term tells the topic: a section on cookies is no cookie banner.
fn is_heading_slug(node: Node<'_>, id: &str) -> bool {
    let is_section = node.tag() == "section" && node.classes().next().is_none()
        || node.classes().any(|class| class.starts_with("sect") || class.starts_with("level") || class == "chapter");
    is_section || id.contains('.') || node.heading_level().is_some() || matches!(node.tag(), "dt" | "a" | "tr" | "td")
}

fn of_name(name: &str) -> Option<Hint> {
    // Utility classes, such as `md:top-[--nav-height]`, describe looks.
    if name.contains([':', '[', '(']) {
        return None;
    }
    let mut surest = None;
    for (position, word) in words(name).enumerate() {
        let mut buffer = [0; 16];
        let Some(lower) = buffer.get_mut(..word.len()) else { continue };
        lower.copy_from_slice(word);
        lower.make_ascii_lowercase();
        match &*lower {
            // `has-sidebar` is about its neighbour, and `tag-cookies` about its topic.
            b"has" | b"with" | b"no" | b"without" | b"not" => break,
            b"tag" | b"category" if position == 0 => break,
            word => {
                let hint = str::from_utf8(word).ok().and_then(of_word);
                surest = if hint > surest { hint } else { surest };
            }
        }
    }
    surest
}

/// The words of `site-footer`, `siteFooter` or `site_footer2`.
pub fn words(name: &str) -> impl Iterator<Item = &[u8]> {
    let same_word = |left: &u8, right: &u8| {
        left.is_ascii_alphabetic()
            && (right.is_ascii_lowercase() || left.is_ascii_uppercase() && right.is_ascii_uppercase())
    };
    name.as_bytes().chunk_by(same_word).filter(|word| word.len() > 1)
}

#[rustfmt::skip]
fn of_word(word: &str) -> Option<Hint> {
    let hint = match word {
        "footer" | "foot" | "colophon" | "copyright" | "sidebar" | "rail" | "navbar" | "topbar" | "subnav" | "sidenav"
        | "topnav" | "navheader" | "navfooter" | "megamenu" | "mainmenu" | "submenu" | "breadcrumb" | "breadcrumbs"
        | "pagination" | "pager" | "cookie" | "cookies" | "consent" | "gdpr" | "onetrust" | "modal" | "popup"
        | "popover" | "flyout" | "offcanvas" | "newsletter" | "subscribe" | "signup" | "signin" | "login" | "optin"
        | "share" | "sharing" | "sharedaddy" | "social" | "socials" | "related" | "relatedposts" | "recommended"
        | "recommendations" | "trending" | "upsell" | "upsells" | "advert" | "advertisement" | "ads" | "sponsored"
        | "outbrain" | "taboola" | "disclaimer" | "bio" | "respond" | "commentform" | "minicart" | "wishlist"
        | "toolbar" | "noprint" | "nocontent" | "feedback" | "signature" | "promo" | "author" | "facets" | "announcement"
        => Hint::Furniture,
        "comments" | "comment" | "commentlist" | "disqus" | "reviews" => Hint::Comments,
        "nav" | "navigation" | "menu" | "header" | "masthead" | "banner" | "widget" | "widgets" | "meta" | "metadata"
        | "byline" | "tags" | "categories" | "search" | "form" | "cta" | "ad" | "dropdown" | "drawer" | "cart" | "toc"
        | "filter" | "filters" | "sort" | "actions" | "buttons" | "btn" | "button" | "prev" | "next" | "previous"
        | "legal" | "account" | "tooltip" | "credit" | "avatar" | "vote" | "votes" | "rating" | "skip" | "switcher"
        | "popular" | "recent" | "latest" | "follow" | "reactions" | "controls" | "disclosure" | "bar"
        | "logo" | "tagline" | "slogan" | "branding"
        => Hint::Suspect,
        _ => return None,
    };
    Some(hint)
}

/// Whether the page says that this element is its main part.
pub fn is_main(node: Node<'_>) -> bool {
    node.tag() == "main" || node.role() == "main"
}

/// Whether the element is named as the text of an article.
#[rustfmt::skip]
pub fn is_article_body(node: Node<'_>) -> bool {
    let is_named = |name: &str| {
        let mut words = words(name);
        let mut is_among = |list: &[&str]| {
            words.next().is_some_and(|word| list.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(word)))
        };
        is_among(&["article", "entry", "post", "story", "blog", "markdown"]) && is_among(&["body", "content", "text"])
            && words.next().is_none()
    };
    node.attr("itemprop") == Some("articleBody") || node.classes().chain(node.attr("id")).any(is_named)
}
