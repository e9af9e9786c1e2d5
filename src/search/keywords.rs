//! BM25 over the keyword tables of any number of crawls, as if they were one.

use std::collections::{HashMap, HashSet};

use super::crawl::Crawl;
use super::ranking::{Admitted, Scored};
use crate::base::Result;
use crate::sink::search_index::terms::Term;

/// Terms are taken from the rarest on. Once this many chunks are in the running, a term that more than this many hold
/// only reorders the best of them. Scoring all of its chunks would be most of a query's time.
const CONTENDERS: usize = 1000;

/// Unless the contenders are of fewer pages than this, which could leave a search short of hits.
const LEAST_PAGES: usize = 100;

/// Every admitted chunk that holds one of the terms, in no order.
pub fn score(crawls: &[Crawl], admitted: &[Admitted], terms: &[Term]) -> Result<Vec<Scored>> {
    let tables = || {
        let tables = crawls.iter().enumerate();
        tables.flat_map(|(index, crawl)| crawl.keyword_tables().iter().map(move |table| (index, crawl, *table)))
    };
    let count = |term: &Term| -> Result<usize> {
        tables().map(|(_, crawl, table)| crawl.state.count_matches(table, &term.phrase)).sum()
    };
    let mut counted: Vec<(usize, &Term)> = terms.iter().map(|term| Ok((count(term)?, term))).collect::<Result<_>>()?;
    counted.sort_by_key(|(count, _)| *count);
    let total = crawls.iter().map(|crawl| crawl.chunks.len()).sum::<usize>() as f32;

    let mut scores: Vec<HashMap<i64, f32>> = vec![HashMap::new(); crawls.len()];
    for (count, term) in counted.into_iter().filter(|(count, _)| *count > 0) {
        let rarity = (1.0 + ((total - count as f32).max(0.0) + 0.5) / (count as f32 + 0.5)).ln();
        for (index, crawl, table) in tables() {
            let scores = &mut scores[index];
            let among = (count > CONTENDERS && scores.len() > CONTENDERS).then(|| best_rows(scores));
            let pages = |rows: &[i64]| HashSet::<i64>::from_iter(rows.iter().map(|row| crawl.chunks[row].page)).len();
            let among = among.filter(|rows| pages(rows) >= LEAST_PAGES);
            crawl.state.each_match(table, &term.phrase, among.as_deref(), |row, frequency| {
                if crawl.chunks.get(&row).is_some_and(|chunk| admitted[index].has(chunk.page)) {
                    *scores.entry(row).or_default() += term.weight * rarity * frequency;
                }
            })?;
        }
    }
    let scored = scores.into_iter().enumerate().flat_map(|(crawl, scores)| {
        scores.into_iter().map(move |(row, score)| Scored { crawl, row, page: crawls[crawl].chunks[&row].page, score })
    });
    Ok(scored.collect())
}

fn best_rows(scores: &HashMap<i64, f32>) -> Vec<i64> {
    let mut rows: Vec<(&i64, &f32)> = scores.iter().collect();
    rows.select_nth_unstable_by(CONTENDERS, |a, b| b.1.total_cmp(a.1).then(a.0.cmp(b.0)));
    rows[..CONTENDERS].iter().map(|(row, _)| **row).collect()
}
