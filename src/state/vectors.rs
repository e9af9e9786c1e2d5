//! Vectors by model and text, and what a sync needs to know of pages that are gone.

use std::collections::{HashMap, HashSet};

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

/// The vectors of one page's sentences, all of one length.
pub type SentenceVectors = HashMap<TextKey, Vec<f32>>;

impl State {
    /// What `model` gave for the sentences of the page with this `key`, when it was last built.
    pub fn sentence_vectors(&self, key: &str, model: &str) -> Result<SentenceVectors> {
        let sql = "SELECT vectors FROM sentence_vectors JOIN pages ON id = page_id WHERE key = ? AND model = ?";
        let stored: Option<Vec<u8>> =
            self.connection.prepare_cached(sql)?.query_row((key, model), |row| row.get(0)).optional()?;
        let Some((dimension, entries)) = stored.as_deref().and_then(<[u8]>::split_first_chunk) else {
            return Ok(HashMap::new());
        };
        let entries =
            entries.chunks_exact(size_of::<TextKey>() + size_of::<f32>() * u32::from_le_bytes(*dimension) as usize);
        Ok(entries
            .filter_map(<[u8]>::split_first_chunk)
            .map(|(text, vector)| (TextKey(*text), from_bytes(vector)))
            .collect())
    }

    /// Stores them as their dimension, followed by each text's key and its vector.
    pub fn save_sentence_vectors(&self, page_id: i64, model: &str, vectors: &SentenceVectors) -> Result<()> {
        let Some(dimension) = vectors.values().next().map(Vec::len) else {
            return self.write("DELETE FROM sentence_vectors WHERE page_id = ?", [page_id]);
        };
        let entries = vectors.iter().flat_map(|(text, vector)| text.0.into_iter().chain(to_bytes(vector)));
        let bytes: Vec<u8> = (dimension as u32).to_le_bytes().into_iter().chain(entries).collect();
        self.write("INSERT OR REPLACE INTO sentence_vectors VALUES (?, ?, ?)", (page_id, model, bytes))
    }

    pub fn vector(&self, model: &str, text: TextKey) -> Result<Option<Vec<f32>>> {
        let mut select = self.connection.prepare_cached("SELECT vector FROM vectors WHERE text = ? AND model = ?")?;
        let bytes: Option<Vec<u8>> = select.query_row((text.0, model), |row| row.get(0)).optional()?;
        Ok(bytes.as_deref().map(from_bytes))
    }

    pub fn has_vector(&self, model: &str, text: TextKey) -> Result<bool> {
        let mut select = self.connection.prepare_cached("SELECT 1 FROM vectors WHERE text = ? AND model = ?")?;
        Ok(select.exists((text.0, model))?)
    }

    pub fn save_vector(&self, model: &str, text: TextKey, vector: &[f32]) -> Result<()> {
        self.write("INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)", (text.0, model, to_bytes(vector)))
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

fn to_bytes(vector: &[f32]) -> Vec<u8> {
    vector.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn from_bytes(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|number| f32::from_le_bytes(*number)).collect()
}
