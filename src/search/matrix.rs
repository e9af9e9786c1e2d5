//! A crawl's vectors at a byte a dimension, and the scan that compares a query with all of them.
//!
//! The rounding moves a cosine by about a thousandth, and makes the matrix a quarter of the size.

use std::collections::HashMap;

use super::ranking::{Admitted, Scored};
use crate::base::Result;
use crate::state::{MatrixBlock, State};

/// A live chunk.
pub struct Listed {
    pub page: i64,
    /// Known once the matrix is loaded.
    pub has_vector: bool,
}

/// The blocks, each with the page of each of its rows. A row without one stands for no live chunk.
pub struct Matrix(Vec<(MatrixBlock, Vec<Option<i64>>)>);

impl Matrix {
    /// Also marks the chunks that it has a vector of.
    pub fn load(state: &State, chunks: &mut HashMap<i64, Listed>) -> Result<Self> {
        let mut blocks = Vec::new();
        for (id, labels) in state.matrix_labels()? {
            let pages = labels.iter().map(|label| {
                let chunk = chunks.get_mut(&label.row)?;
                chunk.has_vector = true;
                Some(chunk.page)
            });
            let pages = pages.collect();
            blocks.push((MatrixBlock { labels, numbers: state.matrix_numbers(id)? }, pages));
        }
        Ok(Self(blocks))
    }

    /// Adds the admitted chunks that lean towards `query` at all, with their cosines.
    pub fn score(&self, crawl: usize, admitted: &Admitted, query: &[f32], scored: &mut Vec<Scored>) {
        let query: Vec<i16> = query.iter().map(|number| (number * QUERY_SCALE).round() as i16).collect();
        for (block, pages) in &self.0 {
            for ((label, numbers), page) in block.rows().zip(pages) {
                let Some(page) = page.filter(|page| admitted.has(*page)) else { continue };
                let score = dot(numbers, &query) as f32 * label.scale / QUERY_SCALE;
                scored.extend((score > 0.0).then_some(Scored { crawl, row: label.row, page, score }));
            }
        }
    }
}

/// A query has length 1, so at this scale no sum of up to 65,536 products leaves 32 bits.
const QUERY_SCALE: f32 = 16_384.0;

/// In this form, the compiler makes it a few wide instructions.
fn dot(row: &[u8], query: &[i16]) -> i32 {
    row.iter().zip(query).map(|(byte, number)| i32::from(byte.cast_signed()) * i32::from(*number)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sink::search_index::quantize;

    #[test]
    fn rounding_hardly_moves_a_cosine() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut vector = || {
            let numbers: Vec<f32> = (0..384).map(|_| random.f32() - 0.4).collect();
            crate::embed::pool([(&numbers[..], 1)]).unwrap()
        };
        for _ in 0..100 {
            let (chunk, query) = (vector(), vector());
            let exact: f32 = chunk.iter().zip(&query).map(|(a, b)| a * b).sum();
            let (bytes, scale) = quantize(&chunk);
            let query: Vec<i16> = query.iter().map(|number| (number * QUERY_SCALE).round() as i16).collect();
            assert!((dot(&bytes, &query) as f32 * scale / QUERY_SCALE - exact).abs() < 0.001);
        }
    }
}
