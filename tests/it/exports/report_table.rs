//! The report's page table: searching, sorting, the keyboard, and size.

use super::input;
use super::viewer::Viewer;
use crate::support::*;

/// A start page and `/p1` to `/p44`, each longer than the last.
fn report() -> Viewer {
    let (site, links) = (Site::new(), (1..45).map(|number| format!("/p{number}")).collect::<Vec<_>>());
    for (number, path) in (1..).zip(&links) {
        site.set(path, Reply::html(html(&format!("Élan {number}"), &prose(path, number * 2), NO_LINKS)));
    }
    site.set("/", Reply::html(html("Start", "Hello.", &links)));
    Viewer::open(&Folder::crawled(input(&site, &["json"])))
}

fn names(report: &Viewer) -> Vec<String> {
    report.texts("tr.page .name")
}

#[test]
#[ignore = "needs Chromium"]
fn the_table_sorts_searches_and_turns() {
    let report = report();
    assert_eq!(names(&report)[..2], ["Start", "Élan 1"]);
    report.click("th.title button");
    assert_eq!(names(&report)[8..11], ["Élan 9", "Élan 10", "Élan 11"]);
    report.click("th.tokens button");
    report.click("th.tokens button");
    assert_eq!(report.all("th[aria-sort]", "className + ' ' + found.ariaSort"), ["number tokens descending"]);
    assert_eq!(names(&report)[..2], ["Élan 44", "Élan 43"]);
    for _ in 0..3 {
        report.click(".pager button:last-child");
    }
    assert_eq!(report.texts("#shown, tr:last-child .name"), ["41–45 of 45", "Start"]);

    report.click("#search");
    report.type_text("éLAN /p4");
    assert_eq!(names(&report), ["Élan 44", "Élan 43", "Élan 42", "Élan 41", "Élan 40", "Élan 4"]);
    report.type_text("(");
    assert_eq!(report.texts("tbody"), ["No page matches."]);
    report.assert_sound();
}

#[test]
#[ignore = "needs Chromium"]
fn the_table_works_by_keyboard_alone() {
    let report = report();
    report.press(&["/"]);
    report.type_text("élan");
    // Past the filter and the pager, to the first column's header.
    report.press(&["Tab", "Tab", "Tab", "Tab", "Enter"]);
    assert_eq!(report.texts("#shown, tr:first-child .name"), ["1–20 of 44", "Élan 44"]);
    report.press(&["Tab"; 6]);
    report.press(&["ArrowDown", "Enter"]);
    assert_eq!(report.texts("[aria-expanded=true] .name"), ["Élan 43"]);
    assert!(report.texts(".opened li p")[0].starts_with(&prose("/p43", 1)));
    report.press(&["Enter"]);
    assert!(report.texts(".opened").is_empty());
    report.press(&["ArrowDown"; 19]);
    assert_eq!(report.texts("#shown, :focus .name"), ["21–40 of 44", "Élan 24"]);
    report.press(&["ArrowUp"]);
    assert_eq!(report.texts("#shown, :focus .name"), ["1–20 of 44", "Élan 25"]);
    report.assert_sound();
}

#[test]
#[ignore = "needs Chromium"]
fn fifty_thousand_rows_are_all_within_reach() {
    // Crawling so many takes minutes unoptimized, so one real row is multiplied. A unit test bounds the file's size.
    let site = Site::new();
    site.set("/", Reply::html(html("Note NUMBER", &format!("<p>Text NUMBER. {}</p>", prose("a", 4)), NO_LINKS)));
    let out = Folder::crawled(input(&site, &["json"]));
    let written = out.read("report.html");
    let row = written[written.find(r#"{"page":"#).unwrap()..].lines().next().unwrap();
    let rows: String = (0..50_000).map(|number| row.replace("NUMBER", &number.to_string())).collect();
    out.write("out/report.html", written.replace(row, &rows));

    let report = Viewer::open(&out);
    assert_eq!(report.texts("#shown"), ["1–20 of 50,000"]);
    assert!(report.eval::<usize>("document.querySelectorAll('*').length") < 1000);
    report.click("th.title button");
    report.click("th.title button");
    assert_eq!(names(&report)[..2], ["Note 49999", "Note 49998"]);
    report.press(&["/"]);
    report.type_text("note 43210");
    report.click(".opener");
    assert_eq!(names(&report), ["Note 43210"]);
    assert!(report.texts(".opened li p")[0].starts_with("Text 43210."));
    report.assert_sound();
}
