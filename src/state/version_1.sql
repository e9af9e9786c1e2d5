-- JSON values that describe the whole crawl.
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- What each requested URL last answered. A generation is one look at the site, over however many runs it takes.
CREATE TABLE visits (
    url TEXT PRIMARY KEY,
    generation INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    stamp TEXT
);

-- The last good document of a URL. Large values have tables of their own, as SQLite rewrites a row whole.
CREATE TABLE documents (
    url TEXT PRIMARY KEY REFERENCES visits ON DELETE CASCADE,
    links BLOB NOT NULL,
    extracted BLOB NOT NULL,
    source BLOB
);

-- The `published_` columns hold the page as the last exports show it; changes are measured against them.
CREATE TABLE pages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    url TEXT NOT NULL,
    walk INTEGER NOT NULL,
    position INTEGER NOT NULL,
    depth INTEGER NOT NULL,
    duplicate_of TEXT,
    is_exact_copy INTEGER NOT NULL DEFAULT 0,
    fetched_at TEXT NOT NULL,
    facts TEXT NOT NULL,
    signature BLOB NOT NULL,
    chunk_ids BLOB NOT NULL DEFAULT x'',
    published_hash TEXT,
    published_chunk_ids BLOB NOT NULL DEFAULT x''
);
CREATE INDEX pages_in_order ON pages (walk, position);

CREATE TABLE page_contents (page_id INTEGER PRIMARY KEY REFERENCES pages ON DELETE CASCADE, content BLOB NOT NULL);
CREATE TABLE page_links (page_id INTEGER PRIMARY KEY REFERENCES pages ON DELETE CASCADE, links BLOB NOT NULL);

-- A copy's chunks are stored too, not live, so that it can take its original's place.
CREATE TABLE chunks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page_id INTEGER NOT NULL REFERENCES pages ON DELETE CASCADE,
    position INTEGER NOT NULL,
    chunk_id BLOB NOT NULL,
    likeness INTEGER NOT NULL,
    live INTEGER NOT NULL,
    content BLOB NOT NULL
);
CREATE INDEX chunks_in_order ON chunks (page_id, position, live, likeness, chunk_id);

CREATE TABLE issues (id INTEGER PRIMARY KEY, key TEXT NOT NULL, issue TEXT NOT NULL);
CREATE TABLE aliases (id INTEGER PRIMARY KEY, url TEXT NOT NULL, key TEXT NOT NULL, target_key TEXT NOT NULL);

-- Embeddings, as little-endian 32-bit floats, by a digest of their text.
CREATE TABLE vectors (text BLOB NOT NULL, model TEXT NOT NULL, vector BLOB NOT NULL, PRIMARY KEY (text, model));

-- Proof for the next sync that these pages are gone, and not just unseen.
CREATE TABLE removed_pages (key TEXT PRIMARY KEY);
CREATE TRIGGER note_removal AFTER DELETE ON pages WHEN old.published_hash IS NOT NULL BEGIN
    INSERT OR IGNORE INTO removed_pages VALUES (old.key);
END;

-- The words of live chunks, by row of `chunks`. It stays empty until the folder is indexed or searched.
CREATE VIRTUAL TABLE keywords USING fts5 (
    heading, body, content = '', contentless_delete = 1,
    tokenize = "porter unicode61 remove_diacritics 2 categories 'L* N* M* Co'"
);

-- The vectors of live chunks at a byte a dimension, many to a row, so that all can be read at the disk's speed.
CREATE TABLE matrix_blocks (id INTEGER PRIMARY KEY, labels BLOB NOT NULL, numbers BLOB NOT NULL);
