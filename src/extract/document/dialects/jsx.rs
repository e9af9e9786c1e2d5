//! Just enough of JavaScript and JSX to tell where a statement or a tag ends.

/// A tag or comment that is not closed within this many bytes is text.
pub const MAX_TAG_BYTES: usize = 16 * 1024;

pub struct Tag<'a> {
    pub name: &'a str,
    attributes: &'a str,
    pub is_closing: bool,
    /// Whether it closes itself.
    pub is_empty: bool,
}

impl<'a> Tag<'a> {
    /// The tag that `source` starts with, and what follows it.
    pub fn parse(source: &'a str) -> Option<(Self, &'a str)> {
        let inside = source.strip_prefix('<')?;
        let (is_closing, inside) = inside.strip_prefix('/').map_or((false, inside), |rest| (true, rest));
        let (name, rest) = inside.split_at(inside.find(|c: char| !c.is_ascii_alphanumeric() && c != '.')?);
        if name.is_empty() || !rest.starts_with([' ', '\n', '>', '/']) {
            return None;
        }
        let (mut depth, mut quote) = (0usize, None);
        for (at, byte) in rest.bytes().enumerate().take(MAX_TAG_BYTES) {
            match (byte, quote) {
                // Where the next tag starts, this one cannot go on. That keeps a text of unclosed ones linear.
                (b'<', None) if depth == 0 => return None,
                (b'\n', _) if rest[at + 1..].starts_with('<') => return None,
                (_, Some(open)) => quote = (byte != open).then_some(open),
                (b'"' | b'\'', _) if depth == 0 => quote = Some(byte),
                (b'{', _) => depth += 1,
                (b'}', _) => depth = depth.saturating_sub(1),
                (b'>', _) if depth == 0 => {
                    let attributes = &rest[..at];
                    return Some((
                        Self { name, attributes, is_closing, is_empty: attributes.ends_with('/') },
                        &rest[at + 1..],
                    ));
                }
                _ => {}
            }
        }
        None
    }

    pub fn is_component(&self) -> bool {
        self.name.starts_with(|c: char| c.is_ascii_uppercase())
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.attributes.split([' ', '=']).any(|it| it == word)
    }

    /// The value of an attribute, if it is a string.
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        let mut starts =
            self.attributes.match_indices(name).filter(|(at, _)| self.attributes[..*at].ends_with(char::is_whitespace));
        starts.find_map(|(at, _)| {
            let value = self.attributes[at + name.len()..].strip_prefix('=')?.trim_start_matches('{');
            let quote = value.chars().next().filter(|c| "\"'`".contains(*c))?;
            value[1..].split(quote).next().filter(|value| !value.contains('\n'))
        })
    }
}

/// What follows the `import` or `export` that `source` starts with. It ends at a blank line outside brackets.
pub fn after_statement(source: &str) -> &str {
    let (mut depth, mut end, mut first_gap) = (0isize, 0, None);
    for line in source.split_inclusive('\n') {
        if line.trim().is_empty() {
            first_gap = first_gap.or(Some(end));
        }
        // A heading shows that a bracket in a string was counted.
        if line.starts_with('#')
            || first_gap.is_some_and(|gap| end - gap > MAX_TAG_BYTES || line.starts_with("export "))
        {
            return &source[first_gap.unwrap_or(end)..];
        }
        if line.trim().is_empty() && depth <= 0 {
            return &source[end..];
        }
        depth += line.matches(['{', '(', '[']).count() as isize - line.matches(['}', ')', ']']).count() as isize;
        end += line.len();
    }
    &source[first_gap.filter(|_| depth > 0).unwrap_or(end)..]
}
