//! The shapes and spellings that `embeddingsConfig` comes in. No message here shows a value.

use serde_json::{Map, Value};

use crate::base::{Error, Result};
use crate::input::values::{as_list, is_blank};

pub const CONFIG: &str = "embeddingsConfig";

/// Qdrant's limit on dimensions, and more than any window or batch needs.
const LARGEST_NUMBER: u64 = 65_536;

/// The settings of `embeddingsConfig` that have yet to be taken.
pub struct Config(Map<String, Value>);

impl Config {
    /// An object, or what flags give: `name=value` strings, or an object as text.
    pub fn read(given: Option<&Value>) -> Result<Self> {
        let mut settings = Map::new();
        for item in given.map_or(&[][..], as_list) {
            let parsed = item.as_str().and_then(|text| serde_json::from_str(text).ok());
            match (parsed.unwrap_or(item.clone()), item.as_str().and_then(|text| text.split_once('='))) {
                (Value::Object(fields), _) => settings.extend(fields),
                (_, Some((name, value))) => settings.extend([(name.to_owned(), value.into())]),
                _ => return Err(Error::field(CONFIG, r#"write it as {"model": "name"} or as model=name"#)),
            }
        }
        settings.retain(|_, value| !is_blank(value));
        Ok(Self(settings))
    }

    pub fn untaken(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    /// `names` are in lower case, and stand for their camel-case and snake-case spellings.
    fn take(&mut self, names: &[&str]) -> Result<Option<(String, Value)>> {
        let is_named =
            |(key, _): &(String, Value)| names.contains(&key.trim().to_lowercase().replace('_', "").as_str());
        let (mut found, rest): (Vec<_>, Vec<_>) = std::mem::take(&mut self.0).into_iter().partition(is_named);
        self.0.extend(rest);
        found.dedup_by(|a, b| a.1 == b.1);
        if let [(one, _), (other, _), ..] = &found[..] {
            return Err(Error::field(CONFIG, format!("{one} and {other} are one setting, with two values; keep one")));
        }
        Ok(found.pop())
    }

    pub fn text(&mut self, names: &[&str]) -> Result<Option<String>> {
        let Some((key, value)) = self.take(names)? else { return Ok(None) };
        let text =
            value.as_str().ok_or_else(|| Error::field(CONFIG, format!("{key} is not text; put it in quotes")))?;
        Ok(Some(text.to_owned()))
    }

    pub fn number(&mut self, names: &[&str]) -> Result<Option<usize>> {
        let Some((key, value)) = self.take(names)? else { return Ok(None) };
        let whole = value.as_f64().filter(|number| number.fract() == 0.0).map(|number| number as u64);
        let number = whole.or_else(|| value.as_str()?.trim().parse().ok()).filter(|n| (1..=LARGEST_NUMBER).contains(n));
        let bad = || Error::field(CONFIG, format!("{key} is not a whole number from 1 to {LARGEST_NUMBER}"));
        Ok(Some(number.ok_or_else(bad)? as usize))
    }
}
