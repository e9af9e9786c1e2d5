//! Scanned pages and images.

use std::process::Command;

use super::build::{SCAN, at, pdf};
use crate::support::{Folder, Run, column};

const TEXT: &str = "The boiler is checked by the day shift before\nany other work begins in the hall.";

/// Draws `TEXT` as the image `name`, with pdftoppm's `options`.
fn draw(folder: &Folder, name: &str, options: &[&str]) {
    let source = folder.write("source.pdf", pdf(&[at(72, 700, TEXT)], ""));
    let mut command = Command::new("pdftoppm");
    command.args(["-singlefile", "-r", "200", "-W", "1000", "-H", "400"]).args(options);
    assert!(command.arg(source).arg(folder.path().join(name)).status().unwrap().success());
}

#[test]
#[ignore = "needs tesseract and pdftoppm"]
fn scanned_pages_and_images_are_read_on_request() {
    let folder = Folder::new();
    folder.write("docs/.keep", "");
    draw(&folder, "docs/photo", &["-png"]);
    draw(&folder, "scan", &["-gray"]);
    let image = std::fs::read(folder.path().join("scan.pgm")).unwrap();
    let pixels = hex::encode(&image[image.len() - 400_000..]);
    let scan = format!("360 0 0 144 0 600 cm BI /W 1000 /H 400 /BPC 8 /CS /G /F /AHx ID {pixels} > EI");
    folder.write("docs/minutes.pdf", pdf(&[at(72, 400, "The board met on Monday."), scan], ""));
    folder.run(&["crawl", "docs", "--out", "out", "--ocr"]).exits(0);
    let read = TEXT.replace('\n', " ");
    assert_eq!(column(&folder.records("pages"), "markdown"), [format!("The board met on Monday.\n\n{read}"), read]);
    assert!(folder.issues().is_empty());
    let wrong = folder.run(&["extract", "docs/photo.png", "--ocr", "--ocr-language", "xyz"]);
    wrong.exits(1).says("apt install tesseract-ocr-xyz");
}

#[test]
fn a_missing_program_is_named_with_how_to_install_it() {
    let folder = Folder::new();
    folder.write("scan.pdf", pdf(&[SCAN], ""));
    let output = folder.command(&["extract", "scan.pdf", "--ocr"]).env("PATH", folder.path()).output().unwrap();
    Run::from(output).exits(1).says("apt install tesseract-ocr");
}
