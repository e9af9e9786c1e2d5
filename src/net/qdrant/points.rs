//! Reading and writing one source's points. A write returns once Qdrant has applied it.

use std::collections::HashMap;

use qdrant_client::Payload;
use qdrant_client::qdrant::point_id::PointIdOptions;
use qdrant_client::qdrant::points_update_operation::{Operation, OverwritePayload};
use qdrant_client::qdrant::{
    Condition, DeletePointsBuilder, Filter, PointId, PointStruct, PointsUpdateOperation, RetrievedPoint, ScrollPoints,
    SetPayloadPointsBuilder, UpdateBatchPointsBuilder, UpdateResult, UpdateStatus, UpsertPointsBuilder,
    Value as Stored, Vectors, value::Kind,
};
use serde_json::{Map, Value};
use uuid::Uuid;

use super::{Collection, equals, path};
use crate::base::{Error, Result};

/// The metadata fields by which a later sync recognizes a point.
pub mod field {
    pub const SOURCE: &str = "sourceId";
    /// The field that names the page or dataset item that the point came from.
    pub const ITEM: &str = "itemId";
    pub const MODEL: &str = "embeddingModel";
    /// A digest of the rest of the payload.
    pub const HASH: &str = "payloadHash";
    /// The field that says when the point was last seen, in Unix seconds. Only a dataset's points have it.
    pub const SEEN: &str = "last_seen_at";

    pub const ALL: [&str; 5] = [SOURCE, ITEM, MODEL, HASH, SEEN];

    /// A crawl's points have this among the fields for readers.
    pub const TOKENS: &str = "tokenCount";
}

/// Far below Qdrant's limit of 32 MiB on a request, and within the 4 MiB that gRPC proxies keep to.
const BATCH_BYTES: usize = 3 << 20;

/// The number of points in a request or reply that carries little more than their ids.
const BATCH_IDS: usize = 1000;

/// A point with the payload that LangChain reads.
pub struct Point {
    pub id: Uuid,
    pub content: String,
    pub metadata: Map<String, Value>,
    /// About the size of its payload.
    pub bytes: usize,
}

/// What Qdrant has of a point.
pub struct Held {
    pub item: String,
    pub model: String,
    pub hash: String,
    pub seen_at: Option<i64>,
    /// The size of a crawl's chunk. A dataset's points have none, and count as 0.
    pub tokens: usize,
}

impl Point {
    fn payload(&self) -> Payload {
        let fields =
            [("page_content", self.content.clone().into()), ("metadata", Value::from(self.metadata.clone()).into())];
        Payload::from(fields)
    }
}

impl Collection {
    /// Every point of `source`.
    pub fn held(&self, source: &str) -> Result<HashMap<Uuid, Held>> {
        let paths = Vec::from_iter(field::ALL.into_iter().chain([field::TOKENS]).map(path));
        let mut request = ScrollPoints {
            collection_name: self.options.collection.clone(),
            filter: self.is_filterable.then(|| Filter::must([equals(field::SOURCE, source)])),
            limit: Some(BATCH_IDS as u32),
            with_payload: Some(Vec::from_iter(paths.iter().map(String::as_str)).into()),
            with_vectors: Some(false.into()),
            ..Default::default()
        };
        let mut held = HashMap::new();
        loop {
            let page = self.call(|client| client.scroll(request.clone()))?;
            for point in page.result.iter().filter(|point| text_of(point, field::SOURCE) == Some(source)) {
                let text = |name| text_of(point, name).unwrap_or_default().to_owned();
                let seen_at = value_of(point, field::SEEN).and_then(Stored::as_integer);
                let tokens = value_of(point, field::TOKENS).and_then(Stored::as_integer).unwrap_or_default() as usize;
                let found = Held {
                    item: text(field::ITEM),
                    model: text(field::MODEL),
                    hash: text(field::HASH),
                    seen_at,
                    tokens,
                };
                // Another tool's points may have a `sourceId` too.
                held.extend(uuid_of(point).filter(|_| !found.hash.is_empty()).map(|id| (id, found)));
            }
            request.offset = page.next_page_offset;
            if request.offset.is_none() {
                return Ok(held);
            }
        }
    }

