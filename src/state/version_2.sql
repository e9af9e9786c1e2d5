-- A temporary redirect says less about its page than a permanent one.
ALTER TABLE visits ADD COLUMN is_temporary INTEGER NOT NULL DEFAULT 0;

-- Where the URL redirected when that last ended in a clear answer. It outlives failures, as a last good document does.
ALTER TABLE visits ADD COLUMN confirmed_redirect TEXT;
UPDATE visits SET confirmed_redirect = outcome ->> 'redirect' WHERE outcome ->> 'redirect' IS NOT NULL;

-- A new document that has not been allowed to replace the URL's last good one.
CREATE TABLE held_documents (
    url TEXT PRIMARY KEY REFERENCES visits ON DELETE CASCADE,
    signs TEXT NOT NULL,
    info TEXT NOT NULL,
    links BLOB NOT NULL,
    extracted BLOB NOT NULL,
    body BLOB
);

-- The vectors that a page's semantic chunks were cut by, as one row so that they go with the page.
CREATE TABLE sentence_vectors (
    page_id INTEGER PRIMARY KEY REFERENCES pages ON DELETE CASCADE,
    model TEXT NOT NULL,
    vectors BLOB NOT NULL
);

-- A page's content as the last exports show it, from when it is replaced until the next exports.
CREATE TABLE published_contents (page_id INTEGER PRIMARY KEY REFERENCES pages ON DELETE CASCADE, content BLOB NOT NULL);

-- The change records of the latest runs that had any, by the number of the run's walk.
CREATE TABLE change_runs (walk INTEGER PRIMARY KEY, changed_at TEXT NOT NULL, bytes INTEGER NOT NULL);
CREATE TABLE change_log (
    id INTEGER PRIMARY KEY,
    walk INTEGER NOT NULL REFERENCES change_runs ON DELETE CASCADE,
    record BLOB NOT NULL,
    diff BLOB
);
CREATE INDEX change_log_by_walk ON change_log (walk);

-- The runs before this version left no history.
INSERT INTO settings
SELECT 'changes lost until', json_quote(max(fetched_at)) FROM pages HAVING count(published_hash) > 0;
