//! Search, answers and the MCP server.

mod asking;
mod keywords;
mod mcp;
mod models;
mod trust;
mod upkeep;

use crate::index::rig::{json_reply, texts_of};
use crate::support::*;

fn page(title: &str, body: &str) -> Reply {
    Reply::new("text/html; charset=utf-8", html(title, body, NO_LINKS))
}

/// A site whose home page links to each of `pages`.
fn site_of(pages: &[(&str, Reply)]) -> Site {
    let site = Site::new();
    site.set("/", Reply::page("home", &Vec::from_iter(pages.iter().map(|(path, _)| path))));
    for (path, reply) in pages {
        site.set(path, reply.clone());
    }
    site
}

fn manual() -> Site {
    let keys = "<h2 id=rotate>Rotation</h2><p>Rotate a key each month with the vault command.</p>\
        <h2 id=revoke>Revoking</h2><p>Withdraw a leaked token at once.</p>";
    site_of(&[
        ("/guide/keys", page("Keys", keys)),
        ("/guide/cars", page("Parking", "<p>Leave your car behind the building.</p>")),
        ("/files/prices.csv", Reply::new("text/csv", "item,price\nvault licence,40\n")),
    ])
}

fn input(site: &Site, more: Value) -> Value {
    merged(json!({"startUrls": [site.url("/")], "maxRequestRetries": 0}), more)
}

/// An embedding server for which "car" and "automobile" mean the same, and all else means nothing in particular.
fn synonyms() -> Site {
    let server = Site::new();
    server.handle("/v1/embeddings", embed_synonyms);
    server
}

fn embed_synonyms(request: &Request) -> Reply {
    let vector = |text: &str| match text {
        _ if text.contains("car ") || text.contains("automobile") => [1, 0, 0],
        _ if text.contains("\n\n") => [0, 1, 0],
        _ => [0, 0, 1],
    };
    let item = |(index, text): (usize, String)| json!({"index": index, "embedding": vector(&text)});
    json_reply(json!({"data": Vec::from_iter(texts_of(request).into_iter().enumerate().map(item))}))
}

fn indexed_by(server: &Site) -> Value {
    let config = json!({"model": "synonyms", "baseUrl": server.url("/v1")});
    json!({"searchIndex": true, "embeddingsProvider": "OpenAI", "embeddingsConfig": config})
}

/// Permissions do not bind root. So folders take the names of the files that SQLite and the lock would make, which
/// stops anybody from making them, as a read-only disk does.
fn while_read_only<T>(folder: &Folder, work: impl FnOnce() -> T) -> T {
    let paths = [".lock", "state.db-wal", "state.db-shm"].map(|name| folder.out().join(name));
    std::fs::remove_file(&paths[0]).unwrap();
    paths.iter().try_for_each(std::fs::create_dir).unwrap();
    let result = work();
    paths.iter().try_for_each(std::fs::remove_dir).unwrap();
    result
}

fn lines(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn hits(folder: &Folder, arguments: &[&str]) -> Vec<Value> {
    let run = folder.run(&[&["search", "--json"], arguments].concat());
    let code = i32::from(run.stdout.is_empty());
    assert!(!run.stderr.contains("error") && !run.stderr.contains("warning"), "{}", run.stderr);
    lines(&run.exits(code))
}

/// The path of each hit.
#[track_caller]
fn found(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    column(&hits(folder, arguments), "url").iter().map(|url| url::Url::parse(url).unwrap().path().to_owned()).collect()
}
