//! OpenAPI 3 and Swagger 2, restated as Markdown: a section for each operation that reads without the rest.

mod schema;
mod yaml;

use std::fmt::Display;

use serde_json::Value;

use self::schema::Schemas;
use super::check_size;
use super::writer::escaped;
use crate::extract::ExtractError;
use crate::extract::html::{Place, fenced};

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/// The Markdown, and what of the description it lacks.
pub fn to_markdown(source: &str) -> Result<(String, Option<String>), ExtractError> {
    let is_json = source.trim_start().starts_with('{');
    let root: Value = if is_json { serde_json::from_str(source).map_err(corrupt)? } else { yaml::parse(source)? };
    if root["openapi"].is_null() && root["swagger"].is_null() || !root["info"].is_object() {
        return Err(ExtractError::Unsupported("JSON or YAML that is not OpenAPI".into()));
    }
    let mut writer = Writer { root: &root, schemas: Schemas::new(&root), out: String::new() };
    writer.introduction();
    for (path, item) in entries(&root["paths"]).chain(entries(&root["webhooks"])) {
        let item = writer.schemas.resolved(item);
        for (method, operation) in entries(item).filter(|(method, _)| METHODS.contains(&method.as_str())) {
            writer.operation(&format!("{} {path}", method.to_uppercase()), operation, item);
            writer.check_size()?;
        }
    }
    let named: Vec<_> = entries(&root["components"]["schemas"]).chain(entries(&root["definitions"])).collect();
    named.first().into_iter().for_each(|_| writer.heading("##", "Schemas"));
    for (name, schema) in named {
        writer.heading("###", name);
        writer.prose(&writer.schemas.remarks(schema));
        writer.fields(schema);
        writer.check_size()?;
    }
    let unread = writer.schemas.unresolved.get().map(|reference| {
        format!("references such as {reference:.200} lead out of the file and were not read; bundle it into one file")
    });
    Ok((writer.out, unread))
}

struct Writer<'a> {
    root: &'a Value,
    schemas: Schemas<'a>,
    out: String,
}

impl<'a> Writer<'a> {
    fn introduction(&mut self) {
        let (root, info) = (self.root, &self.root["info"]);
        self.heading("#", &text(&info["title"]));
        self.fact("Version", &text(&info["version"]));
        self.prose(&text(&info["summary"]));
        self.prose(&text(&info["description"]));
        self.fact("Server", &(text(&root["host"]) + &text(&root["basePath"])));
        for server in items(&root["servers"]) {
            self.prose(&format!("Server: `{}` {}", text(&server["url"]), text(&server["description"])));
        }
        let schemes = entries(&root["components"]["securitySchemes"]).chain(entries(&root["securityDefinitions"]));
        let rows = schemes.map(|(name, scheme)| {
            let scheme = self.schemas.resolved(scheme);
            let kind = ["type", "scheme", "in", "name"].map(|key| text(&scheme[key])).join(" ");
            vec![format!("`{name}`"), kind, text(&scheme["description"])]
        });
        self.table(&["Authentication", "Type", "Description"], rows.collect());
        for tag in items(&root["tags"]).iter().filter(|tag| tag["description"].is_string()) {
            self.prose(&format!("**{}**: {}", text(&tag["name"]), text(&tag["description"])));
        }
    }

    fn operation(&mut self, name: &str, operation: &'a Value, item: &'a Value) {
        self.heading("##", name);
        self.prose(&text(operation.get("summary").unwrap_or(&item["summary"])));
        self.prose(if operation["deprecated"] == true { "**Deprecated.**" } else { "" });
        self.prose(&text(operation.get("description").unwrap_or(&item["description"])));
        self.fact("Operation ID", &text(&operation["operationId"]));
        self.fact("Tags", &items(&operation["tags"]).iter().map(text).collect::<Vec<_>>().join(", "));
        let security = items(operation.get("security").unwrap_or(&self.root["security"])).iter().flat_map(entries);
        let scoped = |(name, scopes): (&String, &Value)| {
            [name.clone()].into_iter().chain(items(scopes).iter().map(text)).collect::<Vec<_>>().join(" ")
        };
        self.fact("Authentication", &security.map(scoped).collect::<Vec<_>>().join(", "));

        // A parameter of the operation replaces that of its path.
        let mut seen = std::collections::HashSet::new();
        let listed = items(&operation["parameters"])
            .iter()
            .chain(items(&item["parameters"]))
            .map(|it| self.schemas.resolved(it));
        let listed = listed.filter(|it| seen.insert((it["name"].as_str(), it["in"].as_str(), it["$ref"].as_str())));
        let (bodies, parameters): (Vec<&Value>, Vec<&Value>) = listed.partition(|it| it["in"] == "body");
        let rows = parameters.into_iter().map(|parameter| {
            let schema = parameter.get("schema");
            let remarks =
                self.schemas.remarks(parameter) + " " + &schema.map(|it| self.schemas.remarks(it)).unwrap_or_default();
            let name = format!("`{}`", text(parameter.get("name").unwrap_or(&parameter["$ref"])));
            let kind = self.schemas.kind(schema.unwrap_or(parameter), 0);
            vec![name, text(&parameter["in"]), kind, yes(parameter["required"] == true), remarks]
        });
        self.table(&["Parameter", "In", "Type", "Required", "Description"], rows.collect());
        for body in operation.get("requestBody").into_iter().chain(bodies) {
            self.message("Request body", body);
        }
        for (status, response) in entries(&operation["responses"]).filter(|(status, _)| !status.starts_with("x-")) {
            self.message(&format!("Response {status}"), response);
        }
    }

