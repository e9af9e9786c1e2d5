//! Links, and images by the URL that a lazy loader would fetch.

use super::Writer;
use super::escape::{Place, destination};
use super::inline::{Inline, STRONG, Style};
use crate::extract::html::cloaked;
use crate::extract::html::dom::Node;

/// Where lazy loaders keep the real URL while `src` holds a placeholder.
const SOURCES: [&str; 5] = ["data-src", "data-lazy-src", "data-original", "data-lazy", "src"];
const SOURCE_SETS: [&str; 3] = ["data-srcset", "data-lazy-srcset", "srcset"];

impl<'a> Writer<'a, '_> {
    pub(super) fn link(&mut self, link: Node<'a>) {
        if let Some(label) = self.notes.mark(link) {
            return self.inline.verbatim(&format!("[^{label}]"), &Style::default());
        }
        // A signature reads better as one code span than cut up by a link for each type.
        let in_signature = self.style.is_code && (self.place == Place::Heading || self.style.marks & STRONG != 0);
        let is_wanted = |href: &&str| {
            let is_self_link = self.place == Place::Heading && href.starts_with('#');
            self.options.preserve_links && !in_signature && !is_self_link && !matches!(*href, "" | "#")
        };
        let target = link.attr("href").filter(is_wanted).and_then(|href| match cloaked::address(href) {
            Some(address) => Some(destination(&format!("mailto:{address}"), "")),
            None => self.destination(href),
        });
        match target {
            Some(destination) => self.styled(link, |style| style.link = Some(destination.into())),
            None => self.children(link),
        }
    }

    pub(super) fn image(&mut self, image: Node<'a>) {
        let alt = image.attr("alt").unwrap_or("");
        let is_pixel = ["width", "height"].iter().any(|side| matches!(image.attr(side), Some("0" | "1")));
        if image.classes().any(|class| matches!(class, "emoji" | "twemoji" | "emojione" | "wp-smiley")) {
            return self.inline.text(alt, &self.style);
        } else if is_pixel {
            return;
        }
        let url = sources(image).find_map(|source| self.destination(source));
        if url.is_none() && alt.trim().is_empty() {
            return;
        }
        let (mut label, mut markdown) = (Inline::default(), "![".to_owned());
        label.text(alt, &Style::default());
        label.take(Place::Label, &mut markdown);
        markdown.extend(["](", url.as_deref().unwrap_or(""), ")"]);
        self.inline.verbatim(&markdown, &self.style);
    }

    pub(super) fn destination(&mut self, reference: &'a str) -> Option<String> {
        let (target, fragment) = self.resolver.resolve(reference)?;
        self.held_bytes += target.len();
        Some(destination(&target, fragment))
    }
}

/// Whether an image names a file, and is no stand-in of inline data.
pub fn has_image_source(image: Node<'_>) -> bool {
    sources(image).any(|source| !source.starts_with("data:"))
}

fn sources(image: Node<'_>) -> impl Iterator<Item = &str> {
    let picture = image.parent().filter(|parent| parent.tag() == "picture");
    let holders = [image].into_iter().chain(picture.and_then(Node::few_children).into_iter().flatten());
    let sets = holders.flat_map(|node| SOURCE_SETS.iter().filter_map(move |name| node.attr(name)));
    let first_of_sets = sets.filter_map(|set| Some(set.split_ascii_whitespace().next()?.trim_end_matches(',')));
    SOURCES.iter().filter_map(move |name| image.attr(name)).chain(first_of_sets).filter(|url| !url.trim().is_empty())
}
