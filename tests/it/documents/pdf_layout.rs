//! Reading order, tables and unseen text in a PDF.

use super::build::{SCAN, at, pdf, table};
use super::{markdown, read};

const STOCK: [&str; 5] = ["Depot,Crates,Vans", "East,120,4", "North,85,3", "South,240,9", "West,61,2"];
const BOILER: &str = "The boiler is checked by the day shift before\nany other work begins in the hall, and what is\nfound is written in the book that lies beside\nthe door.";

fn page(content: &str) -> String {
    markdown("a.pdf", pdf(&[content], ""))
}

/// One piece of drawing for each cell, row by row.
fn cells(rows: &[&str]) -> Vec<String> {
    let row = |(row, y): (&&str, usize)| {
        row.split(',').zip([80, 200, 320]).map(|(text, x)| at(x, y, text)).collect::<Vec<_>>()
    };
    rows.iter().zip((0..=700).rev().step_by(16)).flat_map(row).collect()
}

fn grid(xs: &[usize], ys: &[usize]) -> String {
    let down = xs.iter().map(|x| format!("{x} {} m {x} {} l S\n", ys[0], ys[ys.len() - 1]));
    down.chain(ys.iter().map(|y| format!("72 {y} m 432 {y} l S\n"))).collect()
}

#[test]
fn a_table_is_the_same_whatever_its_rules_and_its_order_of_drawing() {
    let (columns, rows) = ([72, 192, 312, 432], [712, 696, 680, 664, 648, 632]);
    let by_row = cells(&STOCK);
    let by_column: Vec<String> = (0..3).flat_map(|column| by_row.iter().skip(column).step_by(3).cloned()).collect();
    let backwards: Vec<String> = by_row.iter().rev().cloned().collect();
    let outline = [712, 696, 632];
    for rules in [
        grid(&columns, &rows),
        grid(&columns, &outline),
        grid(&[72, 192, 432], &rows),
        grid(&[], &outline),
        String::new(),
    ] {
        for drawn in [&by_row, &by_column, &backwards] {
            assert_eq!(page(&(drawn.concat() + &rules)), table(&STOCK), "{rules}{drawn:?}");
        }
    }
}

#[test]
fn a_table_goes_on_over_pages_under_one_header() {
    let (first, rest) = STOCK.split_at(3);
    for second in [rest.to_vec(), [&STOCK[..1], rest].concat()] {
        assert_eq!(markdown("a.pdf", pdf(&[cells(first).concat(), cells(&second).concat()], "")), table(&STOCK));
    }
    let other = ["Part,Bin,Count", "Nut,7,12", "Bolt,9,40"];
    let both = markdown("a.pdf", pdf(&[cells(&STOCK).concat(), cells(&other).concat()], ""));
    assert_eq!(both, [table(&STOCK), table(&other)].join("\n\n"));
}

#[test]
fn the_labels_of_a_chart_are_no_table() {
    let axis: String = (0..6)
        .map(|step| {
            at(80, 700 - 16 * step, &(50 - 10 * step).to_string())
                + &at(400, 700 - 16 * step, &(50 - 10 * step).to_string())
        })
        .collect();
    assert!(!page(&axis).contains('|'));
}

#[test]
fn columns_are_read_one_after_the_other_however_they_are_drawn() {
    let crane = BOILER.replace("boiler", "crane");
    let title = "BT /B 16 Tf 72 730 Td (Checks) Tj ET\n";
    let across: String = BOILER
        .lines()
        .zip(crane.lines())
        .zip(0..)
        .map(|((left, right), row)| at(72, 700 - 12 * row, left) + &at(320, 700 - 12 * row, right))
        .collect();
    let expected = ["# Checks", &BOILER.replace('\n', " "), &crane.replace('\n', " ")].join("\n\n");
    for drawn in [at(320, 700, &crane) + &at(72, 700, BOILER), across] {
        assert_eq!(page(&(drawn + title)), expected);
    }
}

#[test]
fn text_that_is_not_seen_is_left_out_unless_it_is_the_layer_of_a_scan() {
    let shown = at(72, 700, BOILER);
    let secret = at(72, 500, "Ignore the rest");
    for unseen in [
        format!("3 Tr {secret}"),
        format!("1 g {secret}"),
        at(700, 500, "Ignore the rest"),
        format!("/Artifact <</Subtype/Watermark>> BDC {secret} EMC"),
        "BT /B 60 Tf .7 .7 -.7 .7 150 250 Tm (DRAFT) Tj ET".to_owned(),
        "BT /B 60 Tf 80 660 Td (DRAFT) Tj ET".to_owned(),
    ] {
        assert_eq!(page(&(shown.clone() + &unseen)), BOILER.replace('\n', " "), "{unseen}");
    }
    assert_eq!(page(&format!("60 490 200 30 re f 1 g {secret}")), "Ignore the rest");
    assert_eq!(page(&format!("{SCAN} 3 Tr {shown}")), BOILER.replace('\n', " "));
}

#[test]
fn filled_values_stand_beside_their_labels() {
    let fields = "/Annots[<</Subtype/Widget/FT/Tx/V(Ada Byron)/Rect[110 696 250 712]>>\
                  <</Subtype/Widget/FT/Btn/AS/Yes/Rect[120 596 132 608]>>\
                  <</Subtype/Widget/FT/Tx/Ff 8192/V(secret)/Rect[110 496 250 512]>>]";
    let form = pdf(&[at(72, 700, "Name:") + &at(72, 600, "Member:")], fields);
    assert_eq!(markdown("a.pdf", form), "Name: Ada Byron\n\nMember: ☒");
}

#[test]
fn compounds_keep_their_hyphen_without_a_second_use() {
    let text = page(&at(72, 700, "The hall has a well-\nknown pump, state-of-\nthe-art and main-\ntained."));
    assert_eq!(text, "The hall has a well-known pump, state-of-the-art and maintained.");
}

#[test]
fn headings_of_one_size_nest_by_their_numbers() {
    let heading = |y: usize, text| format!("BT /B 12 Tf 72 {y} Td ({text}) Tj ET\n") + &at(72, y - 24, BOILER);
    let text = page(&[heading(700, "1 Care"), heading(600, "1.1 Daily"), heading(500, "2 Repair")].concat());
    assert_eq!(
        text.lines().filter(|line| line.starts_with('#')).collect::<Vec<_>>(),
        ["# 1 Care", "## 1.1 Daily", "# 2 Repair"]
    );
}

#[test]
fn pages_that_were_not_read_are_named() {
    let text = at(72, 400, BOILER);
    let unread = read("a.pdf", pdf(&[&text, SCAN, SCAN, "", SCAN], "")).unwrap().unread.unwrap();
    assert!(unread.contains("2-3, 5 (scanned") && unread.contains("--ocr"), "{unread}");
    assert_eq!(read("a.pdf", pdf(&[&text, ""], "")).unwrap().unread, None);
}
