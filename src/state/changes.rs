//! How a walk differs from the last exports, and the history of those differences.

use std::time::Duration;

use serde::Deserialize;
use uuid::Uuid;

use super::{State, blob};
use crate::base::Result;
use crate::record::{Change, ChangeType};

/// The history holds this many runs that changed something, as far as they fit in `MOST_BYTES`. The latest is always
/// kept.
const MOST_RUNS: usize = 200;
const MOST_BYTES: i64 = 64 << 20;

/// The setting with the time up to which changes are no longer in the history.
const LOST_UNTIL: &str = "changes lost until";

/// After this long, the search for a page's shortest diff settles for a longer one.
const DIFF_TIME: Duration = Duration::from_millis(200);

/// A change as the history holds it.
pub struct LoggedChange {
    /// The number of its run.
    pub run: u32,
    pub changed_at: String,
    pub change: Change,
    /// The hunks of a unified diff of the Markdown. A folder's first pages have none, nor has what was pruned.
    pub diff: Option<String>,
}

impl State {
    /// Calls `take` for each way in which `walk` differs from the last exports.
    pub fn each_change(&self, walk: u32, mut take: impl FnMut(Change) -> Result<()>) -> Result<()> {
        self.each_changed_page(walk, |_, change| take(change))
    }

    fn each_changed_page(&self, walk: u32, mut take: impl FnMut(i64, Change) -> Result<()>) -> Result<()> {
        let sql = "SELECT url, walk = ?1, published_hash IS NOT NULL, published_chunk_ids, chunk_ids, id FROM pages
            WHERE iif(walk = ?1,
                published_hash IS NOT facts ->> 'content_hash' OR published_chunk_ids != chunk_ids,
                published_hash IS NOT NULL)
            ORDER BY walk != ?1, iif(walk = ?1, position, key)";
        self.each_row(sql, [walk], |row| {
            let (url, is_there, was_there, before, after, id) =
                <(String, bool, bool, Vec<u8>, Vec<u8>, i64)>::try_from(row)?;
            let (change, after) = match (was_there, is_there) {
                (false, _) => (ChangeType::Added, after),
                (true, true) => (ChangeType::Updated, after),
                (true, false) => (ChangeType::Removed, Vec::new()),
            };
            take(
                id,
                Change {
                    url,
                    change,
                    added_chunk_ids: without(&after, &before),
                    removed_chunk_ids: without(&before, &after),
                },
            )
        })
    }

    /// Records that the exports now show `walk`, as of `now`. Its changes join the history, and the pages that it did
    /// not place are dropped.
    pub fn publish(&self, walk: u32, now: &str) -> Result<()> {
        self.log_changes(walk, now)?;
        self.write("DELETE FROM published_contents", [])?;
        self.write("DELETE FROM pages WHERE walk != ?", [walk])?;
        self.write("UPDATE pages SET published_hash = facts ->> 'content_hash', published_chunk_ids = chunk_ids", [])
    }

    fn log_changes(&self, walk: u32, now: &str) -> Result<()> {
        // Diffs of a first crawl would only store the site twice.
        let (has_diffs, mut bytes) = (self.published_counts()?.0 > 0, 0);
        self.write("INSERT INTO change_runs VALUES (?, ?, 0)", (walk, now))?;
        self.each_changed_page(walk, |id, change| {
            let record = blob::pack(&change);
            let diff = (has_diffs && bytes < MOST_BYTES / 2).then(|| self.diff(id, change.change)).transpose()?;
            bytes += (record.len() + diff.as_ref().map_or(0, Vec::len)) as i64;
            self.write("INSERT INTO change_log (walk, record, diff) VALUES (?, ?, ?)", (walk, record, diff))
        })?;
        self.write("UPDATE change_runs SET bytes = ? WHERE walk = ?", (bytes, walk))?;
        self.write("DELETE FROM change_runs WHERE bytes = 0", [])?;
        self.prune_changes(MOST_RUNS, MOST_BYTES)
    }