    /// A request's body or a response.
    fn message(&mut self, label: &str, message: &'a Value) {
        if self.check_size().is_err() {
            return;
        }
        let message = self.schemas.resolved(message);
        let required = if message["required"] == true { " (required)" } else { "" };
        self.prose(&format!("**{label}**{required}: {}", text(&message["description"])));
        let headers =
            entries(&message["headers"]).map(|(name, header)| vec![format!("`{name}`"), self.schemas.remarks(header)]);
        self.table(&["Header", "Description"], headers.collect());
        let contents: Vec<(&str, &Value)> =
            entries(&message["content"]).map(|(kind, it)| (kind.as_str(), it)).chain([("", message)]).collect();
        for same in contents.chunk_by(|a, b| a.1["schema"] == b.1["schema"]).take(10) {
            let (content, media_types) = (same[0].1, same.iter().map(|it| it.0).collect::<Vec<_>>().join(", "));
            if let Some(schema) = content.get("schema") {
                let kind = self.schemas.kind(schema, 0);
                self.prose(&if media_types.is_empty() {
                    format!("Type: {kind}")
                } else {
                    format!("Type: {kind}, as `{media_types}`")
                });
                self.fields(schema);
            }
            let named = entries(&content["examples"]).next().map(|(_, it)| self.schemas.resolved(it));
            if let Some(example) = content.get("example").or(named.map(|it| it.get("value").unwrap_or(it))) {
                let language = (!example.is_string()).then_some("json");
                let code = example.as_str().map_or_else(|| format!("{example:#}"), String::from);
                self.block(&fenced(&code, language));
            }
        }
    }

    fn fields(&mut self, schema: &'a Value) {
        let rows = self.schemas.fields(schema).into_iter().map(|field| {
            let (kind, remarks) = (self.schemas.kind(field.schema, 0), self.schemas.remarks(field.schema));
            vec![format!("`{}`", field.name), kind, yes(field.is_required), remarks]
        });
        self.table(&["Field", "Type", "Required", "Description"], rows.collect());
    }

    fn table(&mut self, header: &[&str], rows: Vec<Vec<String>>) {
        let cell = |text: &String| {
            text.split_whitespace().collect::<Vec<_>>().join(" ").replace("\\|", "|").replace('|', "\\|")
        };
        let lines = rows.iter().map(|row| format!("\n| {} |", row.iter().map(cell).collect::<Vec<_>>().join(" | ")));
        if !rows.is_empty() {
            self.block(&format!(
                "| {} |\n{}|{}",
                header.join(" | "),
                "| --- ".repeat(header.len()),
                lines.collect::<String>()
            ));
        }
    }

    fn heading(&mut self, marks: &str, text: &str) {
        self.block(&format!("{marks} {}", escaped(&text.replace('\n', " "), Place::Heading)));
    }

    fn fact(&mut self, label: &str, value: &str) {
        if !value.is_empty() {
            self.block(&format!("{label}: `{}`", value.replace(['`', '\n'], " ")));
        }
    }

    /// A description is Markdown. Its headings go below the operation's, and a fence that it leaves open is closed.
    fn prose(&mut self, markdown: &str) {
        let mut in_fence = false;
        let lines = markdown.trim().trim_end_matches(':').lines().map(|line| {
            in_fence ^= line.trim_start().starts_with("```") && line.matches("```").count() == 1;
            let is_high = !in_fence && (line.starts_with("# ") || line.starts_with("## "));
            if is_high { format!("##{line}") } else { line.to_owned() }
        });
        let markdown = lines.collect::<Vec<_>>().join("\n");
        self.block(&(markdown + if in_fence { "\n```" } else { "" }));
    }

    fn block(&mut self, markdown: &str) {
        if !markdown.is_empty() && check_size(self.out.len()).is_ok() {
            self.out.extend([markdown, "\n\n"]);
        }
    }

    fn check_size(&self) -> Result<(), ExtractError> {
        check_size(if self.schemas.is_exhausted() { usize::MAX } else { self.out.len() })
    }
}

fn yes(holds: bool) -> String {
    if holds { "yes" } else { "no" }.into()
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn corrupt(cause: impl Display) -> ExtractError {
    ExtractError::Unreadable(format!("the OpenAPI description is not valid ({:.200}); correct it", cause.to_string()))
}
