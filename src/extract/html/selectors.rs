//! Many CSS selectors matched in one look at an element.

use scraper::Selector;

use super::dom::Node;

const BUCKETS: usize = 512;

/// Our own selectors, filed under a class, id, attribute or tag that the element must have. Most elements so meet no
/// selector at all.
pub struct SelectorSet {
    buckets: Vec<Vec<Rule>>,
    uses_attributes: bool,
}

struct Rule {
    /// `.` for a class, `#` for an id, `[` for an attribute, a space for a tag.
    sigil: char,
    name: &'static str,
    /// Absent when the name is all there is to match.
    selector: Option<Selector>,
    list: usize,
}

impl SelectorSet {
    /// Each list holds selectors separated by commas, with no comma inside one.
    pub fn new(lists: impl IntoIterator<Item = &'static str>) -> Self {
        let mut set = Self { buckets: (0..BUCKETS).map(|_| Vec::new()).collect(), uses_attributes: false };
        for (list, sources) in lists.into_iter().enumerate() {
            for source in sources.split(',').map(str::trim).filter(|source| !source.is_empty()) {
                let (sigil, name) = key(source);
                let is_whole = source.strip_prefix(['.', '#']).unwrap_or(source) == name;
                let selector = (!is_whole).then(|| Selector::parse(source).expect("built-in selectors are valid"));
                set.uses_attributes |= matches!(sigil, '#' | '[');
                set.buckets[bucket(name)].push(Rule { sigil, name, selector, list });
            }
        }
        set
    }

    /// The number of the first list that has a selector for `node`.
    pub fn first_match(&self, node: Node<'_>) -> Option<usize> {
        if !node.is_element() {
            return None;
        }
        let mut first = None;
        let mut look_up = |sigil: char, name: &str| {
            for rule in &self.buckets[bucket(name)] {
                let applies = rule.sigil == sigil && rule.name == name && first.is_none_or(|list| rule.list < list);
                if applies && rule.selector.as_ref().is_none_or(|selector| node.matches(selector)) {
                    first = Some(rule.list);
                }
            }
        };
        look_up(' ', node.tag());
        node.classes().for_each(|class| look_up('.', class));
        if self.uses_attributes {
            for (name, value) in node.attrs() {
                if name == "id" {
                    look_up('#', value);
                }
                look_up('[', name);
            }
        }
        first
    }

    pub fn matches(&self, node: Node<'_>) -> bool {
        self.first_match(node).is_some()
    }
}

/// The most telling name in the selector's last compound.
fn key(selector: &'static str) -> (char, &'static str) {
    let mut depth = 0;
    let is_combinator = |character: char| {
        depth += i32::from(matches!(character, ']' | ')')) - i32::from(matches!(character, '[' | '('));
        depth == 0 && character == ' '
    };
    let compound = selector.rsplit(is_combinator).next().unwrap_or(selector);
    let name = |text: &'static str| text.split(|c: char| !c.is_alphanumeric() && c != '-' && c != '_').next();
    let tag = name(compound).unwrap_or("");
    match compound[tag.len()..].chars().next() {
        Some(sigil @ ('.' | '#')) => (sigil, name(&compound[tag.len() + 1..]).unwrap_or("")),
        Some('[') if tag.is_empty() => ('[', name(&compound[1..]).unwrap_or("")),
        _ => (' ', tag),
    }
}

fn bucket(name: &str) -> usize {
    let bytes = name.as_bytes();
    let byte = |index: usize| bytes.get(index).map_or(0, |&byte| usize::from(byte));
    (bytes.len() * 37 + byte(0) * 11 + byte(bytes.len() / 2) * 5 + byte(bytes.len().wrapping_sub(1))) % BUCKETS
}
