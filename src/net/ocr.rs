//! Reads scanned pages and images with the `pdftoppm` and `tesseract` programs, under limits of time and memory.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Stdio;
use std::sync::LazyLock;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::process::Command;
use tokio::sync::Semaphore;

use crate::extract::{Recognized, Scan};

/// A dense page takes a few seconds.
const TIME_LIMIT: Duration = Duration::from_secs(120);
const MEMORY_LIMIT_KB: u32 = 2 << 20;
const MAX_PAGES: usize = 500;

/// Each side of a page is drawn up to this many pixels, which is 84 cm.
const MAX_PIXELS: &str = "10000";

/// What a shell exits with when it does not find a program.
const NOT_FOUND: i32 = 127;

/// All jobs in the process together run one program a core.
static TURNS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(cores()));

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// `languages` are Tesseract's codes. What cannot be read is left out, and the result says why.
pub async fn recognize(bytes: &[u8], scan: Scan, languages: &[String]) -> Recognized {
    let mut recognized = Recognized::default();
    if let Err(failure) = read_into(&mut recognized, bytes, scan, languages).await {
        recognized.failure = Some(failure);
    }
    recognized
}

async fn read_into(recognized: &mut Recognized, bytes: &[u8], scan: Scan, languages: &[String]) -> Result<(), String> {
    let no_room = |error| format!("OCR cannot write a temporary file: {error}");
    // Tesseract goes on without a language that it lacks, if it has another.
    let installed = run("tesseract", &["--list-langs".as_ref()]).await?;
    if let Some(missing) = languages.iter().find(|wanted| !installed.lines().any(|line| line.trim() == *wanted)) {
        return Err(format!(
            "Tesseract lacks the language `{missing}`; correct `ocrLanguages`, or install it, as with \
             `apt install tesseract-ocr-{}`",
            missing.replace('_', "-")
        ));
    }
    let folder = tempfile::tempdir().map_err(no_room)?;
    let source = folder.path().join("source");
    tokio::fs::write(&source, bytes).await.map_err(no_room)?;
    let languages = languages.join("+");
    let Scan::Pages(numbers) = scan else {
        // A TIFF file may hold several pages, and the second field of a row says which.
        for row in words(&source, &languages).await?.lines() {
            if let Some(number) = row.split('\t').nth(1).and_then(|field| field.parse().ok()) {
                recognized.pages.entry(number).or_default().extend([row, "\n"]);
            }
        }
        return Ok(());
    };
    let (source, languages) = (&source, &languages);
    let pages = numbers.clone().into_iter().take(MAX_PAGES);
    let mut pages = stream::iter(pages)
        .map(|number| async move { (number, page(source, number, languages).await) })
        .buffered(cores());
    while let Some((number, table)) = pages.next().await {
        match table {
            Ok(table) => _ = recognized.pages.insert(number, table),
            // Another page may be easier, unless none has been read yet.
            Err(failure) if recognized.pages.is_empty() && recognized.failure.is_some() => return Err(failure),
            Err(failure) => recognized.failure = Some(failure),
        }
    }
    if numbers.len() > MAX_PAGES {
        return Err(format!("OCR reads {MAX_PAGES} pages of one file; split it"));
    }
    Ok(())
}

async fn page(pdf: &Path, number: u32, languages: &str) -> Result<String, String> {
    let (number, resolution) = (number.to_string(), Recognized::DPI.to_string());
    let stem = pdf.with_file_name(&number);
    let options = ["-f", &number, "-l", &number, "-r", &resolution, "-W", MAX_PIXELS, "-H", MAX_PIXELS];
    let options = options.into_iter().chain(["-gray", "-cropbox", "-singlefile"]).map(OsStr::new);
    let arguments: Vec<&OsStr> = options.chain([pdf.as_os_str(), stem.as_os_str()]).collect();
    run("pdftoppm", &arguments).await?;
    let image = stem.with_extension("pgm");
    let table = words(&image, languages).await;
    // The folder goes in the end, but a long scan would fill the disk before that.
    _ = tokio::fs::remove_file(image).await;
    table
}

async fn words(image: &Path, languages: &str) -> Result<String, String> {
    let options = ["stdout", "-l", languages, "-c", "tessedit_create_tsv=1"].map(OsStr::new);
    run("tesseract", &[&[image.as_os_str()], &options[..]].concat()).await
}

/// What `program` printed, or why it failed and what to do about that.
async fn run(program: &str, arguments: &[&OsStr]) -> Result<String, String> {
    let _turn = TURNS.acquire().await;
    let mut command = Command::new(if cfg!(unix) { "/bin/sh" } else { program });
    if cfg!(unix) {
        command.args(["-c", &format!("ulimit -v {MEMORY_LIMIT_KB} 2>/dev/null; exec \"$0\" \"$@\""), program]);
    }
    // Tesseract's own threads cost more than they save.
    command.args(arguments).env("OMP_THREAD_LIMIT", "1").stdin(Stdio::null()).kill_on_drop(true);
    let (package, formula) =
        if program == "tesseract" { ("tesseract-ocr", "tesseract") } else { ("poppler-utils", "poppler") };
    let missing = || {
        format!(
            "OCR needs the `{program}` program; install it, as with `apt install {package}` or `brew install {formula}`"
        )
    };
    match tokio::time::timeout(TIME_LIMIT, command.output()).await {
        Ok(Ok(output)) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(Ok(output)) if output.status.code() == Some(NOT_FOUND) => Err(missing()),
        Ok(Ok(output)) => {
            let said = String::from_utf8_lossy(&output.stderr);
            let said = said.lines().next_back().map_or(output.status.to_string(), |line| format!("{line:.200}"));
            Err(format!(
                "`{program}` failed ({said}); the image may be corrupt, or too large for {} GB",
                MEMORY_LIMIT_KB >> 20
            ))
        }
        Ok(Err(error)) if error.kind() == std::io::ErrorKind::NotFound => Err(missing()),
        Ok(Err(error)) => Err(format!("`{program}` could not be started: {error}")),
        Err(_) => Err(format!("`{program}` took over {} seconds for a page; scan it smaller", TIME_LIMIT.as_secs())),
    }
}
