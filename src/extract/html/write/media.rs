//! What stands for things that have no text: a link for an embedded video, and the label of an icon.

use super::Writer;
use crate::extract::html::dom::Node;

/// What the URL of a player has in it.
#[rustfmt::skip]
const PLAYERS: [&str; 14] = [
    "youtube.com/embed/", "youtube-nocookie.com/embed/", "player.vimeo.com/", "dailymotion.com/embed/",
    "loom.com/embed/", "wistia.net/embed/", "wistia.com/embed/", "player.bilibili.com/", "player.twitch.tv/",
    "players.brightcove.net/", "videopress.com/embed/", "/videos/embed/", "embed.ted.com/", "cloudflarestream.com/",
];
/// A longer label describes a picture, and does not stand for a value.
const MAX_ICON_LABEL_BYTES: usize = 60;

/// The URL of the video that a `video` or `iframe` plays. A loop without controls is decoration.
pub fn video_source(node: Node<'_>) -> Option<&str> {
    fn sources(node: Node<'_>) -> impl Iterator<Item = &str> {
        ["src", "data-src", "data-lazy-src"].into_iter().filter_map(move |name| node.attr(name))
    }
    if node.tag() == "iframe" {
        return sources(node).find(|url| PLAYERS.iter().any(|player| url.contains(player)));
    }
    let is_decoration = node.attr("autoplay").is_some() && node.attr("controls").is_none();
    let holders = node.source_nodes().take(12).filter(|inner| matches!(inner.tag(), "video" | "source"));
    holders.flat_map(sources).find(|url| !url.trim().is_empty() && !is_decoration)
}

impl<'a> Writer<'a, '_> {
    pub(super) fn video(&mut self, player: Node<'a>) {
        let destination = match (player.tag(), player.attr("videoid")) {
            _ if !self.options.preserve_links => None,
            ("lite-youtube", Some(id)) => {
                Some(super::destination(&format!("https://www.youtube.com/watch?v={id}"), ""))
            }
            ("lite-vimeo", Some(id)) => Some(super::destination(&format!("https://vimeo.com/{id}"), "")),
            _ => video_source(player).and_then(|source| self.destination(source)),
        };
        let Some(destination) = destination else { return };
        let names = ["title", "aria-label", "playlabel"].into_iter().filter_map(|name| player.attr(name));
        let title = names.map(str::trim).find(|title| !title.is_empty()).unwrap_or("Video");
        self.end_block();
        self.inline.text(title, &super::Style { link: Some(destination.into()), ..Default::default() });
        self.end_block();
    }
}

/// The label of the icon that is all of a cell.
pub fn icon_label(cell: Node<'_>) -> Option<String> {
    let label = |node: Node<'_>| {
        let stated = node.attr("aria-label").or_else(|| node.attr("title")).map(str::to_owned);
        let drawn = || node.source_nodes().find(|inner| inner.tag() == "title").map(|title| title.line(200));
        stated.or_else(|| (node.tag() == "svg").then(drawn)?).filter(|label| !label.trim().is_empty())
    };
    let icons = cell.descendants().take(20).filter(|node| !matches!(node.tag(), "a" | "input" | "button"));
    icons.chain([cell]).find_map(label).filter(|label| label.len() <= MAX_ICON_LABEL_BYTES)
}
