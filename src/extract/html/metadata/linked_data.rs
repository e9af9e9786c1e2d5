//! JSON-LD as publishing systems write it, which is often not quite JSON, and has HTML in its strings.

use serde_json::Value;

/// The things that a script describes, in order.
pub fn things(script: &str) -> Vec<Value> {
    let mut values = serde_json::from_str(script).map_or_else(|_| lenient(script), |value| vec![value]);
    values.reverse();
    let mut things = Vec::new();
    while let Some(mut value) = values.pop() {
        let inner = ["mainEntity", "@graph"].map(|key| value.get_mut(key).map(Value::take));
        values.extend(inner.into_iter().flatten());
        match value {
            Value::Array(items) => values.extend(items.into_iter().rev()),
            Value::Object(_) => things.push(value),
            _ => {}
        }
    }
    things
}

/// Reads past comments, a wrapper such as CDATA, line breaks in strings, stray commas and further values.
fn lenient(script: &str) -> Vec<Value> {
    let script = script.replace("<![CDATA[", "");
    let mut rest = script[script.find(['{', '[']).unwrap_or(0)..].chars().peekable();
    let (mut json, mut in_string) = (String::with_capacity(script.len()), false);
    while let Some(character) = rest.next() {
        match character {
            '\\' if in_string => match rest.next_if(|next| "\"\\/bfnrtu".contains(*next)) {
                Some(escaped) => json.extend(['\\', escaped]),
                None => continue,
            },
            '/' if !in_string && rest.peek() == Some(&'/') => _ = rest.find(|next| *next == '\n'),
            '/' if !in_string && rest.next_if_eq(&'*').is_some() => _ = rest.find(|next| *next == '/'),
            '}' | ']' if !in_string => {
                json.truncate(json.trim_end_matches([' ', ',']).len());
                json.push(character);
            }
            _ => {
                in_string ^= character == '"';
                json.push(if character.is_control() { ' ' } else { character });
            }
        }
    }
    serde_json::Deserializer::from_str(&json).into_iter().map_while(Result::ok).collect()
}

/// `text` without the tags and character references that were left in it.
pub fn plain(text: &str) -> String {
    use html5gum::{Token, Tokenizer};

    if !text.contains(['&', '<']) {
        return text.to_owned();
    }
    // `Vec<T>` and `<video>` are words in the description of a manual, so only tags that are closed count as markup.
    let is_closed = |(at, _): (usize, &str)| {
        let name = text[at + 2..].split('>').next().unwrap_or_default();
        text[..at].contains(&format!("<{name}"))
    };
    let source = if text.match_indices("</").any(is_closed) { text.to_owned() } else { text.replace('<', "&lt;") };
    let mut plain = Vec::new();
    for token in Tokenizer::new(&source).flatten() {
        match token {
            Token::String(text) => plain.extend_from_slice(&text),
            Token::StartTag(tag) if matches!(&tag.name[..], b"p" | b"br" | b"li" | b"div") => plain.push(b' '),
            _ => {}
        }
    }
    String::from_utf8_lossy(&plain).into_owned()
}
