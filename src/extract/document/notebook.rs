//! Jupyter notebooks (nbformat 3 and 4), restated as Markdown: their text, their code, and what the code printed.

use serde_json::Value;

use super::check_size;
use super::writer::clean_lines;
use crate::extract::ExtractError;
use crate::extract::html::fenced;

pub fn to_markdown(source: &str) -> Result<String, ExtractError> {
    let corrupt =
        |cause: &str| ExtractError::Unreadable(format!("the notebook is corrupt ({cause}); save it again in Jupyter"));
    let notebook: Value = serde_json::from_str(source).map_err(|error| corrupt(&error.to_string()))?;
    let cells = notebook["cells"].as_array().or(notebook["worksheets"][0]["cells"].as_array());
    let metadata = &notebook["metadata"];
    let language = metadata["language_info"]["name"].as_str().or(metadata["kernelspec"]["language"].as_str());
    let language = language.filter(|name| name.len() < 30 && !name.contains(['`', '\n', ' '])).map(str::to_lowercase);
    let mut markdown = String::new();
    for cell in cells.ok_or_else(|| corrupt("it has no cells"))? {
        let source = text(cell.get("source").unwrap_or(&cell["input"]));
        let mut blocks = vec![match cell["cell_type"].as_str() {
            _ if source.trim().is_empty() => String::new(),
            // An attached image has no URL, so only its description stays.
            Some("markdown") => source.replace("](attachment:", "](about:"),
            Some("heading") => {
                format!("{} {source}", "#".repeat(cell["level"].as_u64().unwrap_or(1).clamp(1, 6) as usize))
            }
            Some("code") => fenced(&source, language.as_deref().or(Some("python"))),
            // Quarto keeps its front matter in a raw cell.
            _ if markdown.is_empty() && source.starts_with("---") => source,
            _ => fenced(&source, None),
        }];
        blocks.extend(cell["outputs"].as_array().into_iter().flatten().map(output));
        markdown.extend(blocks.iter().filter(|block| !block.is_empty()).flat_map(|block| [block, "\n\n"]));
        check_size(markdown.len())?;
    }
    Ok(markdown)
}

fn output(output: &Value) -> String {
    let data = output["data"].as_object();
    let of_type = |kind: &str| text(&output["data"][kind]);
    let html = of_type("text/html");
    if let Some(table) = html.find("<table").zip(html.rfind("</table>")).and_then(|(start, end)| html.get(start..end)) {
        // On one line, it is one block of HTML.
        return table.replace('\n', " ") + "</table>";
    }
    let printed = match output["ename"].as_str() {
        Some(error) => format!("{error}: {}", text(&output["evalue"])),
        None if !of_type("text/markdown").is_empty() => return of_type("text/markdown"),
        // The text that stands in for a picture or a widget only names its class.
        None if data.is_some_and(|data| data.len() > 1) && of_type("text/plain").starts_with('<') => String::new(),
        None => of_type("text/plain") + &text(&output["text"]),
    };
    if printed.trim().is_empty() { String::new() } else { fenced(&printed, Some("text")) }
}

/// Text is stored whole or as a list of its lines.
fn text(value: &Value) -> String {
    let lines = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    clean_lines(&lines.iter().filter_map(Value::as_str).collect::<String>()).trim_end().to_owned()
}
