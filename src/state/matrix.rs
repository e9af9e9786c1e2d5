//! The blocks of the search matrix. Each row of a block is a chunk's vector, at a byte a dimension.

use super::{State, TextKey};
use crate::base::Result;

/// What a row of the matrix stands for.
#[derive(Clone, Copy)]
pub struct Label {
    /// The chunk's row in the state.
    pub row: i64,
    /// Turns the bytes back into the vector.
    pub scale: f32,
    pub text: TextKey,
}

#[derive(Default)]
pub struct MatrixBlock {
    pub labels: Vec<Label>,
    /// Signed bytes, one row after the other.
    pub numbers: Vec<u8>,
}

impl MatrixBlock {
    pub fn rows(&self) -> impl Iterator<Item = (&Label, &[u8])> {
        self.labels.iter().zip(self.numbers.chunks_exact((self.numbers.len() / self.labels.len().max(1)).max(1)))
    }
}

impl Label {
    const BYTES: usize = 28;

    fn to_bytes(self) -> Vec<u8> {
        [&self.row.to_le_bytes()[..], &self.scale.to_le_bytes(), &self.text.0].concat()
    }

    fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        fn part<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
            std::array::from_fn(|index| bytes[start + index])
        }
        let (row, scale) = (i64::from_le_bytes(part(bytes, 0)), f32::from_le_bytes(part(bytes, 8)));
        Self { row, scale, text: TextKey(part(bytes, 12)) }
    }
}

impl State {
    /// The id and the labels of each block.
    pub fn matrix_labels(&self) -> Result<Vec<(i64, Vec<Label>)>> {
        self.all_rows("SELECT id, labels FROM matrix_blocks ORDER BY id", [], |row| {
            let labels: Vec<u8> = row.get(1)?;
            Ok((row.get(0)?, labels.as_chunks().0.iter().map(Label::from_bytes).collect()))
        })
    }

    pub fn matrix_numbers(&self, id: i64) -> Result<Vec<u8>> {
        self.value_of("SELECT numbers FROM matrix_blocks WHERE id = ?", id)
    }

    pub fn add_matrix_block(&self, block: &MatrixBlock) -> Result<()> {
        let labels: Vec<u8> = block.labels.iter().flat_map(|label| label.to_bytes()).collect();
        self.write("INSERT INTO matrix_blocks (labels, numbers) VALUES (?, ?)", (labels, &block.numbers))
    }

    pub fn remove_matrix_block(&self, id: i64) -> Result<()> {
        self.write("DELETE FROM matrix_blocks WHERE id = ?", [id])
    }

    pub fn clear_matrix(&self) -> Result<()> {
        self.write("DELETE FROM matrix_blocks", [])
    }
}
