//! Searching a Qdrant collection, by vectors alone.

use qdrant_client::Payload;
use qdrant_client::qdrant::point_id::PointIdOptions;
use qdrant_client::qdrant::{Filter, QueryPoints, ScoredPoint};
use serde_json::{Value, json};

use super::hit::distinct;
use super::library::embed_query;
use super::{Hit, Mode, Query};
use crate::base::{Error, Result};
use crate::embed::{Embedder, Models};
use crate::input::{QdrantOptions, SearchJob};
use crate::markdown::to_text;
use crate::net::qdrant::{Collection, equals, field};

/// Qdrant cannot filter by a prefix, so the nearest points are read in batches of these sizes until enough pass.
const BATCHES: [u64; 6] = [100, 400, 500, 1000, 1000, 1000];

pub struct Remote {
    collection: Collection,
    options: QdrantOptions,
    source_id: Option<String>,
    embedder: Box<dyn Embedder>,
}

impl Remote {
    pub fn open(options: &QdrantOptions, job: &SearchJob, models: &Models) -> Result<Self> {
        let (mut collection, name, model) =
            (Collection::new(options, &models.control)?, &options.collection, &job.index.embedder);
        if !collection.call(|client| client.collection_exists(name))? {
            return Err(Error::field(
                "qdrantCollectionName",
                format!("there is no collection {name:?}; check the name"),
            ));
        }
        collection.fit(&model.id, model.dimensions, true)?;
        if let Some(other) = collection.other_model(&model.id, None)? {
            let problem = format!("{name:?} holds vectors of {other}, not of {}", model.id);
            return Err(Error::field("embeddingsConfig", format!("{problem}; pass the crawl's --input")));
        }
        let embedder = models.embedder(model)?;
        Ok(Self { collection, options: options.clone(), source_id: job.source_id.clone(), embedder })
    }

    pub fn find(&self, query: &Query) -> Result<Vec<Hit>> {
        if query.mode == Mode::Keyword {
            return Err(Error::field("--mode", "Qdrant is searched by vectors; for keywords, search the folder"));
        }
        let of_source = self.source_id.iter().map(|source| equals(field::SOURCE, source));
        let of_type = query.filter.content_type.iter().map(|name| equals("contentType", name));
        let conditions = Vec::from_iter(of_source.chain(of_type));
        let mut request = QueryPoints {
            collection_name: self.options.collection.clone(),
            query: Some(embed_query(&*self.embedder, &query.text, None)?.into()),
            using: Some(self.options.vector_name.clone()).filter(|name| !name.is_empty()),
            filter: (!conditions.is_empty()).then(|| Filter::must(conditions)),
            with_payload: Some(true.into()),
            ..Default::default()
        };
        let admits = |hit: &Hit| {
            let about = |name: &str| hit.record["metadata"][name].as_str();
            query.filter.admits(hit.field("url"), about("language"), about("contentType").unwrap_or_default())
        };
        let mut hits = Vec::new();
        for batch in BATCHES {
            request.limit = Some(batch);
            let points = self.collection.call(|client| client.query(request.clone()))?.result;
            let is_last = (points.len() as u64) < batch;
            hits = distinct(hits.into_iter().chain(points.into_iter().map(hit).filter(admits)).map(Ok), query)?;
            if is_last || hits.len() == query.limit {
                break;
            }
            request.offset = Some(request.offset.unwrap_or(0) + batch);
        }
        Ok(hits)
    }
}

/// A point under the names of a chunk's fields. That of a dataset, or of another tool, lacks most of them.
fn hit(point: ScoredPoint) -> Hit {
    let payload = Value::from(Payload::from(point.payload));
    let (about, markdown) = (&payload["metadata"], payload["page_content"].as_str().unwrap_or_default());
    let id = point.id.and_then(|id| id.point_id_options).map(|id| match id {
        PointIdOptions::Uuid(text) => text,
        PointIdOptions::Num(number) => number.to_string(),
    });
    let text = to_text(markdown);
    let headings = about["headingPath"].as_array().into_iter().flatten();
    let labels = Vec::from_iter([&about["title"]].into_iter().chain(headings).filter_map(Value::as_str));
    let record = [
        ("recordType", json!("chunk")),
        ("url", about.get("url").unwrap_or(&about["source"]).clone()),
        ("chunkIndex", about["chunkIndex"].clone()),
        ("chunkId", json!(id)),
        ("anchor", about["anchor"].clone()),
        ("pageTitle", about["title"].clone()),
        ("headingPath", about["headingPath"].clone()),
        ("markdown", json!(markdown)),
        ("embeddingText", json!(format!("{}\n\n{text}", labels.join(" > ")).trim_start())),
        ("text", json!(text)),
        ("tokenCount", about["tokenCount"].clone()),
        ("metadata", about.clone()),
    ];
    let parent = about.get("parentMarkdown").map(|markdown| ("parent", json!({"markdown": markdown})));
    let record = record.into_iter().chain(parent).map(|(name, value)| (name.to_owned(), value)).collect();
    Hit { record, score: point.score.clamp(0.0, 1.0), shares_words: false, similarity: Some(point.score) }
}
