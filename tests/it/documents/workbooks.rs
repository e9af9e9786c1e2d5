//! The layout of a sheet: merged and hidden cells, several tables, labels and headers.

use super::build::{archive, office, table};
use super::{fixture, markdown};

/// A sheet of `rows`, whose cells are parted by commas, with `more` elements after them.
fn sheet(rows: &[&str], more: &str) -> String {
    let cell = |text: &str| format!("<c t='str'><v>{text}</v></c>");
    let row = |row: &&str| {
        format!("<row hidden='{}'>{}</row>", row.starts_with("Hidden"), row.split(',').map(cell).collect::<String>())
    };
    markdown(
        "a.xlsx",
        office("xl", "<sheet r:id='sheet'/>", &[("sheet", &(rows.iter().map(row).collect::<String>() + more))]),
    )
}

#[test]
fn a_merged_cell_belongs_to_each_of_its_rows() {
    let found = sheet(&["Region,Town", "Coast,Aby", ",Bro"], "<mergeCell ref='A2:A3'/>");
    assert_eq!(found, table(&["Region,Town", "Coast,Aby", "Coast,Bro"]));
}

#[test]
fn hidden_rows_and_columns_are_left_out() {
    let found = sheet(&["Item,Cost,Price", "Hidden,1,2", "Nut,17,30"], "<col min='2' max='2' hidden='1'/>");
    assert_eq!(found, table(&["Item,Price", "Nut,30"]));
}

#[test]
fn each_table_has_its_own_header_and_an_empty_row_alone_starts_none() {
    let (prices, gates) = (["Item,Price", "Nut,3", "Bolt,5"], ["Depot,Gate", "East,7"]);
    let both = [table(&prices), table(&gates)].join("\n\n");
    assert_eq!(sheet(&[&prices[..], &[""], &gates].concat(), ""), both);
    assert_eq!(sheet(&["Item,Price,,Depot,Gate", "Nut,3,,East,7", "Bolt,5"], ""), both);
    assert_eq!(
        sheet(&["Item,Price", "Nut,3", "", "Bolt,5", "Pin,1"], ""),
        table(&["Item,Price", "Nut,3", "Bolt,5", "Pin,1"])
    );
}

#[test]
fn labels_stand_above_the_table_and_a_header_of_two_rows_is_one() {
    let rows =
        ["Sales", "Unit:,crates", "Depot,Spring,,Autumn,", ",In,Out,In,Out", "East,1,2,3,4", "", "Counted by hand"];
    let found = sheet(&rows, "<mergeCell ref='A3:A4'/><mergeCell ref='B3:C3'/><mergeCell ref='D3:E3'/>");
    let expected = table(&["Depot,Spring In,Spring Out,Autumn In,Autumn Out", "East,1,2,3,4"]);
    assert_eq!(found, format!("Sales\n\nUnit: crates\n\n{expected}\n\nCounted by hand"));
}

#[test]
fn a_sparse_row_above_a_full_one_is_not_the_header() {
    let found = sheet(&["Owner,Ann", "Item,Price,Bin", "Nut,3,7"], "");
    assert_eq!(found, format!("Owner, Ann\n\n{}", table(&["Item,Price,Bin", "Nut,3,7"])));
}

#[test]
fn a_cell_keeps_its_link() {
    let found = sheet(&["Item,Maker", "Nut,Acme"], "<hyperlink ref='B2' r:id='web'/>");
    assert_eq!(found, table(&["Item,Maker", "Nut,[Acme](https://example.org/)"]));
}

#[test]
fn entries_may_come_in_any_order_and_letter_case() {
    let file = archive(&[
        ("junk.dat", ""),
        ("XL\\Sheet.xml", "<row><c><v>1</v></c><c><v>2</v></c></row>"),
        ("xl/Book.xml", "<sheet r:id='a'/>"),
        ("xl/_rels/book.xml.rels", "<Relationship Id='a' Target='/xl/sheet.xml'/>"),
        ("_rels/.rels", "<Relationship Type='/officeDocument' Target='xl/book.xml'/>"),
    ]);
    assert_eq!(markdown("download", file), table(&["1,2"]));
}

#[test]
fn an_old_workbook_reads_like_a_new_one() {
    let expected = table(&["Region,Checked,Stock", "Coast,2024-03-05,40 kg", "Coast,2024-03-06,7.5 kg"]);
    assert_eq!(markdown("a.xls", fixture("stock.xls")), format!("## Stock\n\n{expected}"));
    assert_eq!(markdown("export.xls", "a\tb\n1\t2"), table(&["a,b", "1,2"]));
}

#[test]
fn a_binary_workbook_gives_its_cells() {
    // A record of [MS-XLSB] is its type in groups of seven bits, its length and its data.
    let record = |kind: u16, data: &[u8]| {
        let kind = if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 128, (kind >> 7) as u8] };
        [&kind[..], &[data.len() as u8], data].concat()
    };
    let wide = |text: &str| {
        (text.len() as u32)
            .to_le_bytes()
            .into_iter()
            .chain(text.encode_utf16().flat_map(u16::to_le_bytes))
            .collect::<Vec<_>>()
    };
    let book = [
        record(156, &[vec![0; 8], wide("a"), wide("Stock")].concat()),
        record(144, &[]),
        record(132, &[]),
        record(157, &[]),
    ]
    .concat();
    let cells = [
        record(6, &[vec![0; 8], wide("Seal")].concat()),
        record(5, &[&[1, 0, 0, 0, 1, 0, 0, 0], &7.5f64.to_le_bytes()[..]].concat()),
    ];
    let sheet = [
        record(148, &[0; 16]),
        record(145, &[]),
        record(0, &[0; 17]),
        cells.concat(),
        record(146, &[]),
        record(130, &[]),
    ]
    .concat();
    let file = super::build::binary_archive(&[
        ("_rels/.rels", b"<Relationship Type='/officeDocument' Target='xl/workbook.bin'/>"),
        (
            "xl/_rels/workbook.bin.rels",
            b"<Relationships><Relationship Id='a' Type='/worksheet' Target='worksheets/sheet1.bin'/>\
            <Relationship Id='b' Type='/styles' Target='styles.bin'/></Relationships>",
        ),
        ("xl/workbook.bin", &book),
        (
            "xl/styles.bin",
            &[
                record(617, &[2, 0, 0, 0]),
                record(47, &[0; 16]),
                record(47, &[0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
            ]
            .concat(),
        ),
        ("xl/worksheets/sheet1.bin", &sheet),
    ]);
    assert_eq!(markdown("a.xlsb", file), format!("## Stock\n\n{}", table(&["Seal,750%"])));
}
