//! The digests by which a run tells whether a stored step was done under its own settings and stage versions.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::fields::{FIELDS, Stage};
use super::stage_versions::{BUILD, EXTRACT};
use super::values::{self, Values};
use super::{EmbedderOptions, FetchOptions, Fingerprints};

pub fn fingerprints(values: &Values, fetch: &FetchOptions, embedder: &EmbedderOptions) -> Fingerprints {
    // Only what differs from its default counts, so that a release can add a field without redoing anything.
    let digest = |base: Value, stages: &[Stage], names: &[&str]| {
        let fields = FIELDS.iter().filter(|field| stages.contains(&field.stage) || names.contains(&field.name));
        let set = fields.filter(|field| values.effective(field.name) != values::default_of(field.kind));
        let settings: BTreeMap<&str, Value> = set.map(|field| (field.name, values.effective(field.name))).collect();
        xxh3_64(json!([base, settings]).to_string().as_bytes())
    };
    let model = if values.choice("chunkStrategy") == "semantic" { &embedder.id } else { "" };
    // Every release has made this one in the same way. A change here would download every body again.
    let requested =
        Value::from_iter(["crawlerType", "waitForSelector", "removePII"].map(|name| values.effective(name)));
    Fingerprints {
        fetch: xxh3_64(format!("{}{requested}", identity_mark(values, fetch)).as_bytes()),
        extract: digest(json!([EXTRACT]), &[Stage::Extract], &["removePII"]),
        build: digest(json!([EXTRACT, BUILD, model]), &[Stage::Extract, Stage::Curate, Stage::Chunk], &[]),
    }
}

/// Stands for who the site takes the crawler to be, as a page may differ by that whatever its ETag says. Sixteen bits
/// are enough to notice a change, and too few to find a secret by. It is empty for a job that sets none of this.
fn identity_mark(values: &Values, fetch: &FetchOptions) -> String {
    let headers = fetch.headers.iter().map(|(name, value)| [name.as_str().as_bytes(), value.as_bytes()].join(&b':'));
    let mut parts: Vec<Vec<u8>> = headers
        .chain(fetch.cookies.iter().map(|cookie| cookie.pair.clone().into()))
        .chain(fetch.logins.iter().map(|(_, login)| login.as_bytes().into()))
        .chain(values.text("userAgent").map(String::into_bytes))
        .collect();
    parts.sort();
    if parts.is_empty() { String::new() } else { format!("{:x}", xxh3_64(&parts.join(&b'\n')) >> 48) }
}

#[cfg(test)]
mod tests {
    use crate::input::{Environment, Input, Job};

    #[test]
    fn a_plain_job_keeps_the_fetch_fingerprint_of_the_first_release() {
        let job =
            Job::new(Input::default().set("startUrls", "https://site.example/"), &Environment::default()).unwrap();
        assert_eq!(job.fingerprints.fetch, xxhash_rust::xxh3::xxh3_64(br#"["adaptive",null,false]"#));
    }
}
