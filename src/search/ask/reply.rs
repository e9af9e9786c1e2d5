//! The shape that a reply must have, and the checks that it must pass.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Answer, Citation};
use crate::base::pattern;
use crate::markdown::clip;
use crate::search::Hit;

#[derive(Deserialize)]
struct Reply {
    answered: bool,
    answer: String,
    citations: BTreeSet<usize>,
    confidence: f64,
}

/// The `response_format` that holds a model to `Reply`, where the server can.
pub fn format() -> Value {
    let properties = json!({
        "answered": {"type": "boolean"},
        "answer": {"type": "string"},
        "citations": {"type": "array", "items": {"type": "integer"}},
        "confidence": {"type": "number"},
    });
    let required = ["answered", "answer", "citations", "confidence"];
    let schema =
        json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false});
    json!({"type": "json_schema", "json_schema": {"name": "answer", "strict": true, "schema": schema}})
}

/// The answer, or what is wrong with it, in words for the model.
pub fn read(said: &str, sources: &[&Hit]) -> Result<Answer, String> {
    // Local models put their thoughts first, and a code fence around.
    let said = said.split_once("</think>").filter(|_| !said.starts_with('{')).map_or(said, |(_, rest)| rest);
    let object = &said[said.find('{').ok_or("it holds no JSON object")?..];
    let reply = Reply::deserialize(&mut serde_json::Deserializer::from_str(object));
    let Reply { answered, answer, mut citations, confidence } =
        reply.map_err(|error| format!("its JSON is not as asked ({})", clip(&error.to_string(), 200)))?;
    citations.extend(marks(&answer, sources));
    if let Some(unknown) = citations.iter().find(|number| !(1..=sources.len()).contains(number)) {
        return Err(format!("it cites source {unknown}, and the sources are 1 to {}", sources.len()));
    }
    if !(0.0..=1.0).contains(&confidence) {
        return Err(format!("its confidence is {confidence}, which is not from 0 to 1"));
    }
    if answer.trim().is_empty() {
        return Err("its answer is empty".to_owned());
    }
    if answered && citations.is_empty() {
        return Err("it answers, and cites no source".to_owned());
    }
    let citation = |number: usize| {
        let hit = sources[number - 1];
        let (chunk_id, title) = (hit.field("chunkId").to_owned(), hit.field("pageTitle").to_owned());
        Citation { number, chunk_id, url: hit.link(), title }
    };
    Ok(Answer { answered, answer, confidence, citations: citations.into_iter().map(citation).collect() })
}

/// The numbers that the text cites. Brackets in code, after a name, or copied from a source are something else.
fn marks(answer: &str, sources: &[&Hit]) -> Vec<usize> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| pattern(r"\B\[(\d+(?:, ?\d+)*)\]"));
    let found = answer.split('`').step_by(2).flat_map(|prose| MARK.captures_iter(prose));
    let own =
        found.map(|found| found.extract()).filter(|(mark, _)| !sources.iter().any(|hit| hit.content().contains(mark)));
    own.flat_map(|(_, [numbers])| numbers.split(',').filter_map(|number| number.trim().parse().ok())).collect()
}
