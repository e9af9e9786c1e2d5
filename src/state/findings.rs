//! What the latest walk found out about URLs that are not pages: issues and aliases.

use super::{State, blob};
use crate::base::Result;
use crate::record::Issue;

pub struct Alias {
    pub url: String,
    pub key: String,
    pub target_key: String,
}

impl State {
    pub fn clear_findings(&self) -> Result<()> {
        Ok(self.connection.execute_batch("DELETE FROM issues; DELETE FROM aliases")?)
    }

    /// `key` is the identity of the issue's URL, by which the pages that link to it are found.
    pub fn add_issue(&self, key: &str, issue: &Issue) -> Result<()> {
        self.write("INSERT INTO issues (key, issue) VALUES (?, ?)", (key, blob::to_json(issue)))
    }

    /// Calls `take` with each issue and its key, in order.
    pub fn each_issue(&self, mut take: impl FnMut(&str, Issue) -> Result<()>) -> Result<()> {
        self.each_row("SELECT key, issue FROM issues ORDER BY id", [], |row| {
            let (key, issue) = <(String, String)>::try_from(row)?;
            take(&key, blob::from_json(issue.as_bytes())?)
        })
    }

    pub fn add_alias(&self, alias: &Alias) -> Result<()> {
        self.write(
            "INSERT INTO aliases (url, key, target_key) VALUES (?, ?, ?)",
            (&alias.url, &alias.key, &alias.target_key),
        )
    }

    pub fn aliases(&self) -> Result<Vec<Alias>> {
        self.all_rows("SELECT url, key, target_key FROM aliases ORDER BY id", [], |row| {
            Ok(Alias { url: row.get(0)?, key: row.get(1)?, target_key: row.get(2)? })
        })
    }
}
