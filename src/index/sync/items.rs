//! The items of a dataset, from a file or from Apify.

use serde_json::{Map, Value};

use super::json_file;
use crate::apify::Api;
use crate::crawl::Control;
use crate::error::Result;
use crate::index::waiting::Waiter;
use crate::input::{Dataset, Environment};

/// Items may be whole pages, and a page of them is in memory at once.
const PAGE_ITEMS: usize = 250;

pub type Take<'a> = &'a mut dyn FnMut(Map<String, Value>) -> Result<()>;

pub fn each(dataset: &Dataset, environment: &Environment, control: &Control, take: Take<'_>) -> Result<()> {
    match dataset {
        Dataset::File(path) => json_file::each(path, control, take),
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
