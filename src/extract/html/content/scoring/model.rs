//! The fitted weights, which `scripts/fit_blocks.py` writes to `weights.txt`: a lexicon, and decision trees.

use std::sync::LazyLock;

use foldhash::HashMap;

pub static MODEL: LazyLock<Model> = LazyLock::new(|| Model::parse(include_str!("weights.txt")));

/// Every tree has this many levels, so that a walk needs no test for its end.
const DEPTH: usize = 5;
const LEAVES: usize = 1 << DEPTH;

#[derive(Default)]
pub struct Model {
    /// What a word of a class or id says for its element being content.
    pub names: HashMap<&'static [u8], f32>,
    /// The same for a word at the start of a block's text.
    pub words: HashMap<&'static [u8], f32>,
    trees: Vec<Tree>,
}

impl Model {
    fn parse(weights: &'static str) -> Self {
        let mut model = Self::default();
        for (kind, rest) in weights.lines().filter_map(|line| line.split_once(' ')) {
            let entry = || rest.split_once(' ').map(|(word, weight)| (word.as_bytes(), number(weight)));
            match kind {
                "name" => model.names.extend(entry()),
                "word" => model.words.extend(entry()),
                "tree" => model.trees.push(Tree::parse(rest)),
                _ => {}
            }
        }
        model
    }

    /// The chance that the block with these signals is content.
    pub fn judge(&self, row: &Row) -> f32 {
        let odds: f32 = self.trees.iter().map(|tree| tree.walk(row)).sum();
        // Plain arithmetic gives the same result on every machine, which `exp` does not promise.
        1.0 / (1.0 + (0..10).fold(1.0 - odds / 1024.0, |power, _| power * power))
    }
}

fn number(text: &str) -> f32 {
    text.parse().expect("the built-in weights are numbers")
}

/// A block's signals, padded so that any byte is a valid position.
pub type Row = [f32; 256];

/// A full binary tree. The children of split `n` are `2n` and `2n + 1`, and the root is 1.
struct Tree {
    splits: [(u8, f32); LEAVES],
    leaves: [f32; LEAVES],
}

impl Tree {
    /// A line holds the position and the limit of each split's signal, and then the leaves.
    fn parse(line: &str) -> Self {
        let mut numbers = line.split(' ').map(number);
        let mut next = || numbers.next().expect("the built-in trees are whole");
        let splits = std::array::from_fn(|split| if split == 0 { (0, 0.0) } else { (next() as u8, next()) });
        Self { splits, leaves: std::array::from_fn(|_| next()) }
    }

    fn walk(&self, row: &Row) -> f32 {
        let leaf = (0..DEPTH).fold(1, |at, _| {
            let (signal, limit) = self.splits[at % LEAVES];
            2 * at + usize::from(row[usize::from(signal)] > limit)
        });
        self.leaves[leaf % LEAVES]
    }
}
