//! Vectors by model and text, and what a sync needs to know of pages that are gone.

use std::collections::HashSet;

use rusqlite::OptionalExtension;
use sha2::{Digest, Sha256};

use super::State;
use crate::base::Result;

/// Identifies a text by the first half of its SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextKey(pub(super) [u8; 16]);

impl TextKey {
    pub fn of(text: &str) -> Self {
        let digest = Sha256::digest(text);
        Self(std::array::from_fn(|index| digest[index]))
    }
}

impl State {
    pub fn vector(&self, model: &str, text: TextKey) -> Result<Option<Vec<f32>>> {
        let mut select = self.connection.prepare_cached("SELECT vector FROM vectors WHERE text = ? AND model = ?")?;
        let bytes: Option<Vec<u8>> = select.query_row((text.0, model), |row| row.get(0)).optional()?;
        Ok(bytes.map(|bytes| bytes.as_chunks().0.iter().map(|number| f32::from_le_bytes(*number)).collect()))
    }

    pub fn has_vector(&self, model: &str, text: TextKey) -> Result<bool> {
        let mut select = self.connection.prepare_cached("SELECT 1 FROM vectors WHERE text = ? AND model = ?")?;
        Ok(select.exists((text.0, model))?)
    }

    pub fn save_vector(&self, model: &str, text: TextKey, vector: &[f32]) -> Result<()> {
        let bytes: Vec<u8> = vector.iter().flat_map(|number| number.to_le_bytes()).collect();
        self.write("INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)", (text.0, model, bytes))
    }

    /// Drops the vectors of every other text, whatever their model.
    pub fn retain_vectors(&self, texts: &HashSet<TextKey>) -> Result<()> {
        let stored = self.all_rows("SELECT DISTINCT text FROM vectors", [], |row| Ok(TextKey(row.get(0)?)))?;
        let mut unused = stored.iter().filter(|text| !texts.contains(text));
        unused.try_for_each(|text| self.write("DELETE FROM vectors WHERE text = ?", [text.0]))
    }

    /// The keys of the pages that refreshes have removed since `forget_removed_pages`.
    pub fn removed_pages(&self) -> Result<Vec<String>> {
        self.all_rows("SELECT key FROM removed_pages", [], |row| Ok(row.get(0)?))
    }

    pub fn forget_removed_pages(&self) -> Result<()> {
        self.write("DELETE FROM removed_pages", [])
    }
}
