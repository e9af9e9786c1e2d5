//! The second step of storing: pages with their chunks and links, made final in crawl order.
//!
//! Each run is one walk over the site. The pages of the site as now known are those that the latest walk placed.

use serde::{Deserialize, Serialize};
use url::Url;
use uuid::Uuid;
use xxhash_rust::xxh3::xxh3_64;

use super::{State, blob};
use crate::base::{Error, Result};
use crate::record::{
    ChunkPlace, EdgeType, Links, PagePlace, PiiType, QualityFactors, QualityWarning, RecommendedAction, Renderer,
};

/// A summary of a page's content, which can be read without unpacking the content.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PageInfo {
    /// A digest of all that the page was built from. While it holds, the page need not be built again.
    pub built_from: u64,
    pub content_hash: String,
    pub tokens: usize,
    pub language: Option<String>,
    pub content_type: String,
    pub renderer: Renderer,
    pub action: RecommendedAction,
    pub pii: Vec<PiiType>,
    #[serde(rename = "sketch")]
    pub preview: PagePreview,
}

/// What the report shows of a page. It is kept ready, so that a refresh need not parse a page to report on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PagePreview {
    /// The page's title, shortened and without the site's name.
    pub title: String,
    pub score: f64,
    pub factors: QualityFactors,
    pub warnings: Vec<QualityWarning>,
    /// The size of each chunk, live or not.
    pub chunk_tokens: Vec<usize>,
    /// The heading and the opening words of each of the first chunks.
    pub previews: Vec<(String, String)>,
}

/// A newly built page, packed.
pub struct BuiltPage {
    pub info: PageInfo,
    pub signature: Vec<u8>,
    /// A `PageContent`.
    pub content: Vec<u8>,
    pub chunks: Vec<StoredChunk>,
}

pub struct StoredChunk {
    pub id: Uuid,
    /// A hash that is equal for chunks with the same text, even in different pages.
    pub likeness: u64,
    /// A `ChunkContent`, packed.
    pub content: Vec<u8>,
}

/// Parsing a stored URL again is costly, so links are read back with a `String`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PageLink<U = Url> {
    pub url: U,
    pub key: String,
    pub kind: EdgeType,
    pub text: String,
    #[serde(skip)]
    pub is_nofollow: bool,
}

pub struct PageRow {
    pub id: i64,
    pub place: PagePlace,
    /// Whether its Markdown is that of the page that it is a duplicate of.
    pub is_exact_copy: bool,
    pub info: PageInfo,
}

impl PageRow {
    /// Each of the page's live `chunks`, with its place among them.
    pub fn place_chunks<'a>(&self, chunks: &'a [StoredChunk]) -> impl Iterator<Item = (ChunkPlace, &'a StoredChunk)> {
        let id_at = |index: Option<usize>| Some(chunks.get(index?)?.id);
        chunks.iter().enumerate().map(move |(index, chunk)| {
            let (previous_chunk_id, next_chunk_id) = (id_at(index.checked_sub(1)), id_at(Some(index + 1)));
            (ChunkPlace { url: self.place.url.clone(), chunk_index: index, previous_chunk_id, next_chunk_id }, chunk)
        })
    }
}

/// A page of the last exports.
pub struct KnownPage {
    pub key: String,
    pub url: Url,
    pub depth: u32,
    pub tokens: usize,
    /// A digest of its Markdown.
    pub content: u64,
    /// The last generation in which its URL was asked for.
    pub generation: u32,
    /// When the source last confirmed it, in seconds since 1970.
    pub confirmed_at: i64,
}

const PAGE_COLUMNS: &str = "id, url, key, depth, duplicate_of, fetched_at, is_exact_copy, facts";

