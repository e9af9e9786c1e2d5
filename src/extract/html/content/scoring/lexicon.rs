//! The words that the model looks up: those of an element's names, and those that open a block.

use super::blocks::Block;
use super::places::Holder;
use crate::extract::html::content::names::words;

/// Furniture tells what it is at once.
const OPENING_WORDS: usize = 12;
/// Further classes are styles, or the tags of a post.
const MOST_CLASSES: usize = 4;

/// Calls `take` with each word of the element's classes, id and role, in lower case. The names around the core are
/// the same for all of the content, and are left out.
pub fn each_name(holder: &Holder<'_>, mut take: impl FnMut(&[u8])) {
    let node = holder.node;
    if holder.fork == holder.depth {
        return;
    }
    let stated = node.attrs().filter(|(key, _)| matches!(*key, "id" | "role" | "itemprop")).map(|(_, name)| name);
    let names = node.classes().take(MOST_CLASSES).filter(|class| !class.contains([':', '['])).chain(stated);
    names.flat_map(words).for_each(|word| in_lower_case(word, &mut take));
}

/// Calls `take` with each of the block's first words, in lower case as far as they are ASCII.
pub fn each_word(block: &Block<'_>, mut take: impl FnMut(&[u8])) {
    let words = block.opening.as_bytes().split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    words.filter(|word| word.len() > 1).take(OPENING_WORDS).for_each(|word| in_lower_case(word, &mut take));
}

/// For each block, how many of the longer words of the page's title its opening has.
pub fn topicality(title: &str, blocks: &[Block<'_>]) -> impl Iterator<Item = f32> {
    /// The first five bytes stand for a word in all its forms.
    fn stems(text: &str) -> impl Iterator<Item = [u8; 5]> {
        let words = text.as_bytes().split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
        words.filter_map(|word| Some(word.first_chunk::<5>()?.map(|byte| byte.to_ascii_lowercase())))
    }
    let own_part = title.split(['|', '–', '—']).max_by_key(|part| part.len()).unwrap_or(title);
    let topic: Vec<_> = stems(own_part).take(OPENING_WORDS).collect();
    blocks.iter().map(move |block| stems(&block.opening).filter(|stem| topic.contains(stem)).count() as f32)
}

fn in_lower_case(word: &[u8], take: &mut impl FnMut(&[u8])) {
    if let Some(lower) = [0; 24].get_mut(..word.len()) {
        lower.copy_from_slice(word);
        lower.make_ascii_lowercase();
        take(lower);
    }
}
