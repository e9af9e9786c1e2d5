//! One pass over the state, a page at a time, that feeds every output and counts what it feeds them.

use super::formats::Formats;
use super::ownership::{CHANGES_FILE, ISSUES_FILE, RECORD_FILES};
use super::report::Report;
use super::{Exports, tally};
use crate::base::Result;
use crate::input::{OutputOptions, Records};
use crate::record::{RunKind, Summary};
use crate::sink::graph::Graph;
use crate::sink::records;
use crate::state::State;

pub fn write(
    exports: &mut Exports,
    options: &OutputOptions,
    state: &State,
    walk: u32,
    summary: &mut Summary,
) -> Result<()> {
    let mut formats = Formats::open(exports, options, &summary.scope)?;
    let open = |(name, records): (&'static str, Records)| {
        exports.obsolete.extend((!options.writes(records)).then_some(name));
        options.writes(records).then(|| exports.create(name)).transpose()
    };
    let [pages, chunks, edges] = RECORD_FILES.map(open);
    let (mut pages, mut chunks, mut edges) = (pages?, chunks?, edges?);
    let (mut issues, mut changes) = (exports.create(ISSUES_FILE)?, exports.create(CHANGES_FILE)?);

    let graph = Graph::read(state, walk, |edge| {
        summary.counts.edges += 1;
        edges.iter_mut().try_for_each(|file| file.write_record(&edge))
    })?;
    let mut report = Report::begin(&exports.folder, graph.page_count())?;
    state.each_page(walk, |page| {
        let live = state.live_chunks(page.id)?;
        tally::count_page(summary, &page, live.len());
        if let Some(file) = &mut chunks {
            records::chunks(options, &page, &live).try_for_each(|record| file.write_assembled(&record?))?;
        }
        if let Some(file) = &mut pages {
            file.write_assembled(&records::page(options, state, &graph, &page)?)?;
        }
        formats.add(state, &page)?;
        report.add_page(state, page, &live)
    })?;
    state.each_issue(|key, mut issue| {
        summary.counts.issues += 1;
        *summary.issues_by_type.entry(issue.kind).or_default() += 1;
        report.add_issue(&issue, graph.referrer_positions(key))?;
        issue.referrers = graph.referrers(key);
        issues.write_record(&issue)
    })?;
    state.each_change(walk, |change| {
        tally::count_change(&mut summary.changes, &change);
        // A first run's changes would only list its pages again.
        if summary.run != RunKind::First {
            report.add_change(&change)?;
        }
        changes.write_record(&change)
    })?;
    exports.report = Some(report);
    [pages, chunks, edges, Some(issues), Some(changes)].into_iter().flatten().try_for_each(|file| exports.add(file))?;
    formats.close(exports)
}
