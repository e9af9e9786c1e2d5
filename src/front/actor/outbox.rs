//! Items on their way to one dataset: each sent once, in batches that the platform accepts.
//!
//! The dataset is its own ledger. What it holds when a run starts is not sent again, however the last start ended.

use std::collections::HashSet;

use serde_json::Value;
use xxhash_rust::xxh3::xxh3_128;

use super::storage::{OutputDataset, Storage};
use crate::base::Result;

/// The API takes 5 MB in a request. This leaves room for the array's commas.
const BATCH_BYTES: usize = 4_500_000;

/// Together, these tell any item of any dataset from the others there.
const IDENTITY: [&str; 5] = ["url", "chunkId", "from", "to", "type"];

pub struct Outbox<'a, S> {
    storage: &'a S,
    dataset: OutputDataset,
    /// The identities of what earlier starts sent.
    earlier: HashSet<u128>,
    sent: usize,
    batch: Vec<Vec<u8>>,
    batch_bytes: usize,
}

impl<'a, S: Storage> Outbox<'a, S> {
    pub async fn open(storage: &'a S, dataset: OutputDataset) -> Result<Self> {
        let (mut earlier, mut sent) = (HashSet::new(), 0);
        let note = |item: &Value| {
            earlier.insert(identity(item));
            sent += 1;
        };
        storage.each_item(dataset, &IDENTITY, note).await?;
        Ok(Self { storage, dataset, earlier, sent, batch: Vec::new(), batch_bytes: 0 })
    }

    pub async fn add(&mut self, item: Value) -> Result<()> {
        if self.earlier.contains(&identity(&item)) {
            return Ok(());
        }
        let json = fit(item, BATCH_BYTES);
        if self.batch_bytes + json.len() > BATCH_BYTES {
            self.flush().await?;
        }
        self.batch_bytes += json.len();
        self.batch.push(json);
        Ok(())
    }

    pub async fn flush(&mut self) -> Result<()> {
        if !self.batch.is_empty() {
            self.storage.push(self.dataset, self.sent, &self.batch).await?;
            self.sent += std::mem::take(&mut self.batch).len();
            self.batch_bytes = 0;
        }
        Ok(())
    }
}

fn identity(item: &Value) -> u128 {
    xxh3_128(IDENTITY.map(|field| item[field].as_str().unwrap_or_default()).join("\n").as_bytes())
}

/// The item's JSON. While that is over `limit`, its largest field loses a quarter, and it is marked `truncated`.
fn fit(mut item: Value, limit: usize) -> Vec<u8> {
    loop {
        let json = item.to_string().into_bytes();
        if json.len() <= limit {
            return json;
        }
        shorten(&mut item);
        item["truncated"] = true.into();
    }
}

fn shorten(value: &mut Value) {
    match value {
        Value::String(text) => text.truncate(text.floor_char_boundary(text.len() * 3 / 4)),
        Value::Array(items) => items.truncate(items.len() * 3 / 4),
        Value::Object(fields) => {
            fields.values_mut().max_by_key(|field| field.to_string().len()).into_iter().for_each(shorten)
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn an_oversized_item_is_cut_in_its_largest_fields_and_marked() {
        let item =
            json!({"url": "u", "text": "é".repeat(900), "links": {"internal": vec!["link"; 300]}, "truncated": false});
        assert_eq!(fit(item.clone(), 10_000), item.to_string().into_bytes());
        let json = fit(item, 1000);
        let cut: Value = serde_json::from_slice(&json).unwrap();
        assert!(json.len() <= 1000 && cut["text"].as_str().unwrap().len() > 300);
        assert_eq!((&cut["url"], &cut["truncated"]), (&json!("u"), &json!(true)));
    }
}
