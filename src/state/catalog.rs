//! What a search reads: a steady view of a state that a crawl may be writing, and its chunks by row.

use std::path::Path;

use rusqlite::{Connection, OpenFlags};
use url::Url;
use uuid::Uuid;

use super::{STATE_FILE, State, blob, schema};
use crate::base::{Error, Result};
use crate::record::{Chunk, ChunkContent, ChunkPlace};

/// What a search can filter pages by.
pub struct PageTraits {
    pub id: i64,
    pub key: String,
    pub url: String,
    pub language: Option<String>,
    pub content_type: String,
}

impl State {
    /// Opens the state of `folder` without its lock, on a read-only disk too.
    pub fn open_to_search(folder: &Path) -> Result<Self> {
        let path = folder.join(STATE_FILE);
        let checked = |state: Self| Ok((schema::version(&state.connection, &path)?, state));
        let (version, state) = Self::open_to_read(folder).and_then(checked).or_else(|error| {
            // SQLite reads through files beside the state. Where they cannot be made, nothing is writing either.
            let url = std::path::absolute(&path).ok().and_then(|path| Url::from_file_path(path).ok());
            let url = url.filter(|_| matches!(error, Error::State(_))).ok_or(error)?;
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
            checked(Self { connection: Connection::open_with_flags(format!("{url}?immutable=1"), flags)?, _lock: None })
        })?;
        // A search reads only what every format version has, so an older file need not be migrated.
        if version == 0 {
            return Err(Error::Input(format!("{} is empty; run its crawl command again", path.display())));
        }
        Ok(state)
    }

    /// How many pages and chunks the last exports show.
    pub fn published_counts(&self) -> Result<(usize, usize)> {
        let sql = "SELECT count(*), coalesce(sum(length(published_chunk_ids)), 0) / 16 FROM pages WHERE published_hash IS NOT NULL";
        let (pages, chunks): (u32, u32) = self.connection.query_row(sql, [], |row| row.try_into())?;
        Ok((pages as usize, chunks as usize))
    }

    /// Until `release_view`, every query sees the same checkpoint. The number differs once another has been made.
    pub fn hold_view(&self) -> Result<i64> {
        self.release_view()?;
        self.connection.execute_batch("BEGIN")?;
        let sql = "SELECT data_version, (SELECT count(*) FROM settings) FROM pragma_data_version";
        Ok(self.connection.prepare_cached(sql)?.query_row([], |row| row.get(0))?)
    }

    pub fn release_view(&self) -> Result<()> {
        if !self.connection.is_autocommit() {
            self.connection.execute_batch("COMMIT")?;
        }
        Ok(())
    }

    /// The row of each live chunk with the id of its page, by rising row. A row is never used for another chunk.
    pub fn live_rows(&self) -> Result<Vec<(i64, i64)>> {
        let sql = "SELECT id, page_id FROM chunks INDEXED BY chunks_in_order WHERE live";
        let mut rows = self.all_rows(sql, [], |row| Ok(<(i64, i64)>::try_from(row)?))?;
        rows.sort_unstable();
        Ok(rows)
    }

    pub fn chunk_content(&self, row: i64) -> Result<ChunkContent> {
        blob::unpack(&self.value_of::<Vec<u8>>("SELECT content FROM chunks WHERE id = ?", row)?)
    }

    /// The live chunk in `row`, as `chunks.jsonl` has it.
    pub fn chunk(&self, row: i64, page_id: i64) -> Result<Chunk> {
        let (content, url) = (self.chunk_content(row)?, self.page_url(page_id)?);
        let ids: Vec<u8> = self.value_of("SELECT chunk_ids FROM pages WHERE id = ?", page_id)?;
        let ids = ids.as_chunks().0;
        let chunk_index = ids.iter().position(|id| id == content.chunk_id.as_bytes()).unwrap_or_default();
        let id_at = |index: Option<usize>| ids.get(index?).copied().map(Uuid::from_bytes);
        let (previous_chunk_id, next_chunk_id) = (id_at(chunk_index.checked_sub(1)), id_at(Some(chunk_index + 1)));
        Ok(Chunk { place: ChunkPlace { url, chunk_index, previous_chunk_id, next_chunk_id }, content })
    }

    /// Returns the fields that a search filters by, for every page in crawl order.
    pub fn page_traits(&self) -> Result<Vec<PageTraits>> {
        let sql = "SELECT id, key, url, facts ->> 'language', facts ->> 'content_type' FROM pages
            WHERE walk > 0 ORDER BY walk, position";
        self.all_rows(sql, [], |row| {
            let (id, key, url, language, content_type) = row.try_into()?;
            Ok(PageTraits { id, key, url, language, content_type })
        })
    }
}
