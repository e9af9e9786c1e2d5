//! YAML as a JSON value, with limits on depth and on what aliases may copy.

use std::collections::HashMap;

use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::extract::ExtractError;

/// As for JSON.
const MAX_DEPTH: usize = 128;

/// What the values may take in memory, a copy counting like its original.
const MAX_COST: usize = 256 << 20;
const VALUE_COST: usize = 100;

struct Loader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    /// Each anchored value, with its cost.
    anchors: HashMap<usize, (Value, usize)>,
    cost: usize,
}

pub fn parse(source: &str) -> Result<Value, ExtractError> {
    let mut loader = Loader { parser: Parser::new_from_str(source), anchors: HashMap::new(), cost: 0 };
    loader.value(0).map(Option::unwrap_or_default)
}

impl Loader<'_> {
    /// The next value, or `None` at the end of a list or map.
    fn value(&mut self, depth: usize) -> Result<Option<Value>, ExtractError> {
        let before = self.cost;
        self.spend(VALUE_COST, depth)?;
        let (value, anchor) = match self.parser.next_token().map_err(super::corrupt)?.0 {
            Event::StreamStart | Event::DocumentStart => return self.value(depth),
            Event::Scalar(text, style, anchor, _) => {
                self.spend(text.len(), depth)?;
                // A number stays as it is written, as a version such as 1.10 must.
                let plain = (style == TScalarStyle::Plain).then(|| text.parse::<bool>().ok()).flatten();
                (plain.map_or(Value::String(text), Value::Bool), anchor)
            }
            Event::Alias(anchor) => {
                let Some((value, cost)) = self.anchors.get(&anchor) else { return Ok(Some(Value::Null)) };
                self.spend(*cost, depth + height(value))?;
                (self.anchors[&anchor].0.clone(), 0)
            }
            Event::SequenceStart(anchor, _) => {
                (std::iter::from_fn(|| self.value(depth + 1).transpose()).collect::<Result<_, _>>()?, anchor)
            }
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?.into(), anchor),
            _ => return Ok(None),
        };
        if anchor > 0 {
            let cost = self.cost - before;
            self.spend(cost, depth)?;
            self.anchors.insert(anchor, (value.clone(), cost));
        }
        Ok(Some(value))
    }

    fn map(&mut self, depth: usize) -> Result<Map<String, Value>, ExtractError> {
        let mut map = Map::new();
        while let Some(key) = self.value(depth)? {
            match (super::text(&key), self.value(depth)?.unwrap_or_default()) {
                (key, merged) if key == "<<" => {
                    let maps = merged.as_array().map_or(std::slice::from_ref(&merged), Vec::as_slice);
                    for (key, value) in maps.iter().filter_map(Value::as_object).flatten() {
                        map.entry(key).or_insert_with(|| value.clone());
                    }
                }
                (key, value) => _ = map.insert(key, value),
            }
        }
        Ok(map)
    }

    fn spend(&mut self, cost: usize, depth: usize) -> Result<(), ExtractError> {
        self.cost += cost;
        if self.cost > MAX_COST || depth > MAX_DEPTH {
            let limit = MAX_COST >> 20;
            return Err(ExtractError::TooLarge(format!(
                "the YAML has over {MAX_DEPTH} levels, or expands to over {limit} MB; split it"
            )));
        }
        Ok(())
    }
}

fn height(value: &Value) -> usize {
    let inner = value.as_array().into_iter().flatten().chain(value.as_object().into_iter().flat_map(Map::values));
    inner.map(|inner| 1 + height(inner)).max().unwrap_or(0)
}
