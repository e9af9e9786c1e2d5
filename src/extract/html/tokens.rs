//! Feeds html5ever's tree builder from html5gum's tokenizer, which reads runs of bytes where html5ever's own reads
//! one character at a time.

use std::ops::Range;

use html5ever::tendril::StrTendril;
use html5ever::tokenizer::states::RawKind;
use html5ever::tokenizer::{Doctype, Tag, TagKind, Token, TokenSinkResult};
use html5ever::{Attribute, LocalName, QualName, ns};
use html5gum::{Emitter, Error, State, Tokenizer};

use super::guard::{Excess, Guard, MAX_ATTRIBUTES};
use super::streamed::is_boundary;

/// A page uses some dozens of names.
const NAME_SLOTS: usize = 256;

/// Gives `guard` the tokens of `html`. Comments are left out, so that the text around one stays in one piece.
pub fn feed(html: &str, guard: &mut Guard) -> Result<(), Excess> {
    let tokens = Tokens {
        guard,
        text: Vec::new(),
        kind: TagKind::StartTag,
        self_closing: false,
        tag: Vec::new(),
        attributes: Vec::new(),
        last_start_tag: LocalName::default(),
        comment: Vec::new(),
        doctype: DoctypeParts::default(),
        names: Names(std::array::from_fn(|_| LocalName::default())),
    };
    let html = html.strip_prefix('\u{feff}').unwrap_or(html);
    Tokenizer::new_with_emitter(html, tokens).flatten().next().map_or(Ok(()), Err)
}

/// The tokenizer may part the bytes of a character, so each piece is gathered as bytes.
struct Tokens<'a> {
    guard: &'a mut Guard,
    text: Vec<u8>,
    kind: TagKind,
    self_closing: bool,
    /// The tag's name, then the name and the value of each attribute.
    tag: Vec<u8>,
    /// Where each attribute's name is in `tag`. Its value reaches to the next one.
    attributes: Vec<Range<usize>>,
    last_start_tag: LocalName,
    comment: Vec<u8>,
    doctype: DoctypeParts,
    names: Names,
}

#[derive(Default)]
struct DoctypeParts {
    name: Option<Vec<u8>>,
    public_id: Option<Vec<u8>>,
    system_id: Option<Vec<u8>>,
    force_quirks: bool,
}

/// The names met last. Interning one costs a SipHash, and a lock if it is not a standard one.
struct Names([LocalName; NAME_SLOTS]);

impl Names {
    fn get(&mut self, name: &str) -> LocalName {
        let hash = name.bytes().fold(0usize, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let slot = &mut self.0[hash % NAME_SLOTS];
        if **slot != *name {
            *slot = name.into();
        }
        slot.clone()
    }
}

fn whole(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("tokens end between characters")
}

impl Tokens<'_> {
    fn flush_text(&mut self) {
        if self.text.is_empty() {
            return;
        }
        for (index, part) in whole(&self.text).split('\0').enumerate() {
            if index > 0 {
                self.guard.pass(Token::NullCharacterToken);
            }
            if !part.is_empty() {
                self.guard.pass(Token::CharacterTokens(StrTendril::from_slice(part)));
            }
        }
        self.text.clear();
    }

    fn begin_tag(&mut self, kind: TagKind) {
        (self.kind, self.self_closing) = (kind, false);
        self.tag.clear();
        self.attributes.clear();
    }

    fn finish_tag(&mut self) -> Tag {
        let source = whole(&self.tag);
        let name = self.names.get(&source[..self.attributes.first().map_or(source.len(), |first| first.start)]);
        let mut attrs: Vec<Attribute> = Vec::with_capacity(self.attributes.len());
        let mut had_duplicate_attributes = false;
        for (index, range) in self.attributes.iter().enumerate() {
            let local = self.names.get(&source[range.clone()]);
            let end = self.attributes.get(index + 1).map_or(source.len(), |next| next.start);
            if attrs.iter().any(|earlier| earlier.name.local == local) {
                had_duplicate_attributes = true;
            } else {
                let value = StrTendril::from_slice(&source[range.end..end]);
                attrs.push(Attribute { name: QualName::new(None, ns!(), local), value });
            }
        }
        Tag { kind: self.kind, name, self_closing: self.self_closing, attrs, had_duplicate_attributes }
    }
}

