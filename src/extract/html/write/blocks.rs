//! Lays blocks out as lines, inside any nesting of quotes and list items.

/// Deeper containers are not indented further: each one lengthens every line inside it.
const MAX_CONTAINERS: usize = 24;

#[derive(Default)]
pub struct Blocks {
    out: String,
    containers: Vec<Container>,
    /// Containers past the limit that are still open.
    ignored: usize,
    /// Whether the next block follows with no blank line, as the items of a tight list do.
    is_tight: bool,
    blank_lines: usize,
    rule_is_due: bool,
}

struct Container {
    /// What its first line starts with. It is written with that line, so an empty container leaves no trace.
    marker: Option<String>,
    indent: &'static str,
}

impl Blocks {
    pub fn len(&self) -> usize {
        self.out.len()
    }

    /// How many blank lines have separated blocks so far.
    pub fn blank_lines(&self) -> usize {
        self.blank_lines
    }

    /// How many will come before the next block.
    pub fn blank_lines_due(&self) -> usize {
        usize::from(!self.out.is_empty() && (!self.is_tight || self.ignored > 0))
    }

    pub fn set_tight(&mut self, is_tight: bool) {
        self.is_tight = is_tight;
    }

    /// Whether nothing has been written in the innermost container.
    pub fn is_at_start(&self) -> bool {
        self.containers.last().map_or(self.out.is_empty(), |container| container.marker.is_some())
    }

    pub fn open_quote(&mut self) {
        self.open("> ".to_owned(), "> ");
    }

    /// Opens a list item or footnote, whose later lines are indented by `width`.
    pub fn open_item(&mut self, marker: String, width: usize) {
        self.open(marker, &"            "[..width]);
    }

    fn open(&mut self, marker: String, indent: &'static str) {
        if self.containers.len() < MAX_CONTAINERS {
            self.containers.push(Container { marker: Some(marker), indent });
        } else {
            self.ignored += 1;
        }
    }

    pub fn close(&mut self) {
        if self.ignored > 0 {
            self.ignored -= 1;
        } else {
            self.containers.pop();
        }
    }

    /// Asks for a rule, which is written only between two blocks at the top level.
    pub fn rule(&mut self) {
        self.rule_is_due = self.containers.is_empty();
    }

    pub fn cancel_rule(&mut self) {
        self.rule_is_due = false;
    }

    /// Writes one block, which may have several lines.
    pub fn push(&mut self, block: &str) {
        if std::mem::take(&mut self.rule_is_due) {
            self.out.push_str("\n---\n");
        }
        if self.blank_lines_due() > 0 {
            self.blank_line();
            self.blank_lines += 1;
        }
        self.is_tight = false;
        for line in block.split('\n') {
            if line.is_empty() {
                self.blank_line();
                continue;
            }
            for container in &mut self.containers {
                self.out.push_str(container.marker.take().as_deref().unwrap_or(container.indent));
            }
            self.out.push_str(line);
            self.out.push('\n');
            if self.out.len() > super::MAX_MARKDOWN_BYTES {
                return;
            }
        }
    }

    fn blank_line(&mut self) {
        let started = self.containers.iter().take_while(|container| container.marker.is_none());
        self.out.extend(started.map(|container| container.indent));
        self.out.truncate(self.out.trim_end_matches(' ').len());
        self.out.push('\n');
    }

    pub fn finish(mut self) -> String {
        self.out.pop();
        self.out
    }
}
