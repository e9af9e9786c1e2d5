//! Resolves a page's references, and lists the pages that it links to.

use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::{HashMap, HashMapExt};
use regex::Regex;
use url::Url;

use super::dom::Node;
use crate::base::pattern;
use crate::extract::{ExtractError, Link};

/// Ten times the index page of a large manual.
pub const MAX_LINKS: usize = 100_000;
/// Servers refuse longer request lines, and a longer base would be copied into every link.
pub const MAX_URL_BYTES: usize = 8192;
/// A short reference can stand for a long URL, so the sum needs a limit of its own.
const MAX_TOTAL_URL_BYTES: usize = 32 << 20;
pub const MAX_TEXT_BYTES: usize = 200;

/// Makes references absolute. Each target is parsed once, however many fragments of it are linked.
pub struct Resolver<'a> {
    base: Option<Url>,
    targets: HashMap<&'a str, Option<Rc<str>>>,
    total_bytes: usize,
}

impl<'a> Resolver<'a> {
    pub fn new(root: Node<'a>, url: Option<&Url>) -> Self {
        let href = root.source_nodes().filter(|node| node.tag() == "base").find_map(|node| node.attr("href"));
        let declared = href.and_then(|href| Url::options().base_url(url).parse(href).ok());
        let usable = declared.filter(|base| is_page(base.as_str()) && base.as_str().len() <= MAX_URL_BYTES);
        Self { base: usable.or_else(|| url.cloned()), targets: HashMap::new(), total_bytes: 0 }
    }

    /// The absolute form of `reference`, with its fragment.
    pub fn absolute(&self, reference: &str) -> Option<Url> {
        Url::options().base_url(self.base.as_ref()).parse(reference).ok()
    }

    /// The target, and the fragment with its `#`. Without a base, a relative reference stays as it is. Scripts and
    /// inline data are no targets.
    pub fn resolve(&mut self, reference: &'a str) -> Option<(Rc<str>, &'a str)> {
        let reference = reference.trim_ascii();
        if reference.len() > MAX_URL_BYTES {
            return None;
        }
        let (path, fragment) = reference.split_at(reference.find('#').unwrap_or(reference.len()));
        let target = self.targets.entry(path).or_insert_with(|| {
            if self.total_bytes > MAX_TOTAL_URL_BYTES {
                return None;
            }
            let target: Rc<str> = match Url::options().base_url(self.base.as_ref()).parse(path) {
                Ok(url) if !is_target(&url) => return None,
                Ok(url) => url.as_str().into(),
                Err(url::ParseError::RelativeUrlWithoutBase) => path.into(),
                Err(_) => return None,
            };
            self.total_bytes += target.len();
            Some(target)
        });
        Some((target.clone()?, fragment))
    }
}

/// Whether `url` names something elsewhere, unlike a script or inline data.
pub fn is_target(url: &Url) -> bool {
    !matches!(url.scheme(), "javascript" | "vbscript" | "data" | "blob" | "about")
}

pub fn is_page(url: &str) -> bool {
    ["https://", "http://", "file://"].iter().any(|scheme| url.starts_with(scheme))
}

