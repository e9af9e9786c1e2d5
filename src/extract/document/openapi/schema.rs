//! JSON Schemas as rows of a table: one for each field, with references resolved and nested fields under dotted names.

use std::cell::Cell;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::{entries, items, text};

/// How far a chain of references or compositions is followed, which also ends a cycle.
const MAX_HOPS: usize = 8;

/// Nested fields are listed level by level while the table stays within this.
const MAX_ROWS: usize = 100;
const MAX_LEVELS: usize = 4;

/// The schemas that one document may look at. References can make that many times more than it holds.
const MAX_STEPS: usize = 20_000_000;

const CONSTRAINTS: [(&str, &str); 8] = [
    ("default", "Default"),
    ("minimum", "Minimum"),
    ("maximum", "Maximum"),
    ("minLength", "Minimum length"),
    ("maxLength", "Maximum length"),
    ("pattern", "Pattern"),
    ("const", "Always"),
    ("example", "Example"),
];

pub struct Field<'a> {
    pub name: String,
    pub schema: &'a Value,
    pub is_required: bool,
}

pub struct Schemas<'a> {
    root: &'a Value,
    steps: Cell<usize>,
    /// The first reference that leads out of the document, or nowhere.
    pub unresolved: Cell<Option<&'a str>>,
}

impl<'a> Schemas<'a> {
    pub fn new(root: &'a Value) -> Self {
        Self { root, steps: Cell::new(0), unresolved: Cell::new(None) }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps.get() > MAX_STEPS
    }

    pub fn resolved(&self, mut value: &'a Value) -> &'a Value {
        self.steps.set(self.steps.get() + 1);
        for _ in 0..MAX_HOPS {
            let Some(reference) = value["$ref"].as_str() else { break };
            let pointer = reference.strip_prefix('#').map(|it| percent_decode_str(it).decode_utf8_lossy());
            let Some(target) = pointer.and_then(|pointer| self.root.pointer(&pointer)) else {
                self.unresolved.set(self.unresolved.get().or(Some(reference)));
                break;
            };
            value = target;
        }
        if self.is_exhausted() { &Value::Null } else { value }
    }

    /// A schema's name or type, as in `array of Pet`.
    pub fn kind(&self, schema: &'a Value, hops: usize) -> String {
        let own = self.resolved(schema);
        let name = schema["$ref"].as_str().and_then(|reference| reference.rsplit('/').next());
        let types: Vec<String> =
            own["type"].as_array().map_or(vec![text(&own["type"])], |all| all.iter().map(text).collect());
        let joined = |key: &str, word: &str| {
            let kinds = items(&own[key]).iter().take(20).map(|part| self.kind(part, hops + 3));
            Some(kinds.collect::<Vec<_>>().join(word)).filter(|it| !it.is_empty())
        };
        match name {
            _ if hops >= MAX_HOPS => format!("{:.100}", name.unwrap_or("object")),
            _ if own.get("items").is_some() => format!("array of {}", self.kind(&own["items"], hops + 1)),
            Some(name) if matches!(types[0].as_str(), "" | "object") => format!("{name:.100}"),
            _ if let Some(all) =
                joined("oneOf", " or ").or_else(|| joined("anyOf", " or ")).or_else(|| joined("allOf", " and ")) =>
            {
                all
            }
            _ if own["format"].is_string() => format!("{:.100} ({:.100})", types.join(" or "), text(&own["format"])),
            _ => format!("{:.100}", types.join(" or ")),
        }
    }

    /// What a schema says of its value: its description, then its choices and limits.
    pub fn remarks(&self, schema: &'a Value) -> String {
        let own = self.resolved(schema);
        let mut remarks = vec![text(schema.get("description").unwrap_or(&own["description"]))];
        let choices = own.get("enum").unwrap_or(&self.resolved(&own["items"])["enum"]);
        let choices: Vec<String> = items(choices).iter().map(|choice| format!("`{}`", text(choice))).collect();
        remarks.extend((!choices.is_empty()).then(|| format!("One of {}.", choices.join(", "))));
        for (key, label) in CONSTRAINTS.iter().filter(|(key, _)| !own[key].is_null() && !own[key].is_object()) {
            remarks.push(format!("{label}: `{}`.", text(&own[key])));
        }
        let flags = [("deprecated", "Deprecated."), ("readOnly", "Read-only."), ("nullable", "May be null.")];
        remarks.extend(flags.iter().filter(|(key, _)| own[key] == true).map(|(_, remark)| (*remark).to_owned()));
        let remarks = remarks.join(" ");
        // One long list of choices can be named by any number of fields.
        self.steps.set(self.steps.get() + remarks.len() / 4);
        remarks
    }

    pub fn fields(&self, schema: &'a Value) -> Vec<Field<'a>> {
        let mut fields = Vec::new();
        for levels in 1..=MAX_LEVELS {
            let mut deeper = Vec::new();
            self.collect(schema, "", levels, &mut Vec::new(), &mut deeper);
            if levels > 1 && (deeper.len() > MAX_ROWS || deeper.len() == fields.len()) {
                break;
            }
            fields = deeper;
        }
        fields
    }

    /// `path` holds the schemas that are being listed, so that one which contains itself is listed once.
    fn collect(
        &self,
        schema: &'a Value,
        prefix: &str,
        levels: usize,
        path: &mut Vec<&'a Value>,
        fields: &mut Vec<Field<'a>>,
    ) {
        let own = self.resolved(schema);
        let is_full = fields.len() > if prefix.is_empty() { 100 * MAX_ROWS } else { MAX_ROWS };
        if levels == 0
            || is_full
            || path.len() > 2 * MAX_HOPS
            || path.iter().any(|outer| std::ptr::eq(*outer, own))
            || !own.is_object()
        {
            return;
        }
        path.push(own);
        let inner = prefix.strip_suffix('.').map_or(String::new(), |name| format!("{name}[]."));
        self.collect(&own["items"], &inner, levels, path, fields);
        for part in ["allOf", "oneOf", "anyOf"].iter().flat_map(|key| items(&own[key])) {
            self.collect(part, prefix, levels, path, fields);
        }
        for (key, schema) in entries(&own["properties"]) {
            let name = format!("{prefix}{key:.200}");
            let is_required = items(&own["required"]).iter().take(10 * MAX_ROWS).any(|it| it == key);
            fields.push(Field { name: name.clone(), schema, is_required });
            self.collect(schema, &(name + "."), levels - 1, path, fields);
        }
        path.pop();
    }
}
