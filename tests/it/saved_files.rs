//! Files as people save them: other encodings, line ends and spellings give the same result.

use encoding_rs::WINDOWS_1252;
use sitemill::{Environment, Input, Job};

use crate::support::*;

/// `text` in each way of saving it, with that way's name.
fn saved(text: &str) -> [(&'static str, Vec<u8>); 9] {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    [
        ("as it is", text.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("blank lines at both ends", format!("\n\n{text}\n \n").into()),
        ("marked UTF-8", marked.clone().into()),
        ("marked UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("marked UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("unmarked UTF-16LE", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("unmarked UTF-16BE", windows.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", WINDOWS_1252.encode(&windows).0.into()),
    ]
}

/// The name in the files, and its path once it is escaped.
const NAIVE: &str = "/na%C3%AFve";

/// Serves `text` at `path` in each way, labelled as servers label everything, and expects a crawl to store `paths`.
fn assert_crawls(path: &str, text: impl Fn(&Site) -> String, input: impl Fn(&Site) -> Value, paths: &[&str]) {
    let site = Site::new();
    site.page("/", &["/a"]).page("/a", &[]).page("/b", &[]).page(NAIVE, &[]);
    for (way, bytes) in saved(&text(&site)) {
        site.set(path, Reply::new("text/plain; charset=utf-8", bytes));
        assert_eq!(Folder::crawled(input(&site)).paths(), paths, "{way}");
    }
}

fn from_home(site: &Site) -> Value {
    json!({"startUrls": [site.url("/")], "chunkingEnabled": false})
}

fn job(bytes: impl AsRef<[u8]>) -> Result<Job, String> {
    let job = Input::parse(bytes.as_ref()).and_then(|input| Job::new(&input, &Environment::default()));
    job.map_err(|error| error.to_string())
}

#[test]
fn an_input_is_read_and_a_guessed_code_page_is_told() {
    for (way, bytes) in saved("{\n// the site\n\"startUrls\": \" site.example \",\n\"sourceId\": \"Anaïs\",\n}") {
        let job = job(bytes).unwrap();
        assert_eq!(job.source_id(), "Anaïs", "{way}");
        let is_told = job.warnings().concat().contains("line 4 is not UTF-8, and was read as windows-1252");
        assert_eq!(is_told, way == "Windows-1252", "{way}");
    }
}

#[test]
fn values_are_read_as_people_type_them() {
    let (site, out) = (Site::new(), Folder::new());
    site.fallback(|request| Reply::page(&request.path, &["/more"]));
    let input = json!({
        "startUrls": [format!("\u{feff}{}\r\n\r\n{}, {}", site.url("/a"), site.url("/b"), site.url("/c")), {"url": ""}],
        " maxPages ": "3.0", "useSitemaps": "No", "minQualityScore": "0,01", "outputFormats": "json, Markdown",
        "languages": "en, de,", "excludeUrlGlobs": [{"glob": ""}],
    });
    assert!(!out.crawl(input).exits(0).stderr.contains("warning"));
    assert_eq!((out.paths(), site.hits("/sitemap.xml")), (["/a", "/b", "/c"].map(String::from).to_vec(), 0));
    assert!(out.out().join("markdown").is_dir());
}

#[test]
fn an_ambiguous_or_mistyped_input_is_refused_with_its_cause() {
    for (field, cause) in [
        (r#""maxPages": 1.000"#, "maxPages: \"1.000\" can be read as thousands or as decimals"),
        (r#""maxPages": "1,000""#, "can be read as thousands or as decimals"),
        (r#""domain": "other.example""#, "domain: lines 1 and 2 give it different values"),
        (r#""excludePatterns": ["\d+"]"#, "line 2 column 22; write each backslash twice"),
        (r#""excludePatterns": ["\bold\b"]"#, r"excludePatterns: it holds a control character"),
        ("“maxPages”: 1", "line 2 column 1; use straight quotes"),
        (r#""useSitemaps": False"#, "write true, false or null"),
        ("# a comment", "begin a comment with //"),
    ] {
        let error = job(format!("{{\"domain\": \"site.example\",\r{field}}}")).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
    assert!(job("\r\n").err().unwrap().contains("the input is empty"));
    assert!(job("```json\n{}\n```").err().unwrap().contains("remove the lines with ```"));
}

#[test]
fn a_list_of_urls_is_read() {
    let input = |site: &Site| json!({"startUrls": [{"requestsFromUrl": site.url("/list.txt")}]});
    assert_crawls(
        "/list.txt",
        |site| format!(" {} \n\n{}\n", site.url("/b"), site.url("/naïve")),
        input,
        &["/b", NAIVE],
    );
}

#[test]
fn a_sitemap_is_read_whatever_it_declares() {
    let xml = |site: &Site| {
        let start = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<urlset>\n<url><loc>\n";
        format!("{start} {} \n</loc></url>\n</urlset>\n", site.url("/naïve"))
    };
    assert_crawls("/sitemap.xml", xml, from_home, &["/", "/a", NAIVE]);
    let text = |site: &Site| format!("{} \n\n {}", site.url("/naïve"), site.url("/b"));
    assert_crawls("/sitemap.txt", text, from_home, &["/", "/a", NAIVE, "/b"]);
}

#[test]
fn robots_txt_is_obeyed() {
    let input = |site: &Site| json!({"startUrls": [site.url("/"), site.url(NAIVE), site.url("/b")]});
    let rules = |_: &Site| "User-agent: * \n\n Disallow: /naïve \nDisallow : /a\n".to_owned();
    assert_crawls("/robots.txt", rules, input, &["/", "/b"]);
}

#[test]
fn llms_txt_is_read_with_a_tag_in_front_or_with_bare_urls() {
    let tagged = |_: &Site| "<SYSTEM>Our docs</SYSTEM>\n\n# Site\n\n- [One](/naïve): more\n".to_owned();
    assert_crawls("/llms.txt", tagged, from_home, &["/", "/a", NAIVE]);
    let bare = |site: &Site| format!("# Site\n\nOne: {}\n", site.url("/b"));
    assert_crawls("/llms.txt", bare, from_home, &["/", "/a", "/b"]);
}

#[test]
fn local_documents_are_read() {
    let out = Folder::new();
    for (name, text, expected) in [
        ("a.txt", "Anaïs pays £5.\n\nThe end.\n", "Anaïs pays £5.\n\nThe end.\n"),
        ("a.md", "# Anaïs\n\n```\na\n  b\n```\n", "# Anaïs\n\n```\na\n  b\n```\n"),
        ("a.csv", "name,fee\nAnaïs,£5\n", "| name | fee |\n| --- | --- |\n| Anaïs | £5 |\n"),
        ("a.html", "<meta charset=utf-8>\n<h1>Anaïs</h1>\n<pre>a\n  b</pre>", "# Anaïs\n\n```\na\n  b\n```\n"),
    ] {
        for (way, bytes) in saved(text) {
            out.write(name, bytes);
            assert_eq!(out.run(&["extract", name]).exits(0).stdout, expected, "{name}, {way}");
        }
    }
}

#[test]
fn dates_are_read_unless_they_are_ambiguous_and_then_it_is_told() {
    let out = Folder::new();
    let dates = ["25.11.2024", "11/25/2024", "Nov 25th, 2024", "01/02/2024"].into_iter().enumerate();
    let entries: String =
        dates.map(|(n, date)| format!("<url><loc>http://s.example/{n}</loc><lastmod>{date}</lastmod></url>")).collect();
    out.write("sitemap.xml", format!("<urlset>{entries}</urlset>"));
    let run = out.run(&["map", "./sitemap.xml", "--since", "25/11/2024", "--before", "26 November 2024", "-f", "txt"]);
    let run = run.exits(0).says("the lastmod \"01/02/2024\" is ambiguous");
    assert_eq!(run.stdout, "http://s.example/0\nhttp://s.example/1\nhttp://s.example/2\n");
    out.run(&["map", "./sitemap.xml", "--since", "01/02/2024"]).exits(2).says("write it like 2025-01-31");
}
