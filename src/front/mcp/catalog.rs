//! The tools as a client sees them, and their arguments checked against that same description.

use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use serde_json::{Value, json};

use crate::base::{Error, Result};

pub fn tools() -> Vec<Tool> {
    let text = |description: &str| json!({"type": "string", "description": description});
    let number = |description: &str, default: u64, least: u64, most: u64| {
        let mut schema = json!({"type": "integer", "default": default, "minimum": least, "maximum": most});
        schema["description"] = description.into();
        schema
    };
    let searching = |hits: u64, more: Vec<(&'static str, Value)>| {
        let common = [
            ("query", text("A question, keywords or an identifier")),
            ("limit", number("The most hits", hits, 1, 50)),
            ("url_prefix", text("Only pages whose URL or path begins with this")),
            ("language", text("Only pages in this language, such as en or pt-BR")),
        ];
        Vec::from_iter(common.into_iter().chain(more))
    };
    let file_type = || text("Only this type: html, pdf, docx, pptx, xlsx, csv, md, txt, or a media type");
    let budget = |default: u64| ("max_tokens", number("The most tokens to return", default, 50, 100_000));
    vec![
        tool(
            "search",
            "Find the passages that best match a query, by keywords and by meaning. Each comes as Markdown, with a link.",
            searching(
                5,
                vec![
                    ("per_page", number("The most hits from one page", 1, 1, 50)),
                    ("file_type", file_type()),
                    budget(20_000),
                ],
            ),
        ),
        tool(
            "hierarchy_search",
            "See where in a site a topic is covered: short excerpts, grouped by folder and page, with their headings.",
            searching(15, Vec::new()),
        ),
        tool(
            "attachment_search",
            "Search only documents, such as PDF and Office files. Each hit names the page that links to it.",
            searching(5, vec![("file_type", file_type()), budget(20_000)]),
        ),
        tool(
            "get_page",
            "Read a crawled page, or one section of it, as Markdown. If it is cut short, its sections are listed.",
            vec![
                ("url", text("The page. A #fragment picks that section")),
                ("section", text("A heading's text or anchor")),
                budget(4000),
                ("offset", number("The nextOffset of the call before, to read on", 0, 0, 1_000_000_000)),
            ],
        ),
    ]
}

/// The first property is the one that is required.
fn tool(name: &'static str, description: &'static str, properties: Vec<(&str, Value)>) -> Tool {
    let required = json!([properties[0].0]);
    let properties = Value::from_iter(properties);
    let schema = [("type", json!("object")), ("properties", properties), ("required", required)];
    let schema = JsonObject::from_iter(schema.map(|(key, value)| (key.to_owned(), value)));
    Tool::new(name, description, schema).with_annotations(ToolAnnotations::new().read_only(true).open_world(false))
}

/// A call's arguments, in the tool's order and with its defaults.
pub struct Arguments(pub Value);

impl Arguments {
    pub fn check(tool: &Tool, mut given: JsonObject) -> Result<Self> {
        let mut checked = JsonObject::new();
        for (name, schema) in tool.input_schema["properties"].as_object().into_iter().flatten() {
            // Models often write null for what they leave out, and numbers as text.
            let value = match (given.remove(name).filter(|value| !value.is_null()), schema["maximum"].as_f64()) {
                (None, _) if tool.input_schema["required"][0] == **name => {
                    return Err(Error::field(name, "it is missing"));
                }
                (None, _) => schema["default"].clone(),
                (Some(text @ Value::String(_)), None) => text,
                (Some(_), None) => return Err(Error::field(name, "give a string")),
                (Some(value), Some(most)) => {
                    let least = schema["minimum"].as_f64().unwrap_or_default();
                    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
                    let number = number.filter(|number| number.fract() == 0.0 && (least..=most).contains(number));
                    let wrong = || Error::field(name, format!("give a whole number from {least} to {most}"));
                    json!(number.ok_or_else(wrong)? as u64)
                }
            };
            checked.insert(name.clone(), value);
        }
        match given.keys().next() {
            Some(unknown) => {
                let known = Vec::from_iter(checked.keys().map(String::as_str)).join(", ");
                Err(Error::field(unknown, format!("{} has no such argument; it takes {known}", tool.name)))
            }
            None => Ok(Self(checked.into())),
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0[name].as_str().filter(|text| !text.trim().is_empty())
    }

    pub fn number(&self, name: &str) -> usize {
        self.0[name].as_u64().unwrap_or_default() as usize
    }
}
