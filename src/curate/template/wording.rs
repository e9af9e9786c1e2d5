//! What the text of a repeated block says about it.

use std::sync::LazyLock;

use regex::Regex;

use crate::base::pattern;

/// Longer than a legal notice. A longer paragraph is shared content.
pub const MAX_PARAGRAPH_BYTES: usize = 700;

pub static WARNING: LazyLock<Regex> = LazyLock::new(|| {
    let english = "warning|caution|danger|important|note|attention|deprecated|experimental|unsafe|safety|never|do not";
    let others = "warnung|achtung|hinweis|avertissement|advertencia|atención|aviso|внимание";
    pattern(&format!(r"(?i)^\P{{L}}*(?:(?:{english}|{others})(?:\P{{L}}|$)|警告|注意|주의|경고)|^⚠"))
});
/// What furniture says wherever on the page it is.
pub static FURNITURE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i-u)was this \w+ (?:helpful|useful)|edit this page|our newsletter|uses? cookies|all rights reserved")
});
