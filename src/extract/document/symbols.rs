//! The letters of fonts that keep them at the codes of other letters: Symbol and Wingdings.

/// Codes 0x20 to 0x7E, and 0xA0 to 0xFE, of Adobe's Symbol encoding.
const SYMBOL_LOW: &str =
    " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼";
const SYMBOL_HIGH: &str =
    "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪ 〉∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭";

/// What `font` shows for `c`, which may be a plain code or the same code in the private block at U+F000.
pub fn shown(font: &str, c: char) -> char {
    let code = match u32::from(c) {
        code @ (0x20..=0xFF | 0xF020..=0xF0FF) => (code & 0xFF) as usize,
        _ => return c,
    };
    let font = font.to_ascii_lowercase();
    match code {
        0x20 => ' ',
        ..0x7F if is_symbol(&font) => SYMBOL_LOW.chars().nth(code - 0x20).unwrap_or(c),
        0xA0.. if is_symbol(&font) => SYMBOL_HIGH.chars().nth(code - 0xA0).unwrap_or(c),
        _ if font.starts_with("wingdings 2") || font.starts_with("wingdings2") => second_dingbat(code),
        _ if font.starts_with("wingdings 3") || font.starts_with("webdings") => '•',
        _ if font.starts_with("wingdings") => dingbat(code),
        _ => c,
    }
}

/// `text` as `font` shows it.
pub fn text_shown(font: &str, text: &str) -> String {
    text.chars().map(|c| shown(font, c)).collect()
}

/// Whether a font has symbols where others have letters.
pub fn is_symbolic(font: &str) -> bool {
    let font = font.to_ascii_lowercase();
    is_symbol(&font) || font.starts_with("wingdings") || font.starts_with("webdings")
}

fn is_symbol(font: &str) -> bool {
    matches!(font.split([',', '-']).next(), Some("symbol" | "symbolmt" | "symbol mt"))
}

/// The marks that carry meaning. The rest are ornaments, which serve as bullets.
fn dingbat(code: usize) -> char {
    match code {
        0x28 => '☎',
        0x2A => '✉',
        0x4A => '☺',
        0x4C => '☹',
        0x6F..=0x72 | 0xA8 => '☐',
        0x78 | 0xFD => '☒',
        0xAB => '★',
        0xDF | 0xE7 | 0xEF => '←',
        0xE0 | 0xE8 | 0xF0 => '→',
        0xE1 | 0xE9 | 0xF1 => '↑',
        0xE2 | 0xEA | 0xF2 => '↓',
        0xF3 => '↔',
        0xFB => '✗',
        0xFC => '✓',
        0xFE => '☑',
        _ => '•',
    }
}

fn second_dingbat(code: usize) -> char {
    match code {
        0x4F => '✗',
        0x50 => '✓',
        0x51 | 0x53 | 0x54 => '☒',
        0x52 => '☑',
        0xA3 => '☐',
        _ => '•',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_give_the_letters_that_the_font_draws() {
        assert_eq!((SYMBOL_LOW.chars().count(), SYMBOL_HIGH.chars().count()), (95, 95));
        assert_eq!(text_shown("Symbol", "m\u{F057} \u{B1}5\u{F0B0}\u{F0E5}\u{F0F2}"), "μΩ ±5°∑∫");
        assert_eq!(text_shown("Wingdings", "\u{F0FC}\u{FB}"), "✓✗");
        assert_eq!(text_shown("Segoe UI Symbol", "m"), "m");
    }
}
