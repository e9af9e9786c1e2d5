//! Keeps the files that describe the input equal to its one definition.

use indicatif::HumanCount;

use super::fields::{ANY, FIELDS, Field, Kind};
use super::values::default_of;

/// Asserts that the project's file at `path` is as `expected` makes it from its present text. With `UPDATE_FILES=1`,
/// makes it so.
pub fn assert_current(path: &str, expected: impl Fn(&str) -> String) {
    let full = format!("{}/{path}", env!("CARGO_MANIFEST_DIR"));
    let present = std::fs::read_to_string(&full).unwrap_or_default().replace("\r\n", "\n");
    if std::env::var_os("UPDATE_FILES").is_some() {
        return std::fs::write(full, expected(&present)).unwrap();
    }
    assert!(present == expected(&present), "{path} is out of date; run `UPDATE_FILES=1 cargo test --lib is_current`");
}

/// `text` with `generated` between its two marks.
fn with_generated(text: &str, generated: &str) -> String {
    const MARK: &str = "<!-- generated -->\n";
    let (before, rest) = text.split_once(MARK).expect("the page has a first mark");
    format!("{before}{MARK}{generated}\n{MARK}{}", rest.split_once(MARK).expect("the page has a second mark").1)
}

fn row(field: &Field) -> String {
    let code = |words: &[&str]| words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ");
    let default = Some(default_of(field.kind)).filter(|value| !value.is_null()).map(|value| format!("`{value}`"));
    let off = if matches!(field.kind, Kind::Switch(true)) { "no-" } else { "" };
    let flag = field.flag.map(|flag| format!("`--{off}{flag}`"));
    let mut meaning = format!("{}.", field.help);
    if let Kind::Choice(words) | Kind::Choices(words) = field.kind {
        meaning += &format!(" Values: {}.", code(words));
    }
    if let Kind::Integer { min, max, .. } = field.kind
        && max < ANY
    {
        meaning += &format!(" From {} to {}.", HumanCount(min), HumanCount(max));
    }
    if !field.aliases.is_empty() {
        meaning += &format!(" Also named {}.", code(field.aliases));
    }
    format!("| `{}` | {} | {} | {meaning} |\n", field.name, default.unwrap_or_default(), flag.unwrap_or_default())
}

#[test]
fn the_input_reference_is_current() {
    let table = |fields: &[Field]| {
        let rows: String = fields.iter().map(row).collect();
        format!("\n### {:?}\n\n| Field | Default | Flag | Meaning |\n|---|---|---|---|\n{rows}", fields[0].stage)
    };
    let tables: String = FIELDS.chunk_by(|a, b| a.stage == b.stage).map(table).collect();
    assert_current("docs/input.md", |text| with_generated(text, &tables));
}

#[test]
fn the_list_of_issue_types_is_current() {
    let row = |kind: &crate::record::IssueType| {
        let severity = format!("{:?}", kind.severity()).to_lowercase();
        format!(
            "| `{}` | {severity} | {} | {} |\n",
            kind.name(),
            kind.meaning(),
            if kind.hides_page() { "yes" } else { "" }
        )
    };
    let rows: String = crate::record::IssueType::ALL.iter().map(row).collect();
    let table = format!("\n| Type | Severity | Meaning | Hides |\n|---|---|---|---|\n{rows}");
    assert_current("docs/output.md", |text| with_generated(text, &table));
}
