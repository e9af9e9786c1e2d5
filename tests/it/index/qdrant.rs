//! A Qdrant for the tests, a client's view of one collection in it, and a relay that can cut the line.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;

use qdrant_client::qdrant::point_id::PointIdOptions;
use qdrant_client::qdrant::vector_output::Vector;
use qdrant_client::qdrant::{RetrievedPoint, ScrollPointsBuilder};
use qdrant_client::{Payload, Qdrant, QdrantError};
use tokio::runtime::Runtime;

use crate::support::{Value, python};

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// The stand-in ends with this process, which holds its standard input.
static SERVER: LazyLock<(String, Option<Child>)> = LazyLock::new(|| match std::env::var("SITEMILL_TEST_QDRANT_URL") {
    Ok(url) => (url, None),
    Err(_) => {
        let (url, child) = stand_in(&[]);
        (url, Some(child))
    }
});

pub fn stand_in(arguments: &[&str]) -> (String, Child) {
    let mut command = python();
    command.arg("tests/qdrant_standin.py");
    let mut child = command.arg("0").args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(child.stdout.take().unwrap()).lines().next();
    (url.expect("SITEMILL_TEST_PYTHON names a Python with qdrant-client").unwrap(), child)
}

/// A name of its own on the shared server. The collection is dropped with it.
pub struct Collection {
    pub url: &'static str,
    pub name: String,
    client: Qdrant,
}

impl Collection {
    pub fn new() -> Self {
        let client = Qdrant::from_url(&SERVER.0).timeout(120).skip_compatibility_check().build().unwrap();
        Self { url: &SERVER.0, name: format!("sitemill-test-{:x}", fastrand::u64(..)), client }
    }

    pub fn port(&self) -> u16 {
        url::Url::parse(self.url).unwrap().port().unwrap()
    }

    #[track_caller]
    pub fn ask<T>(&self, request: impl AsyncFnOnce(&Qdrant, &str) -> Result<T, QdrantError>) -> T {
        RUNTIME.block_on(request(&self.client, &self.name)).unwrap()
    }

    pub fn exists(&self) -> bool {
        self.ask(async |client, name| client.collection_exists(name).await)
    }

    pub fn delete(&self) {
        RUNTIME.block_on(self.client.delete_collection(&self.name)).ok();
    }

    /// Payloads by id.
    pub fn payloads(&self) -> BTreeMap<String, Value> {
        self.points().map(|(id, point)| (id, Payload::from(point.payload).into())).collect()
    }

    /// Vectors by their point's content.
    pub fn vectors(&self) -> BTreeMap<String, Vec<f32>> {
        let pair = |point: RetrievedPoint| {
            let Some(Vector::Dense(vector)) = point.vectors.unwrap().get_vector() else { panic!("no dense vector") };
            (point.payload["page_content"].as_str().unwrap().clone(), vector.data)
        };
        self.points().map(|(_, point)| pair(point)).collect()
    }

    fn points(&self) -> impl Iterator<Item = (String, RetrievedPoint)> {
        let request = ScrollPointsBuilder::new(&self.name).limit(10_000).with_payload(true).with_vectors(true);
        self.ask(async |client, _| client.scroll(request).await).result.into_iter().map(|point| {
            match point.id.clone().unwrap().point_id_options.unwrap() {
                PointIdOptions::Uuid(id) => (id, point),
                PointIdOptions::Num(id) => (id.to_string(), point),
            }
        })
    }
}

impl Drop for Collection {
    fn drop(&mut self) {
        self.delete();
    }
}

/// Passes connections on to a loopback port, until a number of bytes have gone by in either direction.
pub struct Relay {
    pub url: String,
    budget: Arc<AtomicI64>,
}

impl Relay {
    pub fn to(port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay =
            Self { url: format!("http://{}", listener.local_addr().unwrap()), budget: Arc::new(i64::MAX.into()) };
        let budget = relay.budget.clone();
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let server = TcpStream::connect(("127.0.0.1", port)).unwrap();
                for (from, to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
                    let budget = budget.clone();
                    thread::spawn(move || {
                        pass_on(&from, &to, &budget).ok();
                        [from, to].map(|stream| stream.shutdown(Shutdown::Both).ok())
                    });
                }
            }
        });
        relay
    }

    pub fn cut_after(&self, bytes: i64) {
        self.budget.store(bytes, Ordering::SeqCst);
    }
}

fn pass_on(mut from: &TcpStream, mut to: &TcpStream, budget: &AtomicI64) -> io::Result<()> {
    let mut buffer = [0; 4096];
    to.set_nodelay(true)?;
    loop {
        let length = from.read(&mut buffer)?;
        if length == 0 || budget.fetch_sub(length as i64, Ordering::SeqCst) < length as i64 {
            return Ok(());
        }
        to.write_all(&buffer[..length])?;
    }
}
