//! Writes random Markdown pages from a seed.

use fastrand::Rng;

const WORDS: [&str; 24] = [
    "the",
    "server",
    "reads",
    "each",
    "request",
    "and",
    "writes",
    "a",
    "reply",
    "when",
    "its",
    "queue",
    "is",
    "empty",
    "ключ",
    "設定",
    "🙂",
    "`a b`",
    "**very bold**",
    "[a link](http://h/x)",
    "\\*",
    "-",
    "1.",
    "&amp;",
];

pub struct Writer(pub Rng);

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    fn several(
        &mut self,
        counts: std::ops::Range<usize>,
        separator: &str,
        one: impl Fn(&mut Self) -> String,
    ) -> String {
        (0..self.0.usize(counts)).map(|_| one(self)).collect::<Vec<_>>().join(separator)
    }

    pub fn sentence(&mut self) -> String {
        let words = self.several(3..20, " ", |writer| WORDS[writer.0.usize(..WORDS.len())].into());
        format!("Step{} {words} now.", self.0.u16(..))
    }

    pub fn paragraph(&mut self) -> String {
        self.several(1..6, " ", Self::sentence)
    }

    fn code(&mut self) -> String {
        let lines = self.several(1..40, "\n", |writer| match writer.0.u8(..8) {
            0 => String::new(),
            1 => "# not a heading".into(),
            2 => "> ``` | -".into(),
            kind => format!("{}call({});", ["", "    ", "\t"][usize::from(kind % 3)], writer.0.u16(..)),
        });
        format!("````python\nbegin\n{lines}\nend\n````")
    }

    fn table(&mut self) -> String {
        let rows = self.several(1..20, "\n", |writer| format!("| k{} | {} |", writer.0.u16(..), writer.sentence()));
        format!("| Key | Use |\n| --- | --- |\n{rows}")
    }

    fn nested(&mut self, depth: usize, first: &str, rest: &str) -> String {
        let inner = self.several(1..3, "\n\n", |writer| writer.block(depth + 1));
        let line = |(number, line): (usize, &str)| format!("{}{line}", if number == 0 { first } else { rest });
        inner.lines().enumerate().map(line).map(|line| line.trim_end().to_owned()).collect::<Vec<_>>().join("\n")
    }

    fn block(&mut self, depth: usize) -> String {
        match self.0.u8(..if depth < 3 { 10 } else { 7 }) {
            0 => self.code(),
            1 => self.table(),
            7 => self.nested(depth, "> ", "> "),
            8 => self.several(1..4, "\n", |writer| writer.nested(depth, "- ", "  ")),
            9 => self.several(1..4, "\n\n", |writer| writer.nested(depth, "10. ", "    ")),
            _ => self.paragraph(),
        }
    }

    /// The top-level blocks of a page.
    pub fn page(&mut self, blocks: usize) -> Vec<String> {
        let block = |_| match self.0.u8(..6) {
            0 => format!("{} Topic {}", "#".repeat(self.0.usize(1..5)), self.0.u16(..)),
            _ => self.block(0),
        };
        (0..blocks).map(block).collect()
    }
}
