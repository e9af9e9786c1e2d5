//! Makes `input_schema.json` from the input's one definition.

use serde_json::{Map, Value, json};

use crate::input::fields::{FIELDS, Field, Kind};
use crate::input::reference::assert_current;
use crate::input::values::default_of;

/// `maxRunSecs` becomes "Max run secs".
fn title(name: &str) -> String {
    let spaced = regex::Regex::new("([a-z0-9])([A-Z])").unwrap().replace_all(name, "$1 $2").to_lowercase();
    let spelled = [
        ("url", "URL"),
        ("uri", "URI"),
        ("pii", "PII"),
        ("api", "API"),
        ("llms txt", "llms.txt"),
        ("robots txt", "robots.txt"),
        (" id", " ID"),
        ("qdrant", "Qdrant"),
    ];
    let title = spelled.iter().fold(spaced, |title, (plain, proper)| title.replace(plain, proper));
    title[..1].to_uppercase() + &title[1..]
}

fn shape(field: &Field) -> Value {
    match (field.name, field.kind) {
        ("startUrls", _) => {
            json!({"type": "array", "editor": "requestListSources", "prefill": [{"url": "https://docs.apify.com/academy/"}]})
        }
        ("includeUrlGlobs" | "excludeUrlGlobs", _) => json!({"type": "array", "editor": "globs"}),
        ("proxyConfiguration", _) => json!({"type": "object", "editor": "proxy"}),
        ("cookies", _) => json!({"type": "array", "editor": "json"}),
        ("payload", _) => json!({"type": "object", "editor": "hidden"}),
        ("datasetId", _) => json!({"type": "string", "resourceType": "dataset", "resourcePermissions": ["READ"]}),
        (_, Kind::Switch(_)) => json!({"type": "boolean"}),
        (_, Kind::Integer { min, max, .. }) => json!({"type": "integer", "minimum": min, "maximum": max}),
        (_, Kind::Share) => json!({"type": "number", "minimum": 0, "maximum": 1}),
        (_, Kind::Text) => json!({"type": "string", "editor": "textfield"}),
        // Suggested rather than enforced, so that other Actors' words for the same things get through.
        (_, Kind::Choice(words)) => json!({"type": "string", "editor": "select", "enumSuggestedValues": words}),
        (_, Kind::Choices(words)) => {
            json!({"type": "array", "editor": "select", "items": {"type": "string", "enumSuggestedValues": words}})
        }
        (_, Kind::List) => json!({"type": "array", "editor": "stringList"}),
        (_, Kind::Json) => json!({"type": "object", "editor": "json"}),
    }
}

fn property(field: &Field, opens_section: bool) -> Value {
    let default = default_of(field.kind);
    let usual = if default.is_null() { String::new() } else { format!(" Default: `{default}`.") };
    let mut property = json!({"title": title(field.name), "description": format!("{}.{usual}", field.help)});
    property.as_object_mut().unwrap().extend(shape(field).as_object().unwrap().clone());
    // The platform fills a `default` in beside whatever the user gave, an alias included. A `prefill` stays in the form.
    match (field.name, field.kind) {
        ("maxPages", _) => property["prefill"] = json!(20),
        (_, Kind::Switch(_)) if field.aliases.is_empty() => property["default"] = default,
        (_, Kind::Switch(_)) => property["prefill"] = default,
        _ => {}
    }
    // The proxy editor cannot be secret.
    if field.secret && field.name != "proxyConfiguration" {
        property["isSecret"] = json!(true);
    }
    if opens_section {
        property["sectionCaption"] = json!(format!("{:?}", field.stage));
    }
    property
}

#[test]
fn the_input_schema_is_current() {
    let sections = FIELDS.chunk_by(|a, b| a.stage == b.stage);
    let fields = sections.flat_map(|fields| fields.iter().enumerate());
    let properties: Map<String, Value> = fields
        .map(|(index, field)| (field.name.to_owned(), property(field, index == 0 && field.name != "startUrls")))
        .collect();
    let schema = json!({"title": "sitemill", "type": "object", "schemaVersion": 1, "properties": properties});
    assert_current("input_schema.json", |_| format!("{schema:#}\n"));
}
