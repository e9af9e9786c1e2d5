//! Tabs: moves each label from the strip to its panel, so that the panels can be read one after another.

use std::collections::{HashMap, VecDeque};
use std::sync::LazyLock;

use crate::extract::html::dom::Node;
use crate::extract::html::selectors::SelectorSet;

const STRIP: usize = 0;
const PANEL: usize = 1;
/// How many wrappers may lie between a strip and the element that also holds its panels.
const SCOPE_LEVELS: usize = 4;
const MAX_LABEL_BYTES: usize = 200;
/// More tabs than this are a menu.
const MAX_TABS: usize = 50;

static PARTS: LazyLock<SelectorSet> = LazyLock::new(|| {
    SelectorSet::new([
        "[role=tablist], .tabbed-labels, .nav-tabs, .vp-code-group > .tabs, .tablist > ul",
        "[role=tabpanel], .tabbed-block, .tab-pane, .tabpanel, .vp-code-group > .blocks > div",
    ])
});

struct Group<'a> {
    scope: Node<'a>,
    tabs: VecDeque<Node<'a>>,
}

/// Every panel's label, by node index; empty if it has none. Labels that found their panel are removed.
pub fn label_panels(body: Node<'_>) -> HashMap<usize, String> {
    let mut labels = HashMap::new();
    let mut groups: Vec<Group<'_>> = Vec::new();
    for node in body.descendants_outside(|node| matches!(node.tag(), "pre" | "p" | "svg")) {
        match PARTS.first_match(node) {
            Some(STRIP) => {
                let scope = node.ancestors().take(SCOPE_LEVELS).last().unwrap_or(body);
                groups.push(Group { scope, tabs: tabs(node) });
            }
            Some(PANEL) => {
                while groups.pop_if(|group| group.tabs.is_empty() || !group.scope.contains(node)).is_some() {}
                let tab = groups.last_mut().and_then(|group| take_tab(&mut group.tabs, node));
                labels.insert(node.index(), tab.map(|tab| tab.line(MAX_LABEL_BYTES)).unwrap_or_default());
                tab.into_iter().for_each(Node::remove);
            }
            _ => {}
        }
    }
    labels
}

fn tabs(strip: Node<'_>) -> VecDeque<Node<'_>> {
    let is_tab = |node: Node<'_>| node.role() == "tab" || matches!(node.tag(), "label" | "button" | "a");
    let is_closed = |node: Node<'_>| is_tab(node) || PARTS.matches(node);
    let tabs: VecDeque<_> = strip.descendants_outside(is_closed).filter(|node| is_tab(*node)).take(MAX_TABS).collect();
    if tabs.is_empty() { strip.children().filter(|node| node.tag() == "li").take(MAX_TABS).collect() } else { tabs }
}

/// The tab that names `panel` or that it names, else the next in order.
fn take_tab<'a>(tabs: &mut VecDeque<Node<'a>>, panel: Node<'a>) -> Option<Node<'a>> {
    let is_paired = |tab: &Node<'a>| {
        let target = tab.attr("aria-controls").or_else(|| tab.attr("href")?.strip_prefix('#'));
        target.is_some() && target == panel.attr("id")
            || tab.attr("id").is_some_and(|id| panel.attr("aria-labelledby") == Some(id))
    };
    // A tab that holds its own panel, as in an accordion, is already in place.
    tabs.remove(tabs.iter().position(is_paired).unwrap_or(0)).filter(|tab| !tab.contains(panel))
}
