//! Each field's value under its own name: aliases merged, types and ranges checked, defaults known.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::fields::{self, FIELDS, Field, Kind};
use super::{Environment, secrets};
use crate::base::{Error, Result};

/// Checked values. The getters take a field's name from the table, and panic on any other.
#[derive(Clone)]
pub struct Values {
    given: BTreeMap<&'static str, Value>,
}

impl Values {
    pub fn check(input: &Map<String, Value>, warnings: &mut Vec<String>) -> Result<Self> {
        let mut given = BTreeMap::new();
        let mut given_as = BTreeMap::new();
        // Forms and templates leave fields empty to mean "not set".
        for (key, raw) in input.iter().filter(|(_, raw)| !is_blank(raw)) {
            let Some(field) = fields::find(key.trim()) else {
                warnings.extend((key != "$schema").then(|| unknown_key(key)));
                continue;
            };
            let value = coerce(field, raw).map_err(|problem| Error::field(key, problem))?;
            if let Some(other) = given_as.insert(field.name, key)
                && given[field.name] != value
            {
                let problem = format!("it is another name for {other}, which has a different value; keep one of them");
                return Err(Error::field(key, problem));
            }
            given.insert(field.name, value);
        }
        Ok(Self { given })
    }

    /// The same values, with each `env:NAME` in a secret field replaced.
    pub fn with_secrets(mut self, environment: &Environment) -> Result<Self> {
        let mut secret_fields = self.given.iter_mut().filter(|(name, _)| field(name).secret);
        secret_fields.try_for_each(|(name, value)| secrets::resolve(name, value, environment))?;
        Ok(self)
    }

    pub fn set(&mut self, name: &str, value: Value) {
        self.given.insert(field(name).name, value);
    }

    /// The value as the user gave it, if they did.
    pub fn given(&self, name: &str) -> Option<&Value> {
        self.given.get(field(name).name)
    }

    /// The given value, else the default.
    pub fn effective(&self, name: &str) -> Value {
        self.given(name).cloned().unwrap_or_else(|| default_of(field(name).kind))
    }

    pub fn switch(&self, name: &str) -> bool {
        self.effective(name) == true
    }

    pub fn optional_integer(&self, name: &str) -> Option<u64> {
        self.effective(name).as_u64()
    }

    pub fn integer(&self, name: &str) -> u64 {
        self.optional_integer(name).expect("the field has a default")
    }

    pub fn share(&self, name: &str) -> f64 {
        self.effective(name).as_f64().expect("the field has a default")
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.effective(name).as_str().map(str::to_owned)
    }

    pub fn choice(&self, name: &str) -> String {
        self.text(name).expect("the field has a default")
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        as_list(&self.effective(name)).iter().filter_map(Value::as_str).map(str::to_owned).collect()
    }
}

fn field(name: &str) -> &'static Field {
    fields::find(name).unwrap_or_else(|| panic!("{name} is not in the table of fields"))
}

/// The value of a field that is not given: null if it has no default.
pub fn default_of(kind: Kind) -> Value {
    match kind {
        Kind::Switch(default) => default.into(),
        Kind::Integer { default, .. } => default.into(),
        Kind::Share => 0.0.into(),
        Kind::Choice(words) => words[0].into(),
        Kind::Choices(words) => words[..1].into(),
        Kind::Text | Kind::List | Kind::Json => Value::Null,
    }
}

/// The items of an array, or any other value as a list of one.
pub fn as_list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        single => std::slice::from_ref(single),
    }
}

pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.iter().all(is_blank),
        Value::Object(fields) => fields.is_empty(),
        _ => false,
    }
}

/// The words of `en, de`.
pub fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|word| !word.is_empty())
}

/// `1.000` is a thousand in much of the world, and one in the rest.
pub fn may_be_thousands(number: &str) -> bool {
    number.split_once(['.', ',']).is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3)
}

/// In JSON, the `\b` of a regex is a backspace, which would silently match nothing.
fn holds_control_character(value: &Value) -> bool {
    let is_odd = |letter: char| letter.is_control() && !matches!(letter, '\n' | '\r' | '\t');
    as_list(value).iter().filter_map(Value::as_str).any(|text| text.contains(is_odd))
}

