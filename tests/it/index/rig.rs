//! A site, an embedding server that counts, a collection and a folder, wired into one input.

use std::collections::BTreeMap;

use super::qdrant::Collection;
use crate::support::*;

pub const DIMENSION: usize = 8;
pub const KEY: &str = "sk-test-4f9a1c";

/// A direction that follows from the text, at length 1.
pub fn vector_of(text: &str) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64(text.as_bytes()));
    let numbers: Vec<f32> = (0..DIMENSION).map(|_| random.f32() - 0.5).collect();
    numbers.iter().map(|number| number / dot(&numbers, &numbers).sqrt()).collect()
}

pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn body_of(request: &Request) -> Value {
    serde_json::from_slice(&request.body).unwrap()
}

/// The texts of a request to OpenAI or Cohere.
pub fn texts_of(request: &Request) -> Vec<String> {
    let body = body_of(request);
    serde_json::from_value(body.get("input").unwrap_or(&body["texts"]).clone()).unwrap()
}

pub fn json_reply(body: Value) -> Reply {
    Reply::new("application/json", body.to_string())
}

pub fn refusal(status: u16, message: &str) -> Reply {
    json_reply(json!({"error": {"message": message}})).with_status(status)
}

/// OpenAI's answer, last item first: `index` gives the order.
pub fn embeddings(request: &Request) -> Reply {
    let item = |(index, text): (usize, String)| json!({"index": index, "embedding": vector_of(&text)});
    json_reply(json!({"data": Vec::from_iter(texts_of(request).into_iter().enumerate().rev().map(item))}))
}

/// One section, and so one chunk, for each topic.
pub fn page_of(page: usize, topics: &[&str]) -> Reply {
    let section = |topic| format!("<h2 id={topic}>Part {topic}</h2><p>{}</p>", prose(&format!("{page}{topic}"), 5));
    Reply::html(html(&format!("Page {page}"), &topics.iter().map(section).collect::<String>(), NO_LINKS))
}

pub struct Rig {
    pub site: Site,
    pub embedder: Site,
    pub collection: Collection,
    pub folder: Folder,
}

impl Rig {
    /// A home page that links to `/p0`, `/p1` and so on, each of three chunks.
    pub fn new(pages: usize) -> Self {
        let rig =
            Self { site: Site::new(), embedder: Site::new(), collection: Collection::new(), folder: Folder::new() };
        rig.mend_embedder();
        rig.link_to(0..pages);
        (0..pages).for_each(|page| rig.set_page(page, &["a", "b", "c"]));
        rig
    }

    pub fn mend_embedder(&self) {
        self.embedder.handle("/v1/embeddings", embeddings);
    }

    pub fn link_to(&self, pages: impl IntoIterator<Item = usize>) {
        self.site.set("/", Reply::page("home", &Vec::from_iter(pages.into_iter().map(|page| format!("/p{page}")))));
    }

    pub fn set_page(&self, page: usize, topics: &[&str]) {
        self.site.set(&format!("/p{page}"), page_of(page, topics));
    }

    /// The fields of the index stage.
    pub fn target(&self, more: Value) -> Value {
        let target = json!({
            "qdrantUrl": self.collection.url, "qdrantCollectionName": self.collection.name,
            "qdrantAutoCreateCollection": true, "maxRequestRetries": 0,
            "embeddingsProvider": "OpenAIEmbeddings", "embeddingsApiKey": KEY, "embeddingsConfig": self.config(json!({})),
        });
        merged(target, more)
    }

    pub fn config(&self, more: Value) -> Value {
        merged(json!({"model": "test-model", "baseUrl": self.embedder.url("/v1")}), more)
    }

    pub fn input(&self, more: Value) -> Value {
        self.target(merged(json!({"startUrls": [self.site.url("/")], "sourceId": "the site", "chunkSize": 128}), more))
    }

    pub fn crawl(&self, more: Value) -> Run {
        self.folder.crawl(self.input(more))
    }

    pub fn sync_command(&self, more: Value, arguments: &[&str]) -> std::process::Command {
        self.folder.write("sync.json", self.target(more).to_string());
        self.folder.command(&[&["sync", "--input", "sync.json", "--out", "out"], arguments].concat())
    }

    pub fn sync(&self, more: Value, arguments: &[&str]) -> Run {
        Run::of(&mut self.sync_command(more, arguments))
    }

    pub fn sync_items(&self, items: Value, more: Value) -> Run {
        self.folder.write("items.json", items.to_string());
        self.sync(more, &["--dataset", "items.json"])
    }

    pub fn lose_state(&self) {
        std::fs::remove_dir_all(self.folder.out()).unwrap();
    }

    /// The texts that the embedder was sent since the last call, but for the word that tries it out.
    pub fn embedded(&self) -> Vec<String> {
        let texts = self.embedder.requests().iter().flat_map(texts_of).filter(|text| text != "sitemill").collect();
        self.embedder.forget_requests();
        texts
    }

    pub fn payloads_of(&self, source: &str) -> BTreeMap<String, Value> {
        self.collection
            .payloads()
            .into_iter()
            .filter(|(_, payload)| payload["metadata"]["sourceId"] == source)
            .collect()
    }

    /// Asserts that the site's points are those of `chunks.jsonl`, in payload and in vector.
    #[track_caller]
    pub fn assert_in_step(&self) {
        let (chunks, payloads, vectors) =
            (self.folder.records("chunks"), self.payloads_of("the site"), self.collection.vectors());
        let mut ids = column(&chunks, "chunkId");
        ids.sort();
        assert_eq!(Vec::from_iter(payloads.keys().cloned()), ids);
        for chunk in chunks {
            let text = |field: &str| chunk[field].as_str().unwrap();
            let payload = &payloads[text("chunkId")];
            assert_eq!(payload["page_content"], chunk["markdown"]);
            assert_eq!(payload["metadata"]["title"], chunk["pageTitle"]);
            for field in ["url", "anchor", "headingPath", "chunkIndex"] {
                assert_eq!(payload["metadata"][field], chunk[field]);
            }
            assert!(dot(&vectors[text("markdown")], &vector_of(text("embeddingText"))) > 0.9999);
        }
    }
}
