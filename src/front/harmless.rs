//! Text that is safe to show on a terminal.

/// Crawled text may hold escape codes, which a terminal would obey, and marks that reorder the rest of a line.
pub fn harmless(text: &str) -> String {
    let is_command = |letter: char| match letter {
        '\n' | '\t' => false,
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => letter.is_control(),
    };
    text.replace(is_command, "\u{fffd}")
}

/// Crawled text must not pass for another line of the output.
pub fn one_line(text: &str) -> String {
    harmless(text).replace(['\n', '\t'], " ")
}

/// JSON lets the controls from U+007F on stand as they are, and terminals obey some of them.
pub fn harmless_json(value: &serde_json::Value) -> String {
    let mut json = String::new();
    for letter in value.to_string().chars() {
        match letter.is_control() {
            true => json += &format!("\\u{:04x}", u32::from(letter)),
            false => json.push(letter),
        }
    }
    json
}
