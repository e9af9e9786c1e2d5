//! Values that must be found, look-alikes that must not, and redaction of whole pages.

use super::*;
use crate::extract::{Extracted, Link};
use crate::markdown::{HeadingId, to_text};

/// In each case, `«` and `»` mark the one value to be found.
fn assert_found(kind: PiiType, cases: &[&str]) {
    for case in cases {
        let (before, rest) = case.split_once('«').unwrap();
        let (value, after) = rest.split_once('»').unwrap();
        assert_eq!(redact(&[before, value, after].concat()), [before, kind.placeholder(), after].concat(), "{case}");
    }
}

fn assert_clean(cases: &[&str]) {
    for case in cases {
        assert_eq!(redact(case), *case);
    }
}

#[test]
fn emails() {
    assert_found(
        PiiType::Email,
        &[
            "Write to «ann.o'neil+docs@mail.fjord.co.uk».",
            "_«ann\\_lee@fjord.no»_",
            "<«ANN@FJORD.NO»>",
            "联系«li@163.com»获取",
            "?to=«ann%40fjord.no»&x=1",
            "?next=%2F%3Fto%3D«ann%2540fjord.no»",
            "«ann&#64;fjord.no»",
            "«josé@correo.es»-or not",
        ],
    );
    assert_clean(&[
        "me@example.com",
        "a@mail.example.org",
        "a@b.test",
        "admin@yourdomain.com",
        "git@github.com:a/b.git",
        "logo@2x.png",
        "left-pad@1.3.0",
        "pkg@1.0.0-rc.one",
        "root@localhost",
        "@app.route",
        "ssh://deploy@fjord.no/repo",
        "a@b.T",
        "Message-ID: <34A04.CF9@fjord.no>",
        "user@host.com",
    ]);
}

#[test]
fn phones() {
    assert_found(
        PiiType::Phone,
        &[
            "«+44 (0)20 7946 0321»",
            "«+4915123456789».",
            "«+1 415 867 2671» 24 hours",
            "(«+33 1 42 68 53 00»)",
            "«(+34) 912 345 678»",
            "«(415) 867-2671 ext. 12»",
            "in 2020 «415-867-2671»",
            "«1-800-867-2671»",
            "«415.867.2671»",
            "«020 7946 0321»",
            "«01.42.68.53.00»",
            "«(02) 9374 4000»",
            "«03-3224-5000»",
            "**Tel.:** «030/1234567»",
            "tel:«4158672671»",
            "\"phoneNumber\": \"«4158672671»\"",
            "Call us on «867 2671».",
            "«8672 6710» (fax)",
            "联系电话：«13812345678»",
            "«415\u{2011}867\u{2011}2671»",
            "| Name | Phone |\n| --- | --- |\n| Ann Lee of the west wing sales team | «86726710» |",
        ],
    );
    assert_clean(&[
        "id 4158672671",
        "1700000000",
        "order no. 415-867-2671",
        "call it on 2024-01-15",
        "phone sales 1999-2005",
        "+3.14159265358",
        "-2147483648 to +2147483647",
        "12:30:00+01 2024",
        "ISBN 0-306-40615-2",
        "call with 1 000 000 rows",
        "1 2 3 4 5 6 7 8 9 10",
        "Nature (2019) 123-145",
        "/phones/12345678",
        "/phone-desk/?config=14036-10699",
        "01-02-2024 10",
        "the call returns 16777216",
    ]);
}

#[test]
fn cards() {
    assert_found(
        PiiType::CreditCard,
        &[
            "«4539148803436467»",
            "«4539 1488 0343 6467» 124",
            "«4539-1488-0343-6467».",
            "«3714 496353 98431»",
            "«2223003122003222»",
            "«4539148803436467123»",
            "«6205 5000 0000 0000 004»",
            "card no. «675964982648»",
        ],
    );
    assert_clean(&[
        "4539148803436468",
        "1700000000004",
        "20240115103003",
        "0.4539148803436467",
        "4539148803436467.5",
        "x4539148803436467",
        "550e8400-e29b-41d4-4539-148803436467",
        "trace id: 4539148803436467",
        "/status/4539148803436467",
        "675964982648",
    ]);
}

#[test]
fn ssns_and_ibans() {
    assert_found(PiiType::Ssn, &["«536-22-8471»", "SSN: «536228471»", "social security number is «536 22 8471»"]);
    assert_found(
        PiiType::Iban,
        &["«DE89 3704 0044 0532 0130 00» BIC", "«gb82west12345698765432».", "«NO9386011117947»"],
    );
    assert_clean(&[
        "536228471",
        "000-22-8471",
        "666-22-8471",
        "936-22-8471",
        "536-00-8471",
        "536-22-0000",
        "1-536-22-8471",
        "part 536-22-8471",
        "DE88370400440532013000",
        "DE893704004405320130001",
    ]);
}

#[test]
fn ip_addresses() {
    assert_found(
        PiiType::IpAddress,
        &["from «81.2.69.142».", "http://«81.2.69.142»:80/", "IP «23.5.7.11»", "[«2a02:6b8::2:242»]:80"],
    );
    assert_clean(&[
        "127.0.0.1",
        "192.0.2.7",
        "10.1.2.3",
        "172.20.1.9",
        "255.255.255.0",
        "8.8.8.8",
        "81.2.0.0/16",
        "300.1.2.3",
        "9.7.3.1. Limits",
        "version 81.2.69.142",
        "Chrome/120.0.0.1",
        "1.3.6.1.4.1.311",
        "lib-2.31.0.104.tar",
        "a::b",
        "::1",
        "fe80::1ff:fe23:4567",
        "2001:db8::8a2e:370:7334",
        "x[2000::2]",
        "2001:1::1",
        "126.255.255.255",
        "2024:10:15",
    ]);
}