fn unknown_key(key: &str) -> String {
    let likeness = |known: &&str| strsim::jaro_winkler(&key.to_lowercase(), &known.to_lowercase());
    let nearest = FIELDS.iter().flat_map(Field::spellings).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    format!("unknown field {key:?} is ignored; the nearest known one is {}", nearest.unwrap_or_default())
}

fn coerce(field: &Field, raw: &Value) -> Result<Value, String> {
    let shown = || if field.secret { "the value".to_owned() } else { raw.to_string() };
    let wrong = |wanted: &str| format!("{} is not {wanted}", shown());
    let word = raw.as_str().map(str::trim);
    let number = raw.as_f64().or_else(|| word?.replace(',', ".").parse().ok());
    let items = || as_list(raw).iter().filter(|item| !is_blank(item));
    match field.kind {
        _ if holds_control_character(raw) => {
            Err(r"it holds a control character; remove it, or if JSON made it of \b or \f, write \\b or \\f".to_owned())
        }
        Kind::Switch(_) => match word.map_or_else(|| raw.to_string(), str::to_lowercase).as_str() {
            "true" | "yes" | "on" | "1" => Ok(true.into()),
            "false" | "no" | "off" | "0" => Ok(false.into()),
            _ => Err(wrong("a switch; write true or false")),
        },
        Kind::Integer { .. } if word.is_some_and(may_be_thousands) => {
            Err(format!("{} can be read as thousands or as decimals; write digits alone", shown()))
        }
        Kind::Integer { min, max, .. } => {
            let whole = number.filter(|n| n.fract() == 0.0 && (min as f64..=max as f64).contains(n));
            whole.map(|n| Value::from(n as u64)).ok_or_else(|| wrong(&format!("a whole number from {min} to {max}")))
        }
        Kind::Share => {
            let share = number.filter(|n| (0.0..=1.0).contains(n));
            share.map(Value::from).ok_or_else(|| wrong("a number from 0 to 1, such as 0.4"))
        }
        Kind::Text => word.map(Value::from).ok_or_else(|| wrong("text; put it in quotes")),
        Kind::Choice(words) => choose(words, raw),
        Kind::Choices(words) => {
            let split = |item: &Value| item.as_str().map(|text| words_in(text).map(Value::from).collect::<Vec<_>>());
            let given = items().flat_map(|item| split(item).unwrap_or_else(|| vec![item.clone()]));
            given.map(|item| choose(words, &item)).collect()
        }
        Kind::List => items()
            .map(|item| item.get("url").or(item.get("glob")).unwrap_or(item))
            .filter(|item| !is_blank(item))
            .map(|item| item.as_str().map(|text| text.trim().into()))
            .collect::<Option<Vec<Value>>>()
            .map(Value::from)
            .ok_or_else(|| wrong("a list of strings, such as [\"a\", \"b\"]")),
        Kind::Json => Ok(raw.clone()),
    }
}

fn choose(words: &[&str], raw: &Value) -> Result<Value, String> {
    let given = raw.as_str().unwrap_or_default().trim().to_lowercase();
    // What similar Actors call the same things.
    let meant = match given.as_str() {
        "cheerio" | "jsdom" => "static",
        "playwright:adaptive" => "adaptive",
        "jsonl" => "json",
        "text" => "plain",
        engine if engine.split(':').next() == Some("playwright") => "browser",
        other => other,
    };
    let chosen = words.iter().find(|word| word.eq_ignore_ascii_case(meant));
    chosen.map(|word| Value::from(*word)).ok_or_else(|| format!("{raw} is not one of {}", words.join(", ")))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_name_and_alias_reaches_its_own_field() {
        for field in FIELDS {
            let value = match field.kind {
                Kind::Switch(default) => json!(!default),
                Kind::Integer { max, .. } => json!(max),
                Kind::Share => json!(0.5),
                Kind::Choice(words) => json!(words[1]),
                Kind::Choices(words) => json!([words[1]]),
                Kind::Text => json!("x"),
                Kind::List | Kind::Json => json!(["x"]),
            };
            for spelling in field.spellings() {
                let input = Map::from_iter([(spelling.to_owned(), value.clone())]);
                let values = Values::check(&input, &mut Vec::new()).unwrap();
                assert_eq!(values.given, BTreeMap::from([(field.name, value.clone())]), "{spelling}");
            }
        }
    }
}
