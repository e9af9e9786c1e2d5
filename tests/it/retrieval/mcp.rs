//! The MCP server, by its wire format and by the official client.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use super::*;

pub struct Session {
    server: Child,
    replies: BufReader<ChildStdout>,
}

impl Session {
    pub fn start(folder: &Folder) -> Self {
        let mut server = folder.command(&["mcp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut session = Self { replies: BufReader::new(server.stdout.take().unwrap()), server };
        let client = json!({"name": "test", "version": "1"});
        session
            .request("initialize", json!({"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": client}));
        session.send(json!({"jsonrpc": "2.0", "method": "notifications/initialized"}));
        session
    }

    fn send(&mut self, message: Value) {
        writeln!(self.server.stdin.as_ref().unwrap(), "{message}").unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"jsonrpc": "2.0", "id": fastrand::u32(..), "method": method, "params": params}));
        serde_json::from_str(&(&mut self.replies).lines().next().unwrap().unwrap()).unwrap()
    }

    /// The tool's data, or the text of its error.
    pub fn call(&mut self, name: &str, arguments: Value) -> Result<Value, String> {
        let result = self.request("tools/call", json!({"name": name, "arguments": arguments}))["result"].take();
        let text = result["content"][0]["text"].as_str().unwrap();
        if result["isError"] == true { Err(text.to_owned()) } else { Ok(serde_json::from_str(text).unwrap()) }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let ended_well = self.server.wait().unwrap().success();
        assert!(ended_well || std::thread::panicking());
    }
}

/// Clients' prompts and permissions name these, so they may be added to and never changed.
#[test]
fn the_tools_and_their_arguments_keep_their_names() {
    let tools = Session::start(&Folder::new()).request("tools/list", json!({}))["result"]["tools"].take();
    let signature = |tool: &Value| {
        let names = tool["inputSchema"]["properties"].as_object().unwrap().keys().cloned();
        format!("{}({})", tool["name"].as_str().unwrap(), Vec::from_iter(names).join(" "))
    };
    let expected = [
        "search(query limit url_prefix language per_page file_type max_tokens)",
        "hierarchy_search(query limit url_prefix language)",
        "attachment_search(query limit url_prefix language file_type max_tokens)",
        "get_page(url section max_tokens offset)",
    ];
    assert_eq!(Vec::from_iter(tools.as_array().unwrap().iter().map(signature)), expected);
}

#[test]
fn a_refresh_is_seen_by_a_server_that_may_not_write() {
    let site = manual();
    let out = Folder::crawled(input(&site, json!({})));
    let mut session = Session::start(&out);
    let mut search = || while_read_only(&out, || session.call("search", json!({"query": "car"})).unwrap().to_string());
    assert!(search().contains("building"));
    site.set("/guide/cars", page("Parking", "<p>A car goes in the garage.</p>"));
    out.crawl(input(&site, json!({}))).exits(0);
    assert!(search().contains("garage"));
}

#[test]
fn hits_come_grouped_or_with_the_page_that_links_them() {
    let site = manual();
    site.page("/", &["/guide/keys", "/guide/cars", "/shop"]).page("/shop", &["/download"]);
    site.set("/download", Reply::redirect("/files/prices.csv"));
    let out = Folder::crawled(input(&site, json!({})));
    let mut session = Session::start(&out);
    let folders = session.call("hierarchy_search", json!({"query": "rotate vault car"})).unwrap()["folders"].take();
    assert_eq!(column(folders.as_array().unwrap(), "url"), [site.url("/guide/"), site.url("/files/")]);
    assert_eq!(column(folders[0]["pages"].as_array().unwrap(), "title"), ["Keys", "Parking"]);

    let hits = session.call("attachment_search", json!({"query": "vault", "limit": "3"})).unwrap()["hits"].take();
    assert_eq!(column(hits.as_array().unwrap(), "contentType"), ["text/csv"]);
    assert_eq!(
        session.call("search", json!({"query": "vault", "file_type": "csv"})).unwrap()["hits"][0]["url"],
        hits[0]["url"]
    );
    assert_eq!(hits[0]["linkedFrom"]["url"], site.url("/shop"));
    assert_eq!(
        session.call("attachment_search", json!({"query": "vault", "file_type": "pdf"})),
        Ok(json!({"hits": []}))
    );
}

#[test]
fn a_page_is_read_by_section_or_in_budgeted_parts() {
    let section = |id| format!("<h2 id={id}>Part {id}</h2><p>é {}</p><h3>Notes</h3><p>{id} notes</p>", prose(id, 12));
    let site = site_of(&[("/long", page("Long", &["a", "b", "c"].map(section).concat()))]);
    let (out, url) = (Folder::crawled(input(&site, json!({}))), site.url("/long"));
    let mut session = Session::start(&out);
    let part = session.call("get_page", json!({"url": url, "section": "part B"})).unwrap();
    let markdown = part["markdown"].as_str().unwrap();
    assert!(markdown.starts_with("## Part b") && markdown.trim_end().ends_with("b notes"), "{markdown}");
    assert_eq!(session.call("get_page", json!({"url": format!("{url}#b")})), Ok(part));

    let (mut whole, mut offset) = (String::new(), json!(0));
    while !offset.is_null() {
        let mut part = session.call("get_page", json!({"url": url, "max_tokens": 300, "offset": offset})).unwrap();
        let markdown = part["markdown"].as_str().unwrap();
        assert!(tiktoken_rs::cl100k_base_singleton().encode_ordinary(markdown).len() <= 300);
        assert_eq!(part["sections"][1]["anchor"] == "a", offset == 0);
        whole += markdown;
        offset = part["nextOffset"].take();
    }
    assert_eq!(whole, out.page("/long")["markdown"]);
    assert!(session.call("get_page", json!({"url": url, "section": "d"})).unwrap_err().contains("Part a"));
}

