//! A small HTTP/1.1 server that can misbehave on request, and remembers what it was asked.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::{html, prose};

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    /// With its query. A whole URL, if the client takes us for a proxy.
    pub path: String,
    /// Names are in lower case.
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
    pub at: Instant,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }
}

#[derive(Clone, Default)]
pub struct Reply {
    status: u16,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
    delay: Duration,
    manner: Manner,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Manner {
    #[default]
    Whole,
    Untagged,
    CutOff,
    /// The body again and again, this far apart.
    Endless(Duration),
}

impl Reply {
    pub fn new(content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, body: body.into(), ..Self::default() }.header("Content-Type", content_type)
    }

    pub fn html(body: impl Into<Vec<u8>>) -> Self {
        Self::new("text/html", body)
    }

    pub fn text(body: impl Into<Vec<u8>>) -> Self {
        Self::new("text/plain", body)
    }

    pub fn status(status: u16) -> Self {
        Self::text("no").with_status(status)
    }

    pub fn redirect(location: &str) -> Self {
        Self::status(302).header("Location", location)
    }

    /// A page whose text follows from `topic`.
    pub fn page(topic: &str, links: &[impl AsRef<str>]) -> Self {
        Self::html(html(&format!("Page {topic}"), &format!("<p>{}</p>", prose(topic, 6)), links))
    }

    pub fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn after(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }

    /// Successful replies otherwise carry an `ETag` and honour `If-None-Match`.
    pub fn without_etag(self) -> Self {
        Self { manner: Manner::Untagged, ..self }
    }

    /// Hangs up halfway through the body.
    pub fn cut_off(self) -> Self {
        Self { manner: Manner::CutOff, ..self }
    }

    /// Repeats the body until the client hangs up.
    pub fn endless(self, pause: Duration) -> Self {
        Self { manner: Manner::Endless(pause), ..self }
    }

    /// Says whether the connection can be used again.
    fn send(mut self, request: &Request, stream: &mut TcpStream) -> io::Result<bool> {
        if self.status == 200 && self.manner == Manner::Whole {
            let tag = format!("\"{:x}\"", xxhash_rust::xxh3::xxh3_64(&self.body));
            if request.header("if-none-match") == Some(&tag) {
                (self.status, self.body) = (304, Vec::new());
            }
            self = self.header("ETag", &tag);
        }
        let length = match self.manner {
            Manner::Endless(_) => "Connection: close".to_owned(),
            _ => format!("Content-Length: {}", self.body.len()),
        };
        let headers: String = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let head = format!("HTTP/1.1 {} Status\r\n{headers}{length}\r\n\r\n", self.status);
        let sent = if self.manner == Manner::CutOff { self.body.len() / 2 } else { self.body.len() };
        stream.write_all(&[head.as_bytes(), &self.body[..sent]].concat())?;
        while let Manner::Endless(pause) = self.manner {
            thread::sleep(pause);
            stream.write_all(&self.body)?;
        }
        Ok(self.manner != Manner::CutOff)
    }
}

type Handler = Arc<dyn Fn(&Request) -> Reply + Send + Sync>;

#[derive(Default)]
struct Shared {
    routes: HashMap<String, Handler>,
    fallback: Option<Handler>,
    requests: Vec<Request>,
    open: usize,
    most_open: usize,
}

#[derive(Clone)]
pub struct Site {
    pub port: u16,
    shared: Arc<Mutex<Shared>>,
}

impl Site {
    /// A site on a free loopback port, where every path is a 404 until it is set.
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let site = Self { port: listener.local_addr().unwrap().port(), shared: Arc::default() };
        let server = site.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = server.clone();
                thread::spawn(move || server.serve(stream));
            }
        });
        site
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.port)
    }

    /// The same server under a second host name.
    pub fn url_by_name(&self, path: &str) -> String {
        format!("http://localhost:{}{path}", self.port)
    }

    /// A route without a query also answers for every query that has no route of its own.
    pub fn handle(&self, path: &str, handler: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> &Self {
        self.shared.lock().unwrap().routes.insert(path.to_owned(), Arc::new(handler));
        self
    }

    pub fn set(&self, path: &str, reply: Reply) -> &Self {
        self.handle(path, move |_| reply.clone())
    }

    /// An ordinary page, with text of its own.
    pub fn page(&self, path: &str, links: &[&str]) -> &Self {
        self.set(path, Reply::page(path, links))
    }

    /// Gives `replies` in turn, and the last one from then on.
    pub fn sequence(&self, path: &str, replies: Vec<Reply>) -> &Self {
        let replies = Mutex::new(replies);
        self.handle(path, move |_| match &mut *replies.lock().unwrap() {
            replies if replies.len() > 1 => replies.remove(0),
            replies => replies[0].clone(),
        })
    }

    /// Answers every path that has no route.
    pub fn fallback(&self, handler: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> &Self {
        self.shared.lock().unwrap().fallback = Some(Arc::new(handler));
        self
    }

    pub fn requests(&self) -> Vec<Request> {
        self.shared.lock().unwrap().requests.clone()
    }

    pub fn requests_to(&self, path: &str) -> Vec<Request> {
        self.requests().into_iter().filter(|request| request.path == path).collect()
    }

    pub fn hits(&self, path: &str) -> usize {
        self.requests_to(path).len()
    }

    pub fn forget_requests(&self) {
        self.shared.lock().unwrap().requests.clear();
    }

    /// The most requests that were waiting for a reply at one time.
    pub fn most_at_once(&self) -> usize {
        self.shared.lock().unwrap().most_open
    }

    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut reader = BufReader::new(stream.try_clone()?);
        loop {
            let request = read_request(&mut reader)?;
            let handler = {
                let mut shared = self.shared.lock().unwrap();
                shared.requests.push(request.clone());
                shared.open += 1;
                shared.most_open = shared.most_open.max(shared.open);
                let bare = request.path.split('?').next().unwrap_or_default();
                shared.routes.get(&request.path).or(shared.routes.get(bare)).or(shared.fallback.as_ref()).cloned()
            };
            let reply = handler.map_or_else(|| Reply::status(404), |handler| handler(&request));
            thread::sleep(reply.delay);
            self.shared.lock().unwrap().open -= 1;
            if !reply.send(&request, &mut stream)? {
                return Ok(());
            }
        }
    }
}

fn read_request(reader: &mut impl BufRead) -> io::Result<Request> {
    let mut lines = reader.by_ref().lines();
    let first = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
    let (method, rest) = first.split_once(' ').ok_or(io::ErrorKind::InvalidData)?;
    let mut headers = HashMap::new();
    while let Some((name, value)) = lines.next().transpose()?.as_deref().and_then(|line| line.split_once(':')) {
        headers.insert(name.to_lowercase(), value.trim().to_owned());
    }
    let mut body = Vec::new();
    reader
        .take(headers.get("content-length").and_then(|length| length.parse().ok()).unwrap_or(0))
        .read_to_end(&mut body)?;
    let path = rest.split(' ').next().unwrap_or_default().to_owned();
    Ok(Request { method: method.to_owned(), path, headers, body, at: Instant::now() })
}