impl Emitter for Tokens<'_> {
    /// Nothing comes out but a reason to stop.
    type Token = Excess;

    fn pop_token(&mut self) -> Option<Excess> {
        self.guard.excess
    }

    fn emit_eof(&mut self) {
        self.flush_text();
        self.guard.pass(Token::EOFToken);
    }

    fn emit_string(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
    }

    fn init_start_tag(&mut self) {
        self.begin_tag(TagKind::StartTag);
    }

    fn init_end_tag(&mut self) {
        self.begin_tag(TagKind::EndTag);
    }

    fn push_tag_name(&mut self, name: &[u8]) {
        self.tag.extend_from_slice(name);
    }

    fn set_self_closing(&mut self) {
        self.self_closing = true;
    }

    fn init_attribute(&mut self) {
        if self.attributes.len() == MAX_ATTRIBUTES {
            self.guard.excess = Some(Excess::Attributes);
        }
        self.attributes.push(self.tag.len()..self.tag.len());
    }

    fn push_attribute_name(&mut self, name: &[u8]) {
        self.tag.extend_from_slice(name);
        if let Some(range) = self.attributes.last_mut() {
            range.end = self.tag.len();
        }
    }

    fn push_attribute_value(&mut self, value: &[u8]) {
        self.tag.extend_from_slice(value);
    }

    fn emit_current_tag(&mut self) -> Option<State> {
        self.flush_text();
        let tag = self.finish_tag();
        if tag.kind == TagKind::StartTag {
            self.last_start_tag = tag.name.clone();
        }
        match self.guard.tag(tag) {
            TokenSinkResult::Plaintext => Some(State::PlainText),
            TokenSinkResult::RawData(RawKind::Rcdata) => Some(State::RcData),
            TokenSinkResult::RawData(RawKind::Rawtext) => Some(State::RawText),
            TokenSinkResult::RawData(_) => Some(State::ScriptData),
            _ => None,
        }
    }

    fn set_last_start_tag(&mut self, name: Option<&[u8]>) {
        self.last_start_tag = whole(name.unwrap_or_default()).into();
    }

    fn current_is_appropriate_end_tag_token(&mut self) -> bool {
        self.kind == TagKind::EndTag && self.tag == self.last_start_tag.as_bytes()
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&mut self) -> bool {
        self.flush_text();
        self.guard.is_in_foreign_element()
    }

    fn init_comment(&mut self) {
        self.comment.clear();
    }

    fn push_comment(&mut self, text: &[u8]) {
        self.comment.extend_from_slice(text);
    }

    fn emit_current_comment(&mut self) {
        if is_boundary(whole(&self.comment)) {
            self.flush_text();
            self.guard.pass(Token::CommentToken(whole(&self.comment).into()));
        }
    }

    fn init_doctype(&mut self) {
        self.doctype = DoctypeParts::default();
    }

    fn push_doctype_name(&mut self, name: &[u8]) {
        self.doctype.name.get_or_insert_default().extend_from_slice(name);
    }

    fn set_doctype_public_identifier(&mut self, id: &[u8]) {
        self.doctype.public_id = Some(id.to_vec());
    }

    fn set_doctype_system_identifier(&mut self, id: &[u8]) {
        self.doctype.system_id = Some(id.to_vec());
    }

    fn push_doctype_public_identifier(&mut self, id: &[u8]) {
        self.doctype.public_id.get_or_insert_default().extend_from_slice(id);
    }

    fn push_doctype_system_identifier(&mut self, id: &[u8]) {
        self.doctype.system_id.get_or_insert_default().extend_from_slice(id);
    }

    fn set_force_quirks(&mut self) {
        self.doctype.force_quirks = true;
    }

    fn emit_current_doctype(&mut self) {
        self.flush_text();
        let DoctypeParts { name, public_id, system_id, force_quirks } = std::mem::take(&mut self.doctype);
        let [name, public_id, system_id] = [name, public_id, system_id].map(|part| Some(whole(&part?).into()));
        self.guard.pass(Token::DoctypeToken(Doctype { name, public_id, system_id, force_quirks }));
    }

    fn should_emit_errors(&mut self) -> bool {
        false
    }

    fn emit_error(&mut self, _: Error) {}
    fn init_processing_instruction(&mut self) {}
    fn push_processing_instruction_target(&mut self, _: &[u8]) {}
    fn push_processing_instruction_data(&mut self, _: &[u8]) {}
    fn emit_current_processing_instruction(&mut self) {}
}

#[cfg(test)]
mod tests {
    use html5ever::driver::{ParseOpts, parse_document};
    use html5ever::tendril::TendrilSink;
    use html5ever::tree_builder::TreeBuilderOpts;
    use scraper::{Html, HtmlTreeSink};

    use crate::extract::html::parse;

    /// Each element and each piece of text, with its depth.
    fn shape(html: &Html) -> String {
        let mut shape = String::new();
        for node in html.tree.root().descendants() {
            match node.value() {
                scraper::Node::Element(element) => shape += &format!("{}{element:?}", node.ancestors().count()),
                scraper::Node::Text(text) => shape += text,
                _ => {}
            }
        }
        format!("{:?} {shape}", html.quirks_mode)
    }

    #[test]
    fn gives_the_tree_that_html5ever_gives() {
        let parts: Vec<&str> = "<p>|</p>|<B>|</b>|<a href=x>|<div a=1 A='2' é=\"&amp;&copy=\">|</div>|<table>|<td>|\
            </table>|<script>|</script>|</SCRIPT x>|<title>|</title>|<style>|</style|<textarea>|</textarea>|<svg>|\
            </svg>|<![CDATA[|]]>|<pre>x|<br/>|<noscript>|<plaintext>|<!-- c -->|<?php x ?>|<é|</é>|<|>|/|=|\"| |\n|\r\n|\
            \0|&|&eacute;|&not|&#x1F600;|&#0;|&é|é|漢|word|<!DOCTYPE html>|<!doctype é PUBLIC 'é' 'b'>"
            .split('|')
            .collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let html: String = (0..random.usize(..14)).map(|_| parts[random.usize(..parts.len())]).collect();
            let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
            let options = ParseOpts { tree_builder, ..ParseOpts::default() };
            let expected = parse_document(HtmlTreeSink::new(Html::new_document()), options).one(html.as_str());
            // Text in a table is judged as white space or not by the run, and a comment ends a run.
            if !(html.contains("<table>") && ["<!", "<?", "</"].iter().any(|mark| html.contains(mark))) {
                assert_eq!(shape(&parse(&html).unwrap()), shape(&expected), "{html:?}");
            }
        }
    }
}
