//! Apify's API on loopback, after its OpenAPI description: the calls that an Actor run makes, and their limits.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard};

use async_tungstenite::tungstenite;

use crate::support::*;

const LARGEST_PUSH: usize = 5_000_000;
const LARGEST_RECORD: usize = 9_437_184;
pub const TOKEN: &str = "test-token";

/// A way for a call that changes something to go wrong.
#[derive(Clone, Copy)]
pub enum Mishap {
    None,
    Status(u16),
    /// It takes effect, and its reply breaks off.
    LostReply,
}

#[derive(Default)]
pub struct Account {
    /// By store and key.
    pub records: BTreeMap<(String, String), Vec<u8>>,
    pub datasets: HashMap<String, Vec<Value>>,
    pub statuses: Vec<Value>,
    pub pricing: Value,
    /// By idempotency key.
    pub charges: HashMap<String, u64>,
    pub reboots: usize,
    /// Each kind of call meets these in turn.
    pub mishaps: Vec<Mishap>,
    calls: HashMap<String, usize>,
}

pub struct PlatformApi {
    pub server: Site,
    account: Arc<Mutex<Account>>,
    events: TcpListener,
}

impl PlatformApi {
    pub fn new() -> Self {
        let (server, account) = (Site::new(), Arc::new(Mutex::new(Account::default())));
        let shared = account.clone();
        server.fallback(move |request| shared.lock().unwrap().answer(request));
        Self { server, account, events: TcpListener::bind("127.0.0.1:0").unwrap() }
    }

    pub fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap()
    }

    pub fn events_url(&self) -> String {
        format!("ws://{}/events", self.events.local_addr().unwrap())
    }

    /// Drops the run's first connection, and on its second, sends an event of no interest and then `name`.
    pub fn send_event(&self, name: &str) {
        drop(self.events.accept().unwrap());
        let mut socket = tungstenite::accept(self.events.accept().unwrap().0).unwrap();
        for name in ["systemInfo", name] {
            socket
                .send(json!({"name": name, "createdAt": "2026-01-01T00:00:00Z", "data": {}}).to_string().into())
                .unwrap();
        }
    }
}

fn data(status: u16, value: Value) -> Reply {
    Reply::new("application/json", value.to_string()).with_status(status).without_etag()
}

fn error(status: u16, kind: &str) -> Reply {
    data(status, json!({"error": {"type": kind, "message": kind}}))
}

impl Account {
    fn answer(&mut self, request: &Request) -> Reply {
        if request.header("authorization") != Some(&format!("Bearer {TOKEN}")) {
            return error(401, "token-not-provided");
        }
        let mut mishap = Mishap::None;
        if request.method == "POST" || request.path.ends_with("/pages.jsonl") {
            let calls = self.calls.entry(request.path.clone()).or_default();
            mishap = self.mishaps.get(*calls).copied().unwrap_or(Mishap::None);
            *calls += 1;
        }
        match mishap {
            Mishap::None => self.carry_out(request),
            Mishap::Status(status) => error(status, "mishap").header("Retry-After", "0"),
            Mishap::LostReply => self.carry_out(request).cut_off(),
        }
    }

    fn carry_out(&mut self, request: &Request) -> Reply {
        let url = url::Url::parse(&format!("http://api{}", request.path)).unwrap();
        let query: HashMap<String, String> = url.query_pairs().into_owned().collect();
        let mut body = request.body.clone();
        if request.header("content-encoding") == Some("gzip") {
            body.clear();
            flate2::read::GzDecoder::new(&request.body[..]).read_to_end(&mut body).unwrap();
        }
        let json = || serde_json::from_slice::<Value>(&body).unwrap();
        match (request.method.as_str(), &url.path_segments().unwrap().collect::<Vec<_>>()[..]) {
            (method, ["v2", "key-value-stores", store, "records", key]) => self.record(method, store, key, body),
            ("POST", ["v2", "key-value-stores"]) => data(201, json!({"data": {"id": query["name"]}})),
            ("POST", ["v2", "datasets", _, "items"]) if body.len() > LARGEST_PUSH => error(413, "request-too-large"),
            ("POST", ["v2", "datasets", id, "items"]) => {
                self.datasets.entry(id.to_string()).or_default().extend(json().as_array().unwrap().clone());
                data(201, json!({}))
            }
            ("GET", ["v2", "datasets", id, "items"]) => {
                let number = |name: &str| query[name].parse::<usize>().unwrap();
                let is_wanted = |name: &String| {
                    query.get("fields").is_none_or(|fields| fields.split(',').any(|field| field == name))
                };
                let pick = |item: &Value| {
                    item.as_object().unwrap().clone().into_iter().filter(|(name, _)| is_wanted(name)).collect::<Value>()
                };
                // The API may send fewer items than were asked for.
                let items =
                    self.datasets.get(*id).into_iter().flatten().skip(number("offset")).take(number("limit").min(7));
                data(200, items.map(pick).collect())
            }
            ("GET", ["v2", "actor-runs", _]) => {
                let counts = json!({"apify-actor-start": 1, "page-processed": self.charges.values().sum::<u64>()});
                data(200, json!({"data": {"pricingInfo": self.pricing, "chargedEventCounts": counts, "options": {}}}))
            }
            ("PUT", ["v2", "actor-runs", _]) => {
                self.statuses.push(json());
                data(200, json!({"data": {}}))
            }
            ("POST", ["v2", "actor-runs", _, "charge"])
                if self.pricing.is_null() || json()["eventName"] != "page-processed" =>
            {
                error(400, "cannot-charge")
            }
            ("POST", ["v2", "actor-runs", _, "charge"]) => {
                self.charges
                    .entry(request.headers["idempotency-key"].clone())
                    .or_insert(json()["count"].as_u64().unwrap());
                data(201, json!({}))
            }
            ("POST", ["v2", "actor-runs", _, "reboot"]) => {
                self.reboots += 1;
                data(200, json!({"data": {}}))
            }
            _ => error(404, "page-not-found"),
        }
    }

    fn record(&mut self, method: &str, store: &str, key: &str, body: Vec<u8>) -> Reply {
        if key.len() > 256 || !key.chars().all(|letter| letter.is_ascii_alphanumeric() || "!-_.'()".contains(letter)) {
            return error(400, "invalid-record-key");
        }
        let place = (store.to_owned(), key.to_owned());
        match (method, self.records.get(&place)) {
            ("PUT", _) if body.len() > LARGEST_RECORD => error(413, "request-too-large"),
            ("PUT", _) => {
                self.records.insert(place, body);
                data(201, json!({}))
            }
            (_, None) => error(404, "record-not-found"),
            ("DELETE", _) => {
                self.records.remove(&place);
                Reply::text("").with_status(204)
            }
            (_, Some(value)) => Reply::new("application/octet-stream", value.clone()),
        }
    }
}
