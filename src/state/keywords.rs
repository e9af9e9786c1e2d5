//! The full-text index, and the temporary one in which a reader keeps the chunks that it lacks.

use super::State;
use crate::base::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeywordTable {
    Stored,
    /// Lasts as long as the connection, and needs no right to write to the folder.
    Temporary,
}

impl KeywordTable {
    fn name(self) -> &'static str {
        if self == Self::Stored { "keywords" } else { "temporary_keywords" }
    }
}

impl State {
    /// Makes the temporary table, like the stored one, unless it is there.
    pub fn prepare_temporary_keywords(&self) -> Result<()> {
        let sql = "SELECT sql FROM sqlite_schema WHERE name = 'keywords'";
        let stored: String = self.connection.query_row(sql, [], |row| row.get(0))?;
        // The folder may be a stranger's, so no more than one statement of it is run.
        self.write(&stored.replacen("keywords", "IF NOT EXISTS temp.temporary_keywords", 1), [])
    }

    pub fn has_keywords(&self) -> Result<bool> {
        Ok(self.connection.prepare_cached("SELECT 1 FROM keywords")?.exists([])?)
    }

    /// The chunk rows that `table` holds, in rising order.
    pub fn keyword_rows(&self, table: KeywordTable) -> Result<Vec<i64>> {
        self.all_rows(&format!("SELECT rowid FROM {} ORDER BY rowid", table.name()), [], |row| Ok(row.get(0)?))
    }

    pub fn add_keywords(&self, table: KeywordTable, row: i64, heading: &str, body: &str) -> Result<()> {
        let sql = format!("INSERT INTO {} (rowid, heading, body) VALUES (?, ?, ?)", table.name());
        self.write(&sql, (row, heading, body))
    }

    pub fn remove_keywords(&self, table: KeywordTable, row: i64) -> Result<()> {
        self.write(&format!("DELETE FROM {} WHERE rowid = ?", table.name()), [row])
    }

    /// How many chunks hold the words of `phrase` in a row.
    pub fn count_matches(&self, table: KeywordTable, phrase: &str) -> Result<usize> {
        let sql = format!("SELECT count(*) FROM {0} WHERE {0} MATCH ?", table.name());
        let count: u32 = self.connection.prepare_cached(&sql)?.query_row([quoted(phrase)], |row| row.get(0))?;
        Ok(count as usize)
    }

    /// Calls `take` with each chunk row that holds `phrase`, or each of those `among` some, and with BM25's factor for
    /// its frequency there, from 0 to 1.
    ///
    /// FTS5 multiplies that factor by the phrase's rarity in one table. Dividing by the score at an endless frequency
    /// takes the rarity out again, so that the caller can reckon it over several tables.
    pub fn each_match(
        &self,
        table: KeywordTable,
        phrase: &str,
        among: Option<&[i64]>,
        mut take: impl FnMut(i64, f32),
    ) -> Result<()> {
        /// A word of the title or of a heading counts as this many of the text.
        const HEADING_WEIGHT: f32 = 2.0;
        // The plus keeps SQLite from starting the match afresh for each row of the list.
        let sql = format!(
            "SELECT rowid, bm25({0}, {HEADING_WEIGHT}, 1) / bm25({0}, 1e9, 1e9) FROM {0}
             WHERE {0} MATCH ?1 AND (?2 IS NULL OR +rowid IN (SELECT value FROM json_each(?2)))",
            table.name()
        );
        self.each_row(&sql, (quoted(phrase), among.map(|rows| super::blob::to_json(&rows))), |row| {
            take(row.get(0)?, row.get(1)?);
            Ok(())
        })
    }
}

/// Within quotes, FTS5 knows no operators.
fn quoted(phrase: &str) -> String {
    format!("\"{}\"", phrase.replace(['"', '\0'], " "))
}
