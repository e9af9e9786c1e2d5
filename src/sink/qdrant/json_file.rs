//! The items in a file of JSON or JSON Lines, as people and their scripts save it.

use std::borrow::Cow;
use std::path::Path;
use std::sync::LazyLock;

use jsonc_parser::ast;
use regex::{Captures, Regex};
use serde_json::{Deserializer, Map, Value};

use crate::base::decode::{decode, guess_warning};
use crate::base::{Control, Error, Result, pattern};

/// The callback that receives each item.
pub type Take<'a> = &'a mut dyn FnMut(Map<String, Value>) -> Result<()>;

/// Objects one after another, as in JSON Lines, or in arrays.
pub fn each(path: &Path, control: &Control, take: Take<'_>) -> Result<()> {
    let bad = |problem: String| Error::Input(format!("{}: {problem}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| bad(format!("cannot read it: {error}; check the path")))?;
    guess_warning(&bytes).iter().for_each(|warning| control.notice(format!("warning: {}: {warning}", path.display())));
    let text = decode(&bytes, None);
    let text = without_half_characters(text.trim_end_matches(is_filler));
    let (mut rest, mut number) = (text.trim_start_matches(is_filler), 0);
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let (values, length) = opening_values(rest).map_err(|(at, problem)| {
            let line = line_at(&text, start + at);
            bad(format!("line {line} is not JSON or JSON Lines ({problem}); correct it, or save the data in that form"))
        })?;
        for item in
            values.into_iter().flat_map(|value| if let Value::Array(items) = value { items } else { vec![value] })
        {
            number += 1;
            let Value::Object(fields) = item else {
                let (line, advice) = (line_at(&text, start), r#"write each like {"url": …, "text": …}"#);
                return Err(bad(format!("item {number} is not an object (from line {line} on); {advice}")));
            };
            take(fields)?;
        }
        rest = rest[length..].trim_start_matches(is_filler);
    }
    Ok(())
}

/// Files that were joined keep their byte order marks, and DOS's `copy` ends the result with Ctrl-Z.
fn is_filler(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1a}' | '\0')
}

/// The first value of `text` and its length, or else the offset and the kind of the fault. If that value is not strict
/// JSON, all of `text` is read, with comments, spare commas and Python's `NaN`.
fn opening_values(text: &str) -> Result<(Vec<Value>, usize), (usize, String)> {
    let mut strict = Deserializer::from_str(text).into_iter();
    if let Some(Ok(value)) = strict.next() {
        return Ok((vec![value], strict.byte_offset()));
    }
    // JSON5's escapes would silently drop the backslashes of a Windows path.
    let options = jsonc_parser::ParseOptions { allow_extended_string_escapes: false, ..Default::default() };
    let array = format!("[{}\n]", text.trim_start_matches(','));
    match jsonc_parser::parse_to_ast(&array, &Default::default(), &options) {
        Ok(parsed) => match parsed.value.map(to_value) {
            Some(Value::Array(values)) => Ok((values, text.len())),
            _ => unreachable!("it was put in brackets"),
        },
        Err(error) => Err((error.range().start.saturating_sub(1), error.kind().to_string().to_lowercase())),
    }
}

/// A number that JSON has no room for, such as `NaN`, becomes null.
fn to_value(node: ast::Value<'_>) -> Value {
    match node {
        ast::Value::Array(array) => array.elements.into_iter().map(to_value).collect(),
        ast::Value::Object(object) => {
            object.properties.into_iter().map(|field| (field.name.into_string(), to_value(field.value))).collect()
        }
        number @ ast::Value::NumberLit(_) => Some(Value::from(number)).filter(Value::is_number).unwrap_or_default(),
        other => other.into(),
    }
}

/// JavaScript that cuts a text within an emoji writes half of it as an escape, which stands for no character.
fn without_half_characters(text: &str) -> Cow<'_, str> {
    static ESCAPE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\\\\|\\u(?i:d[89ab]\w\w\\ud[c-f]\w\w|(d[89a-f][0-9a-f]{2}))"));
    let is_half = |found: &Captures<'_>| found.get(1).is_some();
    if !ESCAPE.captures_iter(text).any(|found| is_half(&found)) {
        return text.into();
    }
    ESCAPE.replace_all(text, |found: &Captures<'_>| if is_half(found) { "\u{fffd}" } else { &found[0] }.to_owned())
}

fn line_at(text: &str, offset: usize) -> usize {
    let before = &text[..text.floor_char_boundary(offset)];
    1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count()
}
