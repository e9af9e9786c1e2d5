//! Search in a plain crawl, with no model.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::*;

#[test]
fn a_hit_is_its_chunk_and_a_score() {
    let site = manual();
    let out = Folder::crawled(input(&site, json!({"chunkSize": 32})));
    let mut hit = hits(&out, &["How are keys rotated?"]).remove(0);
    assert_eq!(hit.as_object_mut().unwrap().shift_remove("score"), Some(json!(1.0)));
    assert!(out.records("chunks").contains(&hit), "{hit}");
    let shown = format!("1. Keys › Revoking\n   {}\n   Revoking Withdraw a **leaked**", site.url("/guide/keys#revoke"));
    out.run(&["search", "leaked"]).exits(0).says(&shown);
    out.run(&["search", "zebra"]).exits(1).says("Nothing matches");
}

#[test]
fn identifiers_and_all_scripts_are_found() {
    let out = Folder::crawled(input(
        &site_of(&[
            ("/prose", page("A", "<p>The max number of connections. Push it into a vec, or max connections.</p>")),
            ("/setting", page("B", "<p>Raise <code>max_connections</code> when the pool is empty all day.</p>")),
            ("/method", page("C", "<p>Call <code>std::vec::Vec::push</code> to add one more item at the end.</p>")),
            ("/zh", page("D", "<p>如何配置数据库连接池。</p>")),
            ("/ja", page("E", "<p>サーバーを再起動してください。</p>")),
            ("/ko", page("F", "<p>비밀번호를 변경하세요.</p>")),
            ("/fr", page("G", "<p>Le café est fermé.</p>")),
        ]),
        json!({}),
    ));
    for (query, path) in [
        ("max_connections", "/setting"),
        ("maxConnections", "/setting"),
        ("Vec::push", "/method"),
        ("数据库", "/zh"),
        ("池", "/zh"),
        ("サーバー", "/ja"),
        ("비밀번호", "/ko"),
        ("CAFE", "/fr"),
    ] {
        assert_eq!(found(&out, &[query])[0], path, "{query}");
    }
}

#[test]
fn no_character_of_a_query_is_an_operator() {
    let out = Folder::crawled(input(&manual(), json!({})));
    let long = format!("leaked {}", Vec::from_iter((0..9000).map(|n| format!("w{n}"))).join(" "));
    for query in
        ["\"leaked", "NOT leaked*", "body:leaked) OR (", "NEAR(leaked ^x, 2)", "'leaked'; --", "{leaked}", &long]
    {
        assert_eq!(found(&out, &[query]), ["/guide/keys"], "{query}");
    }
    assert!(found(&out, &["\"\" * \u{301}"]).is_empty());
    out.run(&["search", " "]).exits(2).says("the query is empty");
}

#[test]
fn filters_choose_the_pages() {
    let german = Reply::html(html("Tresor", "<p>Das ist unser vault.</p>", NO_LINKS).replace("lang=en", "lang=de-AT"));
    let site = manual();
    site.set("/de/", german).page("/", &["/guide/keys", "/files/prices.csv", "/de/"]);
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!(found(&out, &["vault"]).len(), 3);
    for prefix in ["/guide/", &site.url("/guide"), &site.url("/g")["http://".len()..]] {
        assert_eq!(found(&out, &["vault", "--prefix", prefix]), ["/guide/keys"]);
    }
    assert_eq!(found(&out, &["vault", "--language", "DE"]), ["/de/"]);
    assert_eq!(found(&out, &["vault", "--type", "csv"]), ["/files/prices.csv"]);
    out.run(&["search", "vault", "--type", "exe"]).exits(2).says("one of html, pdf");
}

#[test]
fn a_page_stands_once_and_a_rare_word_leads_among_thousands_of_chunks() {
    let sections: String =
        (0..1200).map(|n| format!("<h2>Part {n}</h2><p>A common otter, number {n} of them.</p>")).collect();
    let site = site_of(&[("/big", page("Big", &sections)), ("/small", page("Small", "<p>One common heron.</p>"))]);
    let out = Folder::crawled(input(&site, json!({"chunkSize": 32, "removeSiteTemplate": false})));
    assert_eq!(found(&out, &["common otter"]), ["/big", "/small"]);
    assert_eq!(found(&out, &["common otter heron"]), ["/small", "/big"]);
    assert_eq!(found(&out, &["otter", "--per-page", "0", "--limit", "7"]), ["/big"; 7]);
}

#[test]
fn common_words_still_order_the_chunks_of_a_large_site() {
    let out = Folder::new();
    for page in 0..150 {
        let section = |n| {
            let words = if (page, n) == (140, 3) { "otter heron" } else { ["otter stone", "heron stone"][n % 2] };
            format!("## Part\n\nHere is one {words} among many, number {n} on page {page}.\n\n")
        };
        out.write(&format!("site/{page}.md"), String::from_iter((0..16).map(section)));
    }
    out.crawl(json!({"startUrls": ["./site"], "chunkSize": 32, "removeSiteTemplate": false})).exits(0);
    assert!(found(&out, &["otter heron"])[0].ends_with("/140.md"));
}

#[test]
fn every_crawl_under_out_is_searched_and_a_broken_one_is_named() {
    let (folder, other) = (Folder::new(), site_of(&[("/safe", page("Safe", "<p>The vault is locked.</p>"))]));
    folder.run(&["search", "vault"]).exits(2).says("there is no crawl in out");
    folder.run(&["crawl", &manual().url("/"), "--index", "--embeddings", "Fake"]).exits(0).says("4 vectors");
    folder.run(&["crawl", &other.url("/"), "--source-id", "other"]).exits(0);
    assert_eq!(found(&folder, &["locked vault"])[0], "/safe");
    assert!(found(&folder, &["locked vault"]).contains(&"/guide/keys".to_owned()));
    assert_eq!(found(&folder, &["vault", "--source-id", "other"]), ["/safe"]);
    folder.write("out/broken/state.db", "This is no database, whatever its name may say.");
    folder.run(&["search", "vault"]).exits(0).says("broken is left out").says("/safe");
    folder.run(&["search", "vault", "--out", "out/broken"]).exits(2).says("is damaged");
}

#[test]
fn queries_can_come_a_line_each_however_they_were_saved() {
    let out = Folder::crawled(input(&manual(), json!({})));
    let search = |bytes: &[u8]| {
        let queries = std::fs::File::open(out.write("queries.txt", bytes)).unwrap();
        let run = Run::of(out.command(&["search", "-", "--json"]).stdin(queries)).exits(0);
        assert_eq!(column(&lines(&run), "query"), ["leaked", "car, déjà garée"], "{bytes:?}");
        run
    };
    let text = "\nleaked\n\n zebra\n\tcar, déjà garée ";
    for text in [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n")), text.replace('\n', "\r")] {
        assert!(!search(text.as_bytes()).stderr.contains("warning"));
        search(&Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
        search(&Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
    }
    search(&encoding_rs::WINDOWS_1252.encode(text).0).says("line 5").says("windows-1252");
}

#[test]
fn a_query_is_answered_before_the_next_is_sent() {
    let out = Folder::crawled(input(&manual(), json!({})));
    let mut command = out.command(&["search", "-", "--json"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    for (query, path) in [("leaked", "/guide/keys"), ("car", "/guide/cars")] {
        writeln!(child.stdin.as_ref().unwrap(), "{query}").unwrap();
        assert!(replies.next().unwrap().unwrap().contains(path));
    }
    assert!(child.wait().unwrap().success());
}
