//! The text of an input, read as JSON that a person wrote. No message here shows a value, which may be a secret.

use std::collections::HashMap;

use jsonc_parser::ast;
use jsonc_parser::errors::{ParseError, ParseErrorKind};
use jsonc_parser::{CollectOptions, ParseOptions, ParseStringErrorKind};
use serde_json::{Map, Value};

use super::starts::EXAMPLE;
use super::values::may_be_thousands;
use crate::base::{Error, Result};

pub fn fields(text: &str) -> Result<Map<String, Value>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // JSON5's escapes would silently turn the regex "\d" into "d".
    let options =
        ParseOptions { allow_extended_string_escapes: false, allow_non_finite_numbers: false, ..Default::default() };
    let parsed = jsonc_parser::parse_to_ast(&text, &CollectOptions::default(), &options)
        .map_err(|error| Error::Input(format!("the input is not valid JSON: {error}{}", advice(&error, &text))))?;
    let object = match parsed.value {
        Some(ast::Value::Object(object)) => object,
        Some(_) => return Err(Error::Input(format!("the input must be one JSON object, such as {EXAMPLE}"))),
        None => return Err(Error::Input(format!("the input is empty; write one JSON object, such as {EXAMPLE}"))),
    };

    let line = |at: usize| text[..at].matches('\n').count() + 1;
    let (mut fields, mut places) = (Map::new(), HashMap::new());
    for property in object.properties {
        let (key, at) = (property.name.as_str().trim().to_owned(), property.range.start);
        let value = match property.value {
            // As a number it would lose its spelling, by which the field's check knows that it is ambiguous.
            ast::Value::NumberLit(number) if may_be_thousands(number.value) => number.value.into(),
            value => Value::from(value),
        };
        if let Some(earlier) = places.insert(key.clone(), at).filter(|_| fields[&key] != value) {
            let problem = format!("lines {} and {} give it different values; keep one", line(earlier), line(at));
            return Err(Error::field(&key, problem));
        }
        fields.insert(key, value);
    }
    Ok(fields)
}

/// The fix for what usually lies behind `error`.
fn advice(error: &ParseError, text: &str) -> &'static str {
    let rest = text.get(error.range().start..).unwrap_or_default();
    match error.kind() {
        ParseErrorKind::String(ParseStringErrorKind::InvalidEscape) => r"; write each backslash twice, as in \\d",
        _ if rest.starts_with(['“', '”', '„', '‘', '’']) => {
            "; use straight quotes (\") in place of curly ones"
        }
        _ if rest.starts_with("```") => "; remove the lines with ```",
        _ if rest.starts_with('#') => "; begin a comment with //",
        _ if ["True", "False", "None"].iter().any(|word| rest.starts_with(word)) => "; write true, false or null",
        _ => "",
    }
}