#[test]
fn secrets() {
    // Joined here, so that scanners of this repository see no credential.
    let body = "q7Lm2Xv9Rb4Tn8Kc1Wd6Hy3Zs5Fg0JpAeUiO";
    let (begin, end) = (["-----BEGIN RSA PRIVATE", "KEY-----"].join(" "), "-----END RSA PRIVATE KEY-----");
    assert_found(
        PiiType::Secret,
        &[
            &format!("token=«ghp_{body}»;"),
            &format!("«sk-proj-{body}»"),
            &format!("«AKIA{}»", body[..16].to_uppercase()),
            &format!("aws_secret_access_key = «{body}a/b+»"),
            &format!("«eyJ{body}.eyJ{body}.{body}»"),
            &format!("> «{begin}\n> {body}\n> AB==\n> {end}»\nNext"),
            &format!("\"«{begin}\\n{body}\\n{end}»\\n\""),
            &format!("«{begin}\n{body}\n{body}»\nand so on"),
            "postgres://app:«h7Tq2xLp»@db.fjord.no/x",
        ],
    );
    assert_clean(&[
        "AKIAIOSFODNN7EXAMPLE",
        &format!("ghp_{}", "x".repeat(36)),
        &format!("{begin}\n... (your key) ...\n{end}"),
        "https://user:password@db.fjord.no",
        "https://ci:${TOKEN}@fjord.no",
        &format!("task-{body}"),
        "da39a3ee5e6b4b0d3255bfef95601890afd80709",
    ]);
}

#[test]
fn urls() {
    let redacted = redact_url("https://h.io/u/ann%40fjord.no?q=%2B44+20+7946+0321&page=2");
    assert_eq!(redacted, "https://h.io/u/[EMAIL]?q=[PHONE]&page=2");
    assert!(is_redacted_url(&redacted) && is_redacted_url("https://h.io/%5BEMAIL%5D") && !in_url(&redacted));
    assert_eq!(redact_url("/?e=ann1+2@fjord.no&i=GB82+WEST+1234+5698+7654+32"), "/?e=[EMAIL]&i=[IBAN]");
    assert!(!in_url("http://127.0.0.1:8080/2024/01/15/1234567890") && !is_redacted_url("http://[::1]/a[0]"));
}

fn redacted(markdown: &str) -> String {
    let mut page = Extracted { markdown: markdown.into(), ..Extracted::default() };
    redact_page(&mut page);
    page.markdown
}

#[test]
fn markdown_keeps_its_meaning() {
    assert_eq!(redacted("[ann\\_l@fjord.no](mailto:ann_l@fjord.no)"), "[[EMAIL]](mailto:[EMAIL])");
    assert_eq!(to_text(&redacted("81.2.69.142:80\n\nann@fjord.no(work)")), "[IP_ADDRESS]:80\n\n[EMAIL](work)");
    assert_eq!(redacted("```\n81.2.69.142:80\n```\n\n`ann@fjord.no(1)`"), "```\n[IP_ADDRESS]:80\n```\n\n`[EMAIL](1)`");
    assert_eq!(redacted("To **ann**@fjord.no, [4539 1488](/x) 0343 6467"), "To **[EMAIL]**, [[CREDIT_CARD]](/x)");
}

#[test]
fn no_field_of_a_page_keeps_a_value() {
    let mut page = Extracted {
        markdown: "# Ask ann@fjord.no\n\n[8672 6710](tel:86726710), or phone 8672 6710. ![ann@fjord.no](a.png)".into(),
        title: "8672 6710".into(),
        short_title: "8672 6710".into(),
        canonical_url: Some("https://h.io/?u=ann%40fjord.no".into()),
        heading_ids: vec![HeadingId { text: "Ask ann@fjord.no".into(), id: Some("ask-annfjordno".into()) }],
        links: vec![Link { url: "https://h.io/81.2.69.142".into(), text: "ann@fjord.no".into(), is_nofollow: false }],
        ..Extracted::default()
    };
    page.metadata.author = Some("ann@fjord.no".into());
    let kinds = [PiiType::Email, PiiType::Phone, PiiType::IpAddress];
    assert_eq!(types_in(&page), kinds);
    assert_eq!(redact_page(&mut page), kinds);
    let all = serde_json::to_string(&page).unwrap();
    assert!(["fjord", "8672", "81.2"].iter().all(|value| !all.contains(value)), "{all}");
    assert!(types_in(&page).is_empty() && is_redacted_url(&page.links[0].url));
}

#[test]
fn any_soup_is_redacted_without_a_trace() {
    let parts = [
        " ann@fjord.no ",
        " 415-867-2671 ",
        "4539",
        "1",
        "0",
        " ",
        "-",
        ".",
        "(",
        ")",
        "+",
        "@",
        ":",
        "/",
        "%40",
        "%2",
        "\\",
        "\n",
        "\n\n",
        "|",
        "|-|\n",
        "`",
        "**",
        "[",
        "](",
        "> ",
        "&#64;",
        "é",
        "漢",
        "\u{a0}",
        "\u{200b}",
        "tel ",
        "DE89",
        "$",
        "<p>",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..5000 {
        let markdown: String = (0..random.usize(..40)).map(|_| parts[random.usize(..parts.len())]).collect();
        let left = redacted(&markdown);
        assert!(!left.contains("ann@fjord.no") && !left.contains("867-2671"), "{markdown:?} gave {left:?}");
    }
}
