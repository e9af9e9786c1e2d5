//! A stage whose output changes must get a new version, or refreshed folders would mix old and new records.
//!
//! `tests/fixtures/stage_versions.json` holds a digest of each stage's output for each fixture.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use crate::curate::template::Template;
use crate::embed::Models;
use crate::engine::{SentenceEmbedder, page, reading};
use crate::extract::Extracted;
use crate::input::stage_versions::{BUILD, EXTRACT};
use crate::input::{Environment, Input, Job};
use crate::source::Files;
use crate::state::{DocumentInfo, blob};

const FOLDERS: [&str; 5] = [
    "tests/fixtures/generators",
    "tests/fixtures/platforms",
    "tests/fixtures/documents",
    "tests/fixtures/stages",
    "fuzz/seeds",
];

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Golden {
    /// The versions that the stage's output depends on.
    versions: Vec<u32>,
    digests: BTreeMap<String, String>,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn inputs() -> Vec<(String, Vec<u8>)> {
    let files = FOLDERS.iter().flat_map(|folder| root().join(folder).read_dir().unwrap());
    let mut files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    files.sort();
    let name = |path: &Path| path.strip_prefix(root()).unwrap().to_str().unwrap().replace('\\', "/");
    files.iter().map(|path| (name(path), std::fs::read(path).unwrap())).collect()
}

fn jobs() -> Vec<Arc<Job>> {
    let job = |mut fields: Value| {
        (fields["startUrls"], fields["embeddingsProvider"]) = (json!("https://site.example/"), json!("Fake"));
        Arc::new(Job::new(&Input::parse(fields.to_string().as_bytes()).unwrap(), &Environment::default()).unwrap())
    };
    let settings = [
        json!({}),
        json!({"mode": "article", "removePII": true, "chunkStrategy": "semantic", "chunkSize": 64}),
        json!({"mode": "generic", "preserveTables": false, "chunkStrategy": "sliding", "chunkSize": 64}),
        json!({"mode": "docs", "preserveLinks": false, "chunkStrategy": "hierarchical", "chunkMaxChars": 300}),
    ];
    settings.map(job).into()
}

/// What extraction and building give for each input, under each of the jobs.
fn outputs() -> [BTreeMap<String, Vec<u8>>; 2] {
    let (inputs, [mut extracted, mut built]) = (inputs(), <[BTreeMap<String, Vec<u8>>; 2]>::default());
    for job in jobs() {
        let models =
            Models { loaded: Arc::default(), environment: Environment::default(), control: Default::default() };
        let (source, embedder) = (Files::new(job.clone()), SentenceEmbedder::open(&job, &models).unwrap());
        let embed = |texts: &[&str]| embedder.embed(texts, &Default::default(), &mut Default::default());
        for (name, bytes) in &inputs {
            let url = Url::parse(&format!("https://site.example/{name}")).unwrap();
            let extraction = extracted.entry(name.clone()).or_default();
            let Ok(reading) = reading::read(&job, &source, &url, bytes, DocumentInfo::default(), Default::default())
            else {
                continue;
            };
            let parts = [&reading.document.extracted, &reading.document.links];
            extraction.extend(parts.into_iter().flat_map(|packed| blob::decompress(packed).unwrap()));

            let (page, output): (Extracted, _) =
                (blob::unpack(&reading.document.extracted).unwrap(), built.entry(name.clone()).or_default());
            // Each page is also built as one of a site on which every page repeats its second half.
            let half = &page.markdown[page.markdown.floor_char_boundary(page.markdown.len() / 2)..];
            let site: Vec<String> = (0..10)
                .map(|number| format!("# Page {number}\n\n{}\n\n{half}", "Text. ".repeat(number * 90)))
                .collect();
            for template in [Template::default(), Template::learn(&site)] {
                let removed = reading.info.removed_pii.clone();
                let Ok(page) = page::build(&job, &template, &embed, (&url, name), page.clone(), removed, 0) else {
                    continue;
                };
                let parts = page.chunks.iter().map(|chunk| &chunk.content).chain([&page.content]);
                output.extend(parts.flat_map(|packed| blob::decompress(packed).unwrap()));
                output.extend(page.chunks.iter().flat_map(|chunk| chunk.likeness.to_le_bytes()));
                output.extend([page.signature, blob::to_json(&page.info).into()].concat());
            }
        }
    }
    [extracted, built]
}

#[test]
fn each_stage_version_is_current() {
    let file = root().join("tests/fixtures/stage_versions.json");
    let stored: BTreeMap<String, Golden> = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    let mut current = BTreeMap::new();
    for ((stage, versions), outputs) in
        [("EXTRACT", vec![EXTRACT]), ("BUILD", vec![EXTRACT, BUILD])].into_iter().zip(outputs())
    {
        let digests = outputs.into_iter().map(|(name, output)| (name, format!("{:016x}", xxh3_64(&output))));
        let now = Golden { versions, digests: digests.collect() };
        if let Some(before) = stored.get(stage).filter(|before| before.versions == now.versions) {
            let differs =
                |name: &&String| before.digests.get(*name).is_some_and(|digest| *digest != now.digests[*name]);
            let changed: Vec<&String> = now.digests.keys().filter(differs).collect();
            assert!(
                changed.is_empty(),
                "the output for {changed:?} has changed; raise {stage} in src/input/stage_versions.rs"
            );
        }
        current.insert(stage.to_owned(), now);
    }
    if std::env::var_os("UPDATE_FILES").is_some() {
        return std::fs::write(file, format!("{:#}\n", json!(current))).unwrap();
    }
    assert!(current == stored, "a version or the set of fixtures has changed; run this test with UPDATE_FILES=1");
}
