//! Images, by the URL that a lazy loader would fetch.

use super::Writer;
use super::escape::{Place, destination};
use super::inline::{Inline, Style};
use crate::extract::html::dom::Node;

/// Where lazy loaders keep the real URL while `src` holds a placeholder.
const SOURCES: [&str; 6] = ["data-src", "data-lazy-src", "data-original", "data-lazy", "data-url", "src"];
const SOURCE_SETS: [&str; 3] = ["data-srcset", "data-lazy-srcset", "srcset"];

impl<'a> Writer<'a, '_> {
    pub(super) fn image(&mut self, image: Node<'a>) {
        let alt = image.attr("alt").unwrap_or("");
        let is_pixel = ["width", "height"].iter().any(|side| matches!(image.attr(side), Some("0" | "1")));
        if image.classes().any(|class| matches!(class, "emoji" | "twemoji" | "emojione" | "wp-smiley")) {
            return self.inline.text(alt, &self.style);
        } else if is_pixel {
            return;
        }
        let url = sources(image).find_map(|source| self.resolver.resolve(source));
        let url = url.map(|(target, fragment)| destination(&target, fragment));
        if url.is_none() && alt.trim().is_empty() {
            return;
        }
        let mut markdown = "![".to_owned();
        let mut label = Inline::default();
        label.text(alt, &Style::default());
        label.take(Place::Label, &mut markdown);
        markdown.extend(["](", url.as_deref().unwrap_or(""), ")"]);
        self.inline.verbatim(&markdown, &self.style);
    }
}

fn sources(image: Node<'_>) -> impl Iterator<Item = &str> {
    let picture = image.parent().filter(|parent| parent.tag() == "picture");
    let holders = [image].into_iter().chain(picture.into_iter().flat_map(|picture| picture.children().take(8)));
    let sets = holders.flat_map(|node| SOURCE_SETS.iter().filter_map(move |name| node.attr(name)));
    let first_of_sets = sets.filter_map(|set| Some(set.split_ascii_whitespace().next()?.trim_end_matches(',')));
    SOURCES.iter().filter_map(move |name| image.attr(name)).chain(first_of_sets).filter(|url| !url.trim().is_empty())
}
