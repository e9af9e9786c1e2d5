//! What a page's scripts can reach.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use super::{reached, set_of};
use crate::browser::app;
use crate::support::*;

/// Runs Chromium without the flags that keep it from loopback. Its proxy and resolver still keep it from all else.
const UNFENCED_CHROMIUM: &str = r#"#!/bin/sh
for flag do
  shift
  case $flag in
    --proxy-bypass-list=* | --*webrtc-ip-handling-policy=*) ;;
    # No multicast, and no check of Chromium's own on requests to loopback.
    --disable-features=*) set -- "$@" "$flag,WebRtcHideLocalIpsWithMdns,LocalNetworkAccessChecks" ;;
    *) set -- "$@" "$flag" ;;
  esac
done
exec "${FENCED:-$(command -v chromium || command -v chromium-browser || command -v google-chrome)}" "$@"
"#;

fn input(site: &Site) -> Value {
    json!({"startUrls": [site.url_by_name("/")], "useSitemaps": false, "useLlmsTxt": false})
}

fn script(source: String) -> Reply {
    Reply::new("text/javascript", source)
}

#[test]
#[ignore = "needs Chromium"]
fn no_kind_of_request_gets_past_the_address_guard() {
    let (site, inner) = (Site::new(), Site::new());
    inner.fallback(|_| Reply::text("secret"));
    let (udp, tcp) = (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    udp.set_nonblocking(true).and(tcp.set_nonblocking(true)).unwrap();
    let (to, stun, turn) = (inner.url(""), udp.local_addr().unwrap(), tcp.local_addr().unwrap());
    let attempts = format!(
        "fetch('{to}/fetch'); fetch('/bounce'); import('{to}/import'); navigator.sendBeacon('{to}/beacon');
         new EventSource('{to}/events'); new WebSocket('{to}/socket'.replace('http', 'ws')); open('{to}/popup');
         new Worker('/worker.js'); new SharedWorker('/shared.js'); navigator.serviceWorker.register('/service.js');
         const peer = new RTCPeerConnection({{iceServers: [
             {{urls: 'stun:{stun}'}}, {{urls: 'turn:{turn}?transport=tcp', username: 'a', credential: 'b'}}]}});
         peer.createDataChannel(''); peer.setLocalDescription();
         const markup = `<img src={to}/image><iframe src={to}/frame></iframe><iframe src=/own></iframe>
             <iframe sandbox=allow-scripts src=/sandboxed></iframe><object data={to}/object></object>
             <link rel=stylesheet href={to}/style><link rel=prefetch href={to}/prefetch>
             <form method=post target=_blank action={to}/form></form>`;
         document.body.insertAdjacentHTML('beforeend', markup); document.forms[0].submit();
         setTimeout(show, 4000, text)"
    );
    site.page("/", &["/tries", "/leaves"]).set("/tries", app("tries", &attempts));
    site.set("/leaves", app("", &format!("location = '{to}/navigation'")));
    site.set("/bounce", Reply::redirect(&format!("{to}/redirect")));
    for name in ["worker", "shared", "service"] {
        let source = format!("fetch('{to}/{name}'); new WebSocket('{to}/{name}-socket'.replace('http', 'ws'))");
        site.set(&format!("/{name}.js"), script(source));
    }
    for name in ["own", "sandboxed"] {
        site.set(&format!("/{name}"), Reply::html(format!("<script src={to}/{name}></script>")));
    }
    let has_peers = || [udp.recv(&mut [0; 1500]).is_ok(), tcp.accept().is_ok()];

    let out = Folder::crawled(input(&site));
    assert!(out.page("/tries")["text"].as_str().unwrap().contains(&prose("tries", 4)));
    assert!(out.read("issues.jsonl").contains("is a private address"));
    assert_eq!((reached(&inner).first(), has_peers()), (None, [false; 2]));

    let out = Folder::new();
    let unfenced = out.write("unfenced", UNFENCED_CHROMIUM);
    std::fs::set_permissions(&unfenced, PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = out.crawl_command(input(&site));
    command.env("FENCED", std::env::var("CHROME_PATH").unwrap_or_default()).env("CHROME_PATH", unfenced);
    Run::of(command.env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
    let open = "/fetch /redirect /import /style /navigation /own /worker /socket /worker-socket";
    assert_eq!((set_of(open.split(' ')).difference(&reached(&inner)).next(), has_peers()), (None, [true; 2]));
}

#[test]
#[ignore = "needs Chromium"]
fn scripts_cannot_open_a_local_file() {
    let (site, out) = (Site::new(), Folder::new());
    let file = url::Url::from_file_path(out.write("secret.html", html("Hush", &prose("hush", 4), NO_LINKS))).unwrap();
    let reads = format!(
        "const read = (url) => fetch(url).then((reply) => reply.text());
         Promise.allSettled([read('{file}'), read('/bounce')]).then((all) => show(
             text + all.map((it) => it.value ?? it.status) + '<iframe src={file}></iframe><iframe src=/bounce></iframe>'))"
    );
    site.page("/", &["/reads", "/leaves", "/bounces"]).set("/bounce", Reply::redirect(file.as_str()));
    site.set("/reads", app("reads", &reads));
    site.set("/leaves", app("leaves", &format!("show(text); location = '{file}'")));
    site.set("/bounces", app("bounces", "show(text); location = '/bounce'"));
    out.crawl(input(&site)).exits(0);
    assert!(out.page("/reads")["text"].as_str().unwrap().contains("rejected,rejected"));
    assert!(!out.read("pages.jsonl").contains("Hush"));
}

/// OpenSSL's server, which serves the files of a folder under a self-signed certificate for 127.0.0.1.
struct TlsSite {
    server: Child,
    port: String,
}

impl TlsSite {
    fn start(folder: &Folder) -> Self {
        let openssl = |arguments: &str| {
            let mut command = Command::new("openssl");
            command.current_dir(folder.path()).args(arguments.split_whitespace());
            command
        };
        let make = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test \
                    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:TRUE";
        Run::of(&mut openssl(make)).exits(0);
        let mut serve = openssl("s_server -WWW -accept 127.0.0.1:0 -key key.pem -cert cert.pem");
        let mut server = serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut lines = BufReader::new(server.stdout.as_mut().unwrap()).lines().map_while(Result::ok);
        let port = lines.find_map(|line| line.strip_prefix("ACCEPT 127.0.0.1:").map(str::to_owned)).unwrap();
        Self { server, port }
    }
}

impl Drop for TlsSite {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}

#[test]
#[ignore = "needs Chromium and OpenSSL"]
fn a_bad_certificate_is_refused_for_pages_and_for_their_scripts() {
    let (site, files) = (Site::new(), Folder::new());
    files.write("app.js", format!("app.innerHTML = '<p>{}'", prose("app", 4)));
    files.write("page.html", html("Secure", &prose("secure", 4), NO_LINKS));
    let tls = TlsSite::start(&files);
    for (host, is_trusted, is_read) in
        [("127.0.0.1", false, false), ("localhost", true, false), ("127.0.0.1", true, true)]
    {
        let secure = |path: &str| format!("https://{host}:{}{path}", tls.port);
        site.set("/", Reply::html(format!("<div id=app></div><script src={}></script>", secure("/app.js"))));
        let out = Folder::new();
        let starts = json!({"startUrls": [site.url("/"), secure("/page.html")], "respectRobotsTxt": false});
        let mut command = out.crawl_command(merged(input(&site), starts));
        Run::of(command.envs(is_trusted.then(|| ("SSL_CERT_FILE", files.path().join("cert.pem")))));
        let issues = out.read("issues.jsonl");
        let refused = issues.lines().filter(|issue| issue.contains("invalid peer certificate")).count();
        let pages = out.read("pages.jsonl");
        let read = ["app", "secure"].map(|topic| pages.contains(&prose(topic, 4)));
        assert_eq!((read, refused), ([is_read; 2], if is_read { 0 } else { 2 }), "{issues}");
    }
}

#[test]
#[ignore = "needs OpenSSL"]
fn certificate_errors_are_ignored_on_request_and_for_the_start_hosts_alone() {
    let files = Folder::new();
    files.write("page.html", html("Secure", &prose("secure", 4), NO_LINKS));
    let tls = TlsSite::start(&files);
    let secure = |host: &str, path: &str| format!("https://{host}:{}{path}", tls.port);
    let input = json!({
        "startUrls": [secure("127.0.0.1", "/page.html")], "sitemapUrls": secure("localhost", "/map.xml"), "respectRobotsTxt": false,
    });
    Folder::new().crawl(input.clone()).exits(1).says("in SSL_CERT_FILE, or pass --ignore-https-errors");
    let out = Folder::crawled(merged(&input, json!({"ignoreHttpsErrors": true})));
    let issues = out.records("issues");
    let of_other_host = issues.iter().find(|issue| issue["url"] == secure("localhost", "/map.xml")).unwrap();
    assert!(out.paths().len() == 1 && of_other_host["message"].as_str().unwrap().contains("invalid peer certificate"));
}