    pub fn upsert(&self, points: &[(Point, Vec<f32>)]) -> Result<()> {
        let vectors = |vector: &Vec<f32>| match self.options.vector_name.as_str() {
            "" => Vectors::from(vector.clone()),
            name => HashMap::from([(name.to_owned(), vector.clone())]).into(),
        };
        for batch in by_bytes(points, |(point, vector)| point.bytes + size_of_val(&vector[..])) {
            let points =
                batch.iter().map(|(point, vector)| PointStruct::new(id(&point.id), vectors(vector), point.payload()));
            let request = UpsertPointsBuilder::new(&self.options.collection, Vec::from_iter(points)).wait(true).build();
            confirm(&self.call(|client| client.upsert_points(request.clone()))?.result.unwrap_or_default())?;
        }
        Ok(())
    }

    /// Replaces payloads, and leaves the vectors as they are.
    pub fn overwrite(&self, points: &[Point]) -> Result<()> {
        let operation = |point: &Point| {
            let (payload, points_selector) = (point.payload().into(), Some(vec![id(&point.id)].into()));
            let overwrite = OverwritePayload { payload, points_selector, ..Default::default() };
            PointsUpdateOperation { operation: Some(Operation::OverwritePayload(overwrite)) }
        };
        for batch in by_bytes(points, |point| point.bytes) {
            let operations = Vec::from_iter(batch.iter().map(operation));
            let request = UpdateBatchPointsBuilder::new(&self.options.collection, operations).wait(true).build();
            self.call(|client| client.update_points_batch(request.clone()))?.result.iter().try_for_each(confirm)?;
        }
        Ok(())
    }

    pub fn mark_seen(&self, ids: &[Uuid], at: i64) -> Result<()> {
        for batch in ids.chunks(BATCH_IDS) {
            let request =
                SetPayloadPointsBuilder::new(&self.options.collection, Payload::from([(field::SEEN, at.into())]));
            let request =
                request.key("metadata").points_selector(Vec::from_iter(batch.iter().map(id))).wait(true).build();
            confirm(&self.call(|client| client.set_payload(request.clone()))?.result.unwrap_or_default())?;
        }
        Ok(())
    }

    /// A request always names both its points and their source, so that it can match nothing else.
    pub fn delete(&self, source: &str, ids: &[Uuid]) -> Result<()> {
        for batch in ids.chunks(BATCH_IDS) {
            let filter = Filter::must([Condition::has_id(batch.iter().map(id)), equals(field::SOURCE, source)]);
            let request = DeletePointsBuilder::new(&self.options.collection).points(filter).wait(true).build();
            confirm(&self.call(|client| client.delete_points(request.clone()))?.result.unwrap_or_default())?;
        }
        Ok(())
    }
}

/// A busy server may answer that it has stopped waiting for a write, which is no error to the client.
fn confirm(result: &UpdateResult) -> Result<()> {
    match result.status() {
        UpdateStatus::Completed | UpdateStatus::Acknowledged => Ok(()),
        other => Err(Error::Service(format!("Qdrant did not confirm a write ({other:?}); run the same command again"))),
    }
}

/// No batch is empty, and only one of a single item is larger than `BATCH_BYTES`.
fn by_bytes<T>(items: &[T], size: impl Fn(&T) -> usize) -> impl Iterator<Item = &[T]> {
    let mut rest = items;
    std::iter::from_fn(move || {
        let mut bytes = 0;
        let fitting = rest.iter().take_while(|item| {
            bytes += size(item);
            bytes <= BATCH_BYTES
        });
        let count = fitting.count().max(1);
        rest.split_off(..count)
    })
}

fn id(id: &Uuid) -> PointId {
    id.to_string().into()
}

fn uuid_of(point: &RetrievedPoint) -> Option<Uuid> {
    let PointIdOptions::Uuid(text) = point.id.as_ref()?.point_id_options.as_ref()? else { return None };
    text.parse().ok()
}

fn value_of<'a>(point: &'a RetrievedPoint, name: &str) -> Option<&'a Stored> {
    let Kind::StructValue(metadata) = point.payload.get("metadata")?.kind.as_ref()? else { return None };
    metadata.fields.get(name)
}

pub(super) fn text_of<'a>(point: &'a RetrievedPoint, name: &str) -> Option<&'a str> {
    value_of(point, name)?.as_str().map(String::as_str)
}
