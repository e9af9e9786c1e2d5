//! The items of a dataset, from a file or from Apify.

use serde_json::{Map, Value};

use super::json_file::{self, Take};
use crate::base::waiting::Waiter;
use crate::base::{Control, Result};
use crate::input::{DatasetLocation, Environment};
use crate::net::apify::Api;

/// Items may be whole pages, and a page of them is in memory at once.
const PAGE_ITEMS: usize = 250;

pub fn each(dataset: &DatasetLocation, environment: &Environment, control: &Control, take: Take<'_>) -> Result<()> {
    match dataset {
        DatasetLocation::File(path) => json_file::each(path, control, take),
        DatasetLocation::Apify(id) => each_on_apify(id, environment, control, take),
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
