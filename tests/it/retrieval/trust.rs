//! Queries, crawled text and a tool's arguments stay text, and a key goes to its own server alone.

use super::asking::{PATH, answer, ask, says};
use super::mcp::Session;
use super::*;
use crate::index::rig::{KEY, refusal};

#[test]
fn no_character_of_a_filter_is_an_operator() {
    let out = Folder::crawled(input(&manual(), json!({})));
    for flag in ["--prefix", "--language", "--type"] {
        for text in ["%/%", "/_uide", "/*", "/.*", "/' OR '1'='1", "/\" OR \""] {
            assert!(found(&out, &["vault", flag, text]).is_empty(), "{flag} {text}");
        }
    }
    let hits = Session::start(&out).call("search", json!({"query": "leaked\0\" OR buil*\0"})).unwrap()["hits"].take();
    assert_eq!(column(hits.as_array().unwrap(), "title"), ["Keys"]);
}

#[test]
fn neither_a_page_nor_a_model_can_steer_the_terminal() {
    const CODES: &str = "\u{1b}]0;title\u{7} \u{9b}2J \u{8}\u{7f}";
    let body = format!("<h2 id='a{CODES}'>Heading {CODES}</h2><p>An otter {CODES} is done.</p>");
    let site = site_of(&[("/a.txt", Reply::text(format!("otter {CODES} done"))), ("/b", page(CODES, &body))]);
    let out = Folder::crawled(input(&site, json!({})));
    let reply = says(answer(&format!("It is {CODES} done."), &[1, 2], 1.0));
    let json = ask(&out, vec![reply.clone()], &["otter", "--json"]).0;
    assert!(lines(&json)[0]["answer"].as_str().unwrap().contains(CODES), "JSON loses nothing");
    for run in [
        json,
        out.run(&["search", "otter"]),
        out.run(&["search", "otter", "--json"]),
        ask(&out, vec![reply], &["otter"]).0,
        ask(&out, vec![refusal(400, &format!("{CODES} done"))], &["otter"]).0,
    ] {
        let Run { stdout, stderr, .. } = run.says("done");
        let shown = stdout + &stderr;
        assert!(!shown.contains(|letter: char| letter.is_control() && letter != '\n'), "{shown:?}");
    }
}

#[test]
fn a_tool_reads_nothing_but_the_served_crawls() {
    let (folder, site) = (Folder::new(), manual());
    folder.write("site/open.md", "# Open\n\nAn otter.");
    let private = folder.write("private/secret.md", "# Secret\n\nA heron.");
    folder.run(&["crawl", "./site", "--out", "out"]).exits(0);
    folder.run(&["crawl", "./private", "--out", "elsewhere"]).exits(0);
    let crawled = column(&folder.records("pages"), "url").remove(0);
    folder.write("site/later.md", "A heron.");
    let mut session = Session::start(&folder);
    assert!(session.call("get_page", json!({"url": crawled})).unwrap().to_string().contains("otter"));
    for url in [
        crawled.replace("open.md", "later.md"),
        crawled.replace("open.md", "../private/secret.md"),
        crawled.replace("open.md", "%2e%2e/private/secret.md"),
        private.display().to_string(),
        "../elsewhere/pages.jsonl".to_owned(),
        site.url("/guide/keys"),
    ] {
        assert!(session.call("get_page", json!({"url": url})).unwrap_err().contains("no crawl here has"), "{url}");
        assert_eq!(session.call("search", json!({"query": "heron", "url_prefix": url})), Ok(json!({"hits": []})));
    }
    assert!(session.call("search", json!({"query": "heron", "out": "elsewhere"})).unwrap_err().contains("no such"));
    assert!(site.requests().is_empty());
}

#[test]
fn a_key_follows_no_redirect_and_is_not_repeated_from_an_error() {
    let (site, server, elsewhere) = (manual(), Site::new(), Site::new());
    let out = Folder::crawled(input(&site, json!({})));
    let echo = format!("{KEY} is wrong");
    let redirect = |status| Reply::redirect(&elsewhere.url(PATH)).with_status(status);
    for reply in [redirect(302), redirect(307), refusal(400, &echo), refusal(401, &echo), Reply::text(echo.clone())] {
        server.fallback(move |_| reply.clone());
        for mut command in [
            out.command(&["ask", "leaked"]),
            out.command(&["search", "leaked", "--rerank-with", "cohere"]),
            out.crawl_command(input(&site, indexed_by(&server))),
        ] {
            server.forget_requests();
            command.envs(["OPENAI_API_KEY", "COHERE_API_KEY"].map(|name| (name, KEY)));
            let run = Run::of(command.env("OPENAI_BASE_URL", server.url("/v1")).env("CO_API_URL", server.url("")));
            assert_eq!(server.requests()[0].header("authorization"), Some(&*format!("Bearer {KEY}")));
            assert!(run.code != 0 && !format!("{run:?}").contains(KEY), "{run:?}");
        }
    }
    assert!(elsewhere.requests().is_empty());
}

#[test]
fn a_key_that_a_failing_server_repeats_reaches_no_file() {
    let (site, server) = (manual(), synonyms());
    server.handle("/v1/embeddings", |request| match texts_of(request) == ["sitemill"] {
        true => embed_synonyms(request),
        false => refusal(500, &format!("{KEY} broke it")),
    });
    let out = Folder::new();
    out.crawl(input(&site, merged(indexed_by(&server), json!({"embeddingsApiKey": KEY})))).exits(1);
    assert!(out.read("OUTPUT.json").contains("[key] broke it"));
    for file in out.out().read_dir().unwrap().flatten() {
        assert!(memchr::memmem::find(&std::fs::read(file.path()).unwrap(), KEY.as_bytes()).is_none(), "{file:?}");
    }
}

#[cfg(feature = "local-models")]
#[test]
fn the_hubs_token_does_not_follow_a_download_to_another_origin() {
    let (folder, hub, store) = (Folder::new(), Site::new(), Site::new());
    hub.set("/owner/model/resolve/main/config.json", Reply::redirect(&store.url("/blob")));
    let mut command = folder.command(&["search", "vault", "--rerank-with", "owner/model"]);
    let run = Run::of(command.env("HF_ENDPOINT", hub.url("")).env("HF_TOKEN", KEY).env("HF_HOME", folder.path()));
    assert!(!run.exits(2).says("has no config.json").stderr.contains(KEY));
    let sent = [hub, store].map(|server| server.requests()[0].header("authorization").is_some());
    assert_eq!(sent, [true, false]);
}
