//! The items of a dataset, from a file or from Apify.

use std::path::Path;

use serde_json::{Deserializer, Map, Value};

use crate::apify::Api;
use crate::crawl::Control;
use crate::decode::decode;
use crate::error::{Error, Result};
use crate::index::waiting::Waiter;
use crate::input::{Dataset, Environment};

/// Items may be whole pages, and a page of them is in memory at once.
const PAGE_ITEMS: usize = 250;

type Take<'a> = &'a mut dyn FnMut(Map<String, Value>) -> Result<()>;

pub fn each(dataset: &Dataset, environment: &Environment, control: &Control, take: Take<'_>) -> Result<()> {
    match dataset {
        Dataset::File(path) => each_in_file(path, take),
        Dataset::Apify(id) => each_on_apify(id, environment, control, take),
    }
}

fn each_on_apify(id: &str, environment: &Environment, control: &Control, take: Take<'_>) -> Result<()> {
    let (api, waiter) = (Api::new(environment)?, Waiter::new(control));
    let mut offset = 0;
    loop {
        let items = waiter.until(api.items(id, offset, PAGE_ITEMS, &[]))??;
        if items.is_empty() {
            return Ok(());
        }
        offset += items.len();
        for item in items {
            take(if let Value::Object(fields) = item { fields } else { Map::new() })?;
        }
    }
}

/// Objects one after another, as in JSON Lines, or in arrays.
fn each_in_file(path: &Path, take: Take<'_>) -> Result<()> {
    let bad = |problem: String| Error::Input(format!("{}: {problem}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| bad(format!("cannot read it: {error}; check the path")))?;
    let text = decode(&bytes, None);
    let mut number = 0;
    for value in Deserializer::from_str(&text).into_iter() {
        let items = match value.map_err(|error| bad(format!("it is not JSON or JSON Lines: {error}")))? {
            Value::Array(items) => items,
            item => vec![item],
        };
        for item in items {
            number += 1;
            let Value::Object(fields) = item else {
                return Err(bad(format!(r#"item {number} is not an object; write each like {{"url": …, "text": …}}"#)));
            };
            take(fields)?;
        }
    }
    Ok(())
}
