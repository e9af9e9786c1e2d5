use super::{page, paragraphs};
use crate::support::{Folder, Reply, Site, html, json, unpacked_state, urlset};

/// A telling part of each planted value.
const TRACES: [&str; 9] =
    ["fjordmail", "867-2671", "536228471", "1488 0343", "1488+0343", "81.2.69", "0532 0130", "q7Lm2Xv9", "2a02:6b8"];

fn leaky_site() -> Site {
    let body = format!(
        "{}<h2 id=ask-annfjordmailno>Ask ann_lee@fjordmail.no</h2>\
         <p>Call <a href='tel:415-867-2671'>415-867-2671</a>, or <a href='mailto:ann%40fjordmail.no'>write</a> to \
         <b>bo</b>@fjordmail.no. <img src=/a.png alt='cy@fjordmail.no'> <a href='/find?q=4539+1488+0343+6467'>Find</a></p>\
         <table><tr><th>SSN<th>Card<th>IBAN<tr><td>536228471<td>4539 1488 0343 6467<td>DE89 3704 0044 0532 0130 00</table>\
         <pre>connect 81.2.69.142 2a02:6b8::2:242 ghp_{}</pre>\
         <p><a href='/next'>di@fjordmail.no</a> <a href='https://other.test/?to=ed@fjordmail.no'>Share</a></p>",
        paragraphs("leak", 2),
        "q7Lm2Xv9Rb4Tn8Kc1Wd6Hy3Zs5Fg0JpAeUiO",
    );
    let head = "<meta name=author content='fay@fjordmail.no'><meta name=description content='Call 415-867-2671'>\
                <link rel=canonical href='/?by=gus%40fjordmail.no'></head>";
    let start = html("Mail hal@fjordmail.no", &body, &["/u/ivy%40fjordmail.no", "/moved", "/stub"]);
    let site = Site::new();
    site.set("/", Reply::html(start.replace("</head>", head)))
        .set("/moved", Reply::redirect("/u/jo@fjordmail.no"))
        .set("/stub", Reply::html("<meta http-equiv=refresh content='0;url=/u/kay@fjordmail.no'>"))
        .set("/sitemap.xml", Reply::text(urlset(&[site.url("/u/lou@fjordmail.no")])))
        .page("/next", &[]);
    site
}

/// Every file in the output folder, and every compressed value in the state, unpacked.
fn everything_written(folder: &Folder) -> String {
    let files = walkdir::WalkDir::new(folder.out()).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let bytes: Vec<u8> = files.flat_map(|file| std::fs::read(file.path()).unwrap()).collect();
    String::from_utf8_lossy(&bytes).into_owned() + &unpacked_state(&folder.out().join("state.db"))
}

#[test]
fn remove_pii_leaves_the_values_in_no_file() {
    let site = leaky_site();
    let kinds = json!(["email", "phone", "ssn", "credit_card", "ip_address", "iban", "secret"]);

    let detected = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    assert_eq!(detected.page("/")["piiTypes"], kinds);
    let written = everything_written(&detected);
    assert!(TRACES.iter().all(|trace| written.contains(trace)));
    assert!(written.contains("<table><tr><th>SSN"), "the search reaches compressed values");

    site.forget_requests();
    let removed = Folder::new();
    let run = removed.crawl(json!({"startUrls": [site.url("/")], "removePII": true})).exits(0);
    let written = everything_written(&removed) + &run.stdout + &run.stderr;
    for trace in TRACES {
        let place = written.find(trace).map(|at| &written[written.floor_char_boundary(at.saturating_sub(80))..at]);
        assert_eq!(place, None, "{trace}");
    }
    assert!(site.requests().iter().all(|request| !request.path.starts_with("/u/")));
    assert!(removed.issues().contains(&"pii_in_url /u/[EMAIL]".to_owned()), "{:?}", removed.issues());
    assert_eq!(removed.paths(), ["/", "/next"]);
    let page = removed.page("/");
    assert_eq!((&page["title"], &page["piiTypes"]), (&json!("Mail [EMAIL]"), &kinds));
    assert_eq!(page["tables"][0]["rows"], json!([["[SSN]", "[CREDIT_CARD]", "[IBAN]"]]));
    assert_eq!(page["codeBlocks"][0]["code"], "connect [IP_ADDRESS] [IP_ADDRESS] [SECRET]");
}

#[test]
fn a_folder_that_holds_values_is_refused_for_remove_pii() {
    let site = leaky_site();
    let folder = Folder::crawled(json!({"startUrls": [site.url("/")], "detectPII": false}));
    assert_eq!(folder.page("/")["piiTypes"], json!([]));
    folder.crawl(json!({"startUrls": [site.url("/")], "removePII": true})).exits(2).says("removePII");
}

/// The lines as a crawl with `removePII` leaves them.
fn redacted(lines: &[&str]) -> Vec<String> {
    let site = Site::new();
    site.set("/", page("Values", &format!("{}<pre>{}</pre>", paragraphs("values", 1), lines.join("\n")), &[]));
    let page = Folder::crawled(json!({"startUrls": [site.url("/")], "removePII": true})).page("/");
    page["codeBlocks"][0]["code"].as_str().unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn cards_of_every_range_and_length_are_found() {
    assert_eq!(redacted(&["2223003122003222", "4539148803436467123", "3714-496353-98431"]), ["[CREDIT_CARD]"; 3]);
}

#[test]
fn look_alikes_and_reserved_values_are_left() {
    let lines = [
        "passing Luhn: 1700000000004, 0.4539148803436467, 550e8400-e29b-41d4-4539-148803436467",
        "bare: 536228471, 4158672671",
        "never issued: 000-22-8471, 666-22-8471, 936-22-8471",
        "reserved: 127.0.0.1, 192.0.2.7, a::b, me@example.com",
    ];
    assert_eq!(redacted(&lines), lines);
}
