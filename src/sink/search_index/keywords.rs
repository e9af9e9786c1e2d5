//! Keeps a keyword table in step with a list of chunks.

use super::terms;
use crate::base::Result;
use crate::state::{KeywordTable, State};

/// The rows that `held` lacks, and those that it has too many. Both lists are in rising order.
pub fn difference(wanted: &[i64], held: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let without = |all: &[i64], these: &[i64]| {
        all.iter().copied().filter(|row| these.binary_search(row).is_err()).collect::<Vec<_>>()
    };
    if wanted == held { Default::default() } else { (without(wanted, held), without(held, wanted)) }
}

/// Makes `table` hold just the chunks in the rows `wanted`.
pub fn update(state: &State, table: KeywordTable, wanted: &[i64], report: impl Fn(usize, usize)) -> Result<()> {
    let (missing, stale) = difference(wanted, &state.keyword_rows(table)?);
    stale.into_iter().try_for_each(|row| state.remove_keywords(table, row))?;
    for (done, &row) in missing.iter().enumerate() {
        let chunk = state.chunk_content(row)?;
        let heading = chunk.embedding_text.strip_suffix(&chunk.text).unwrap_or_default();
        state.add_keywords(table, row, &terms::for_index(heading), &terms::for_index(&chunk.text))?;
        report(done + 1, missing.len());
    }
    Ok(())
}
