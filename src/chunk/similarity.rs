//! How alike the text is on the two sides of each place between atoms, by a model's vectors.

use std::collections::VecDeque;

use super::Embed;
use super::page::{Atom, Page};

/// One sentence says too little, so this many on each side are taken together.
const REACH: usize = 2;

/// Vectors are asked for this many at a time, so that a huge page does not hold all of its own at once.
const BATCH: usize = 256;

/// For each atom, the cosine across the place before it. `None` if the model failed.
pub(super) fn likeness(page: &Page<'_>, atoms: &[Atom], embed: Embed<'_>) -> Option<Vec<f32>> {
    let mut likeness = vec![1.0; atoms.len()];
    if atoms.len() < 2 {
        return Some(likeness);
    }
    let text = |index: usize| {
        let end = atoms.get(index + 1).map_or(page.layout.text.len(), |next| next.start.text);
        page.layout.text[atoms[index].start.text..end].trim()
    };
    // The vectors from that of the atom `first` on.
    let (mut vectors, mut first) = (VecDeque::new(), 0);
    for (place, likeness) in likeness.iter_mut().enumerate().skip(1) {
        let (start, end) = (place.saturating_sub(REACH), (place + REACH).min(atoms.len()));
        let known = first + vectors.len();
        if known < end {
            vectors.extend(embed(&Vec::from_iter((known..(known + BATCH).min(atoms.len())).map(text)))?);
        }
        vectors.drain(..start - std::mem::replace(&mut first, start));
        let (before, after) = (sum(vectors.range(..place - start)), sum(vectors.range(place - start..end - start)));
        let cosine = dot(&before, &after) / (dot(&before, &before) * dot(&after, &after)).sqrt();
        *likeness = if cosine.is_finite() { cosine } else { 1.0 };
    }
    Some(likeness)
}

fn sum<'a>(vectors: impl Iterator<Item = &'a Vec<f32>>) -> Vec<f32> {
    vectors.fold(Vec::new(), |mut sum, vector| {
        sum.resize(sum.len().max(vector.len()), 0.0);
        sum.iter_mut().zip(vector).for_each(|(sum, number)| *sum += number);
        sum
    })
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
