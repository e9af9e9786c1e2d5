//! Pay per event. The platform accepts charges past the user's cap and then aborts the run, so the run counts.

use serde_json::Value;

use crate::input::Environment;

pub const PAGE_EVENT: &str = "page-processed";

/// The platform charges this itself, where it has a price, for each item of the default dataset.
const ITEM_EVENT: &str = "apify-default-dataset-item";

/// Prices are decimal, so a quotient that should be whole may fall just short in binary.
const ROUNDING: f64 = 1e-9;

pub struct Budget {
    pub charges_pages: bool,
    /// The pages that have been charged for already, including by earlier starts of this run.
    pub charged_pages: usize,
    /// The most pages that the run may charge for in total, if the user has set a cap.
    pub affordable_pages: Option<usize>,
}

impl Budget {
    /// `None` unless `run`, as the API describes it, is paid by the event.
    pub fn of(run: &Value, environment: &Environment) -> Option<Self> {
        let events = run["pricingInfo"]["pricingPerEvent"]["actorChargeEvents"].as_object()?;
        let count = |event: &str| run["chargedEventCounts"][event].as_u64().unwrap_or(0);
        let (per_page, other): (Vec<_>, Vec<_>) =
            events.iter().partition(|(name, _)| [PAGE_EVENT, ITEM_EVENT].contains(&name.as_str()));
        let page_price: f64 = per_page.iter().map(|(_, event)| price(event)).sum();
        let spent: f64 = other.iter().map(|(name, event)| count(name) as f64 * price(event)).sum();
        let cap = environment.var("ACTOR_MAX_TOTAL_CHARGE_USD").and_then(|cap| cap.parse().ok());
        let cap = cap.or(run["options"]["maxTotalChargeUsd"].as_f64()).filter(|cap| *cap > 0.0 && page_price > 0.0);
        Some(Self {
            charges_pages: events.contains_key(PAGE_EVENT),
            charged_pages: count(PAGE_EVENT) as usize,
            affordable_pages: cap.map(|cap| ((cap - spent) / page_price + ROUNDING) as usize),
        })
    }
}

/// Of prices by plan, the highest: the run is not told the user's plan, and must not overspend.
fn price(event: &Value) -> f64 {
    let tiers = event["eventTieredPricingUsd"].as_object().into_iter().flatten();
    let tiered = tiers.filter_map(|(_, tier)| tier["tieredEventPriceUsd"].as_f64()).fold(0.0, f64::max);
    event["eventPriceUsd"].as_f64().unwrap_or(tiered)
}