impl State {
    /// The pages of the last exports, by depth.
    pub fn known_pages(&self) -> Result<Vec<KnownPage>> {
        let sql = "SELECT key, url, depth, facts ->> 'tokens', published_hash, coalesce(generation, 0), fetched_at
            FROM pages LEFT JOIN visits USING (url) WHERE published_hash IS NOT NULL ORDER BY depth, id";
        self.all_rows(sql, [], |row| {
            let (key, url, depth, tokens, hash, generation, fetched_at) =
                <(_, String, _, u32, String, _, String)>::try_from(row)?;
            let url = Url::parse(&url).map_err(|error| Error::State(error.to_string()))?;
            let confirmed_at = fetched_at.parse().map_or(0, jiff::Timestamp::as_second);
            Ok(KnownPage {
                key,
                url,
                depth,
                tokens: tokens as usize,
                content: xxh3_64(hash.as_bytes()),
                generation,
                confirmed_at,
            })
        })
    }

    pub fn page(&self, key: &str) -> Result<Option<PageRow>> {
        Ok(self.all_rows(&format!("SELECT {PAGE_COLUMNS} FROM pages WHERE key = ?"), [key], page_row)?.pop())
    }

    /// Calls `take` for each page of `walk`, in crawl order.
    pub fn each_page(&self, walk: u32, mut take: impl FnMut(PageRow) -> Result<()>) -> Result<()> {
        let sql = format!("SELECT {PAGE_COLUMNS} FROM pages WHERE walk = ? ORDER BY position");
        self.each_row(&sql, [walk], |row| take(page_row(row)?))
    }

    /// Up to `limit` pages from `position` on, of the one walk that came after `earlier_walk`.
    pub fn pages_since(&self, earlier_walk: u32, position: usize, limit: usize) -> Result<Vec<PageRow>> {
        let sql = format!(
            "SELECT {PAGE_COLUMNS} FROM pages WHERE walk = (SELECT max(walk) FROM pages) AND walk > ? AND position >= ?
             ORDER BY position LIMIT ?"
        );
        self.all_rows(&sql, (earlier_walk, position as i64, limit as i64), page_row)
    }

    /// Stores a page's content and chunks in place of any earlier ones. It counts once it is placed.
    pub fn save_page(&self, key: &str, body: &BuiltPage) -> Result<i64> {
        let mut upsert = self.connection.prepare_cached(
            "INSERT INTO pages (key, url, walk, position, depth, fetched_at, facts, signature)
             VALUES (?1, ?1, 0, 0, 0, '', ?2, ?3) ON CONFLICT DO UPDATE SET facts = ?2, signature = ?3 RETURNING id",
        )?;
        let id = upsert.query_row((key, blob::to_json(&body.info), &body.signature), |row| row.get(0))?;
        self.write(
            "INSERT OR IGNORE INTO published_contents SELECT page_id, content FROM page_contents JOIN pages ON id = page_id
             WHERE id = ? AND published_hash != facts ->> 'content_hash'",
            [id],
        )?;
        self.write("INSERT OR REPLACE INTO page_contents VALUES (?, ?)", (id, &body.content))?;
        self.write("DELETE FROM chunks WHERE page_id = ?", [id])?;
        for (position, chunk) in (0_i64..).zip(&body.chunks) {
            self.write(
                "INSERT INTO chunks (page_id, position, chunk_id, likeness, live, content) VALUES (?, ?, ?, ?, 1, ?)",
                (id, position, chunk.id.as_bytes(), chunk.likeness.cast_signed(), &chunk.content),
            )?;
        }
        Ok(id)
    }

    /// Gives a page its place in `walk`, with its packed links. Of its chunks, those that pass `is_live` by their
    /// likeness are in force.
    pub fn place_page(
        &self,
        id: i64,
        (walk, position): (u32, usize),
        place: &PagePlace,
        is_exact_copy: bool,
        links: &[u8],
        is_live: impl Fn(u64) -> bool,
    ) -> Result<()> {
        let sql = "SELECT id, chunk_id, likeness, live FROM chunks WHERE page_id = ? ORDER BY position";
        let chunks = self.all_rows(sql, [id], |row| Ok(<(i64, [u8; 16], i64, bool)>::try_from(row)?))?;
        let mut live_ids = Vec::new();
        for (row_id, chunk_id, likeness, was_live) in chunks {
            let live = is_live(likeness.cast_unsigned());
            if live != was_live {
                self.write("UPDATE chunks SET live = ? WHERE id = ?", (live, row_id))?;
            }
            live_ids.extend(live.then_some(chunk_id));
        }
        let PagePlace { url, depth, duplicate_of, fetched_at, .. } = place;
        self.write(
            "UPDATE pages SET url = ?, walk = ?, position = ?, depth = ?, duplicate_of = ?, is_exact_copy = ?,
             fetched_at = ?, chunk_ids = ? WHERE id = ?",
            (url, walk, position as i64, depth, duplicate_of, is_exact_copy, fetched_at, live_ids.as_flattened(), id),
        )?;
        let sql = "INSERT INTO page_links VALUES (?1, ?2) ON CONFLICT DO UPDATE SET links = ?2 WHERE links != ?2";
        self.write(sql, (id, links))
    }