#[test]
fn bad_calls_are_explained_and_the_session_goes_on() {
    let out = Folder::new();
    let mut session = Session::start(&out);
    assert!(session.call("search", json!({"query": "vault"})).unwrap_err().contains("there is no crawl"));
    out.crawl(input(&manual(), json!({}))).exits(0);
    for (tool, arguments, fault) in [
        ("search", json!({}), "query: it is missing"),
        ("search", json!({"query": "a", "limit": -1}), "from 1 to 50"),
        ("search", json!({"query": "a", "top_k": 1}), "it takes query, limit"),
        ("get_page", json!({"url": "http://docs.example/"}), "no crawl here has the page"),
    ] {
        assert!(session.call(tool, arguments).unwrap_err().contains(fault), "{fault}");
    }
    assert_eq!(session.request("tools/call", json!({"name": "crawl"}))["error"]["code"], -32602);
    assert_eq!(session.call("search", json!({"query": "leaked"})).unwrap()["hits"][0]["title"], "Keys");
}

#[test]
fn a_query_is_cached_until_the_crawl_changes() {
    let (site, server) = (manual(), synonyms());
    let out = Folder::crawled(input(&site, indexed_by(&server)));
    let mut session = Session::start(&out);
    let mut search = || session.call("search", json!({"query": "automobile"})).unwrap()["hits"][0].to_string();
    server.forget_requests();
    assert!(search().contains("building") && search().contains("building"));
    assert_eq!(server.requests().len(), 1);
    for (place, starts_anew) in [("garage", false), ("yard", true)] {
        if starts_anew {
            std::fs::remove_dir_all(out.out()).unwrap();
        }
        site.set("/guide/cars", page("Parking", &format!("<p>A car goes in the {place}.</p>")));
        out.crawl(input(&site, indexed_by(&server))).exits(0);
        assert!(search().contains(place));
    }
}

#[test]
#[ignore = "needs Python with mcp"]
fn the_official_client_lists_and_calls_every_tool() {
    let site = manual();
    let out = Folder::crawled(input(&site, json!({})));
    let calls = json!({
        "search": {"query": "leaked"}, "hierarchy_search": {"query": "car"}, "attachment_search": {"query": "vault"},
        "get_page": {"url": site.url("/guide/keys#rotate")},
    });
    let mut client = python();
    client.arg("tests/mcp_client.py");
    client.args([&calls.to_string(), env!("CARGO_BIN_EXE_sitemill"), "mcp", "--out"]).arg(out.out());
    let results = lines(&Run::of(&mut client).exits(0)).remove(0);
    assert_eq!(results["search"]["hits"][0]["title"], "Keys");
    assert_eq!(results["hierarchy_search"]["folders"][0]["pages"][0]["title"], "Parking");
    assert_eq!(results["attachment_search"]["hits"][0]["linkedFrom"]["url"], site.url("/"));
    assert!(results["get_page"]["markdown"].as_str().unwrap().starts_with("## Rotation"));
}

#[test]
fn a_chunk_full_of_links_can_be_filtered_and_is_quoted_within_the_budget() {
    let site = Site::new();
    let target = |number| format!("https://files.test/{}", format!("{number:x}q7-").repeat(12));
    let links: String =
        (0..40).map(|number| format!("Fit <a href={}>gasket {number}</a> next. ", target(number))).collect();
    site.set(
        "/v2/",
        crate::support::Reply::html(format!("<title>Gaskets</title><main><h1>Gaskets</h1><p>{links}</main>")),
    );
    let folder = Folder::crawled(json!({"startUrls": [site.url("/v2/")], "sourceId": "pumps"}));
    let chunk = &folder.records("chunks")[0];
    assert_eq!([&chunk["sourceId"], &chunk["metadata"]["docsVersion"]], ["pumps", "v2"]);
    assert_eq!(chunk["recommendedAction"], folder.records("pages")[0]["recommendedAction"]);
    let tokens = |text: &str| bpe_openai::cl100k_base().count(text);
    assert_eq!(chunk["markdownTokenCount"], tokens(chunk["markdown"].as_str().unwrap()));
    assert!(chunk["markdownTokenCount"].as_u64().unwrap() > 2000);

    let mut session = Session::start(&folder);
    let reply = session.call("search", json!({"query": "gasket", "max_tokens": 500})).unwrap();
    assert!(reply["hits"][0]["markdown"].as_str().unwrap().ends_with("Fit gasket 39 next."), "{reply}");
    assert!(tokens(&reply.to_string()) <= 500);
    let reply = session.call("search", json!({"query": "gasket", "max_tokens": 50})).unwrap();
    assert_eq!(reply, json!({"hits": [], "note": "1 of the hits did not fit; raise max_tokens"}));
}
