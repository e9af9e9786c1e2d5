//! Chunks as a crawl writes them.

use crate::support::*;

const CAP: usize = 120;

/// The page and the chunks of one page with `body`.
fn chunked(body: &str) -> (Value, Vec<Value>) {
    let site = Site::new();
    site.set("/", Reply::new("text/html; charset=utf-8", html("Guide", body, NO_LINKS)));
    let out = Folder::crawled(json!({"startUrls": [site.url("/")], "chunkSize": CAP, "chunkOverlap": 0}));
    let chunks = out.records("chunks");
    let tokenizer = tiktoken_rs::cl100k_base_singleton();
    for chunk in &chunks {
        let tokens = tokenizer.encode_ordinary(chunk["embeddingText"].as_str().unwrap()).len();
        assert!(tokens <= CAP && chunk["tokenCount"] == tokens, "{chunk}");
    }
    (out.page("/"), chunks)
}

#[test]
fn a_fence_keeps_its_comments_and_whitespace() {
    let code = "# comment\n\tindented\n\n\n## more";
    let (page, chunks) = chunked(&format!("<pre><code class='language-sh'>{code}</code></pre>"));
    assert_eq!(page["headings"].as_array().unwrap().len(), 1);
    assert!(chunks[0]["markdown"].as_str().unwrap().contains(&format!("```sh\n{code}\n```")));
}

#[test]
fn a_long_code_block_or_table_is_cut_into_valid_ones() {
    let lines: Vec<String> = (0..80).map(|n| format!("let value_{n} = {n};")).collect();
    let (_, chunks) = chunked(&format!("<pre><code class='language-rust'>{}</code></pre>", lines.join("\n")));
    let fenced =
        |markdown: &String| Some(markdown.split_once("```rust\n")?.1.trim_end().strip_suffix("\n```")?.to_owned());
    let pieces: Vec<String> = column(&chunks, "markdown").iter().filter_map(fenced).collect();
    assert!(pieces.len() > 2);
    assert_eq!(pieces.join("\n"), lines.join("\n"));

    let rows: String = (0..80).map(|n| format!("<tr><td>key{n}</td><td>{n}</td></tr>")).collect();
    let (_, chunks) = chunked(&format!("<table><tr><th>Name</th><th>Value</th></tr>{rows}</table>"));
    let pieces: Vec<String> =
        column(&chunks, "markdown").into_iter().filter(|markdown| markdown.contains("key")).collect();
    assert!(pieces.len() > 2 && pieces.iter().all(|piece| piece.contains("| Name | Value |")));
    assert_eq!(pieces.concat().matches("| key").count(), 80);
}

#[test]
fn dense_and_unspaced_text_stays_under_the_cap_and_whole() {
    for text in ["a1/b2?c3=d4".repeat(300), "漢字のテキスト🙂Привет".repeat(150)] {
        let (page, chunks) = chunked(&format!("<p>{text}</p>"));
        let markdown: Vec<char> = page["markdown"].as_str().unwrap().chars().collect();
        let span =
            |chunk: &Value| chunk["charStart"].as_u64().unwrap() as usize..chunk["charEnd"].as_u64().unwrap() as usize;
        let covered: String = chunks.iter().flat_map(|chunk| &markdown[span(chunk)]).collect();
        assert!(chunks.len() > 5 && covered.ends_with(&text));
    }
}

#[test]
fn every_chunk_carries_its_heading_path_and_its_neighbours() {
    let paragraphs: String = (0..8).map(|n| format!("<p>{}</p>", prose(&n.to_string(), 3))).collect();
    let (_, chunks) = chunked(&format!("<p>{}</p><h2 id=deep>Details</h2>{paragraphs}", prose("intro", 6)));
    let last = chunks.last().unwrap();
    assert_eq!((&last["headingPath"], &last["anchor"]), (&json!(["Guide", "Details"]), &json!("deep")));
    assert!(last["embeddingText"].as_str().unwrap().contains("Details"));
    for (index, pair) in chunks.windows(2).enumerate() {
        assert_eq!(pair[0]["chunkIndex"], index);
        assert_eq!((&pair[0]["nextChunkId"], &pair[1]["previousChunkId"]), (&pair[1]["chunkId"], &pair[0]["chunkId"]));
    }
}