    fn diff(&self, page_id: i64, change: ChangeType) -> Result<Vec<u8>> {
        #[derive(Deserialize)]
        struct Content {
            markdown: String,
        }
        let markdown_in = |table: &str| -> Result<Option<String>> {
            let sql = format!("SELECT content FROM {table} WHERE page_id = ?");
            let mut contents =
                self.all_rows(&sql, [page_id], |row| blob::unpack::<Content>(&row.get::<_, Vec<u8>>(0)?))?;
            Ok(contents.pop().map(|content| format!("{}\n", content.markdown.trim_end_matches('\n'))))
        };
        let stored = markdown_in("page_contents")?.unwrap_or_default();
        let published = markdown_in("published_contents")?;
        let before = if change == ChangeType::Added { "" } else { published.as_ref().unwrap_or(&stored) };
        let after = if change == ChangeType::Removed { "" } else { &stored };
        let diff = similar::TextDiff::configure().timeout(DIFF_TIME).diff_lines(before, after);
        Ok(blob::compress(diff.unified_diff().to_string().as_bytes()))
    }

    pub fn forget_changes(&self) -> Result<()> {
        self.write("DELETE FROM change_runs", [])
    }

    fn prune_changes(&self, most_runs: usize, most_bytes: i64) -> Result<()> {
        let sql = "SELECT walk, changed_at, sum(bytes) OVER (ORDER BY walk DESC) FROM change_runs ORDER BY walk DESC";
        let runs = self.all_rows(sql, [], |row| Ok(<(u32, String, i64)>::try_from(row)?))?;
        let mut older = runs.iter().enumerate().skip(1);
        let Some((_, (walk, changed_at, _))) =
            older.find(|(index, (.., bytes))| *index >= most_runs || *bytes > most_bytes)
        else {
            return Ok(());
        };
        self.write("DELETE FROM change_runs WHERE walk <= ?", [walk])?;
        self.set_setting(LOST_UNTIL, changed_at)
    }

    /// Calls `take` with each change of the history that was made at or after `since`, oldest first.
    ///
    /// Returns the time up to which changes are missing, if that is not before `since`.
    pub fn each_logged_change(
        &self,
        since: &str,
        mut take: impl FnMut(LoggedChange) -> Result<()>,
    ) -> Result<Option<String>> {
        // A file of the first format has no history, and a reader does not migrate it.
        if !self.connection.table_exists(None, "change_log")? {
            let latest: Option<String> =
                self.connection.query_row("SELECT max(fetched_at) FROM pages", [], |row| row.get(0))?;
            return Ok(latest.filter(|latest| latest.as_str() >= since));
        }
        let sql = "SELECT walk, changed_at, record, diff FROM change_runs JOIN change_log USING (walk)
            WHERE changed_at >= ? ORDER BY walk, id";
        self.each_row(sql, [since], |row| {
            let (run, changed_at, record, diff) = <(_, _, Vec<u8>, Option<Vec<u8>>)>::try_from(row)?;
            let diff = diff.map(|packed| blob::decompress(&packed)).transpose()?;
            let diff = diff.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            take(LoggedChange { run, changed_at, change: blob::unpack(&record)?, diff })
        })?;
        Ok(self.setting::<String>(LOST_UNTIL)?.filter(|until| until.as_str() >= since))
    }
}

/// The ids in `ids` that `others` lacks. Both are ids laid end to end.
fn without(ids: &[u8], others: &[u8]) -> Vec<Uuid> {
    let others: std::collections::HashSet<&[u8; 16]> = others.as_chunks().0.iter().collect();
    ids.as_chunks().0.iter().filter(|id| !others.contains(id)).map(|id| Uuid::from_bytes(*id)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_history_is_bounded_by_runs_and_by_bytes_and_says_what_it_has_lost() {
        let folder = tempfile::tempdir().unwrap();
        let state = State::open(folder.path()).unwrap();
        for walk in 1..=5 {
            state.write("INSERT INTO change_runs VALUES (?, ?, 10)", (walk, format!("day {walk}"))).unwrap();
        }
        let lost_since = |since| state.each_logged_change(since, |_| Ok(())).unwrap();
        for (most_runs, most_bytes, lost) in
            [(5, 50, None), (4, 50, Some("day 1")), (4, 25, Some("day 3")), (4, 1, Some("day 4"))]
        {
            state.prune_changes(most_runs, most_bytes).unwrap();
            assert_eq!(lost_since("").as_deref(), lost);
        }
        assert_eq!(lost_since("day 5"), None);
    }
}