    /// The URLs of the first pages that were made from HTML.
    pub fn html_pages(&self, most: usize) -> Result<Vec<Url>> {
        let sql =
            "SELECT url FROM pages WHERE facts ->> 'content_type' = 'text/html' ORDER BY walk DESC, position LIMIT ?";
        let urls = self.all_rows(sql, [most as i64], |row| Ok(row.get::<_, String>(0)?))?;
        Ok(urls.iter().filter_map(|url| url.parse().ok()).collect())
    }

    pub fn page_url(&self, id: i64) -> Result<String> {
        self.value_of("SELECT url FROM pages WHERE id = ?", id)
    }

    pub fn page_signature(&self, id: i64) -> Result<Vec<u8>> {
        self.value_of("SELECT signature FROM pages WHERE id = ?", id)
    }

    /// The JSON of the page's `PageContent`.
    pub fn page_content(&self, id: i64) -> Result<Vec<u8>> {
        blob::decompress(&self.value_of::<Vec<u8>>("SELECT content FROM page_contents WHERE page_id = ?", id)?)
    }

    pub fn page_links(&self, id: i64) -> Result<Vec<PageLink<String>>> {
        blob::unpack(&self.value_of::<Vec<u8>>("SELECT links FROM page_links WHERE page_id = ?", id)?)
    }

    /// The likeness of each chunk of a page, live or not.
    pub fn chunk_likenesses(&self, page_id: i64) -> Result<Vec<u64>> {
        let sql = "SELECT likeness FROM chunks WHERE page_id = ?";
        self.all_rows(sql, [page_id], |row| Ok(row.get::<_, i64>(0)?.cast_unsigned()))
    }

    /// The chunks of a page that are in force, in order.
    pub fn live_chunks(&self, page_id: i64) -> Result<Vec<StoredChunk>> {
        let sql = "SELECT chunk_id, likeness, content FROM chunks WHERE page_id = ? AND live ORDER BY position";
        self.all_rows(sql, [page_id], |row| {
            let (id, likeness, content) = <([u8; 16], i64, Vec<u8>)>::try_from(row)?;
            Ok(StoredChunk { id: Uuid::from_bytes(id), likeness: likeness.cast_unsigned(), content })
        })
    }

    pub(super) fn value_of<T: rusqlite::types::FromSql>(&self, sql: &str, id: i64) -> Result<T> {
        Ok(self.connection.prepare_cached(sql)?.query_row([id], |row| row.get(0))?)
    }
}

fn page_row(row: &rusqlite::Row<'_>) -> Result<PageRow> {
    let (id, url, normalized_url, depth, duplicate_of, fetched_at, is_exact_copy, info) =
        <(_, _, _, _, _, _, _, String)>::try_from(row)?;
    let place = PagePlace { url, normalized_url, depth, duplicate_of, fetched_at };
    Ok(PageRow { id, place, is_exact_copy, info: blob::from_json(info.as_bytes())? })
}

impl<U: Into<String>> FromIterator<PageLink<U>> for Links {
    fn from_iter<I: IntoIterator<Item = PageLink<U>>>(links: I) -> Self {
        let mut sorted = Self::default();
        for PageLink { url, kind, .. } in links {
            if kind == EdgeType::Internal { &mut sorted.internal } else { &mut sorted.external }.push(url.into());
        }
        sorted
    }
}