/// The links of the whole page, once each and in order.
pub fn collect<'a>(root: Node<'a>, resolver: &mut Resolver<'a>) -> Result<Vec<Link>, ExtractError> {
    let mut links: Vec<Link> = Vec::new();
    let mut by_url: HashMap<Rc<str>, usize> = HashMap::new();
    let mut by_reference: HashMap<&str, Option<usize>> = HashMap::new();
    let (mut route_bytes, mut is_page_nofollow) = (0, false);
    for node in root.source_nodes() {
        let reference = match node.tag() {
            "a" | "area" => node.attr("href"),
            "frame" | "iframe" => node.attr("src"),
            "link" => node.attr("href").filter(|_| has_word(node, "rel", "next") || has_word(node, "rel", "prev")),
            "option" => jump_target(node),
            "meta" => {
                is_page_nofollow |= has_word(node, "name", "robots") && has_word(node, "content", "nofollow");
                None
            }
            _ => None,
        };
        let is_no_target = |reference: &&str| *reference == "#" || reference.starts_with("javascript:");
        let reference =
            reference.filter(|reference| !is_no_target(reference)).or_else(|| click_target(node)).or(reference);
        let Some(reference) = reference else { continue };
        let (path, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let is_route = fragment.starts_with(['/', '!']);
        let place = by_reference.entry(if is_route { reference } else { path }).or_insert_with(|| {
            let mut url = resolver.resolve(path).map(|(url, _)| url).filter(|url| is_page(url))?;
            if is_route {
                url = resolver.absolute(reference)?.as_str().into();
                route_bytes += url.len();
            }
            Some(*by_url.entry(url).or_insert_with_key(|url| {
                links.push(Link { url: url.to_string(), text: String::new(), is_nofollow: true });
                links.len() - 1
            }))
        });
        let Some(place) = *place else { continue };
        links[place].is_nofollow = links[place].is_nofollow && (is_page_nofollow || has_word(node, "rel", "nofollow"));
        if links[place].text.is_empty() {
            links[place].text = anchor_text(node);
        }
        if links.len() > MAX_LINKS || resolver.total_bytes + route_bytes > MAX_TOTAL_URL_BYTES {
            let megabytes = MAX_TOTAL_URL_BYTES >> 20;
            let message = format!("the page has more than {MAX_LINKS} different links, or {megabytes} MB of them");
            return Err(ExtractError::TooLarge(message));
        }
    }
    Ok(links)
}

fn has_word(node: Node<'_>, attribute: &str, word: &str) -> bool {
    node.attr(attribute).is_some_and(|words| words.split([' ', ',']).any(|found| found.eq_ignore_ascii_case(word)))
}

/// The value of an option in a menu that goes to that value when it is chosen.
fn jump_target(option: Node<'_>) -> Option<&str> {
    static GOES_TO_VALUE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?:location(?:\.href)?\s*=|location\.(?:assign|replace)\(|open\()\s*this\.[\w.\[\]]*value|jumpMenu")
    });
    let select =
        option.parent().and_then(|parent| if parent.tag() == "optgroup" { parent.parent() } else { Some(parent) })?;
    option
        .attr("value")
        .filter(|value| !value.is_empty() && select.attr("onchange").is_some_and(|it| GOES_TO_VALUE.is_match(it)))
}

/// Where an `onclick` goes that does nothing else. One that asks for confirmation first, or whose target names a change,
/// is an action and not a link.
fn click_target(node: Node<'_>) -> Option<&str> {
    static GOES_TO_TEXT: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"\A\s*(?:javascript:)?\s*(?:(?:window|document|top|self)\.)?location(?:(?:\.href)?\s*=|\.(?:assign|replace)\()",
            r#"\s*["']([^"']+)["']\s*\)?\s*;?\s*(?:return false;?\s*)?\z"#,
        ))
    });
    static CHANGE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            "(?i)delete|remove|destroy|cancel|reset|clear|approve|reject|disable|enable|subscribe|toggle|add.?to|buy|vote|token|nonce",
        )
    });
    Some(GOES_TO_TEXT.captures(node.attr("onclick")?)?.get(1)?.as_str()).filter(|target| !CHANGE.is_match(target))
}

fn anchor_text(link: Node<'_>) -> String {
    let text = if matches!(link.tag(), "a" | "button" | "option") { link.line(MAX_TEXT_BYTES) } else { String::new() };
    if !text.is_empty() {
        return text;
    }
    let label = link.source_nodes().find_map(|node| node.attr("alt")).or_else(|| link.attr("aria-label"));
    let label = label.or_else(|| link.attr("title")).unwrap_or("");
    label[..label.floor_char_boundary(MAX_TEXT_BYTES)].split_whitespace().collect::<Vec<_>>().join(" ")
}
