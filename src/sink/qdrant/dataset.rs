//! A foreign dataset as a source of points. It is read to its end, into a temporary file, before anything is written.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{Absence, PointSource, Wanted, items};
use crate::base::{Control, Error, Result};
use crate::chunk::split::split;
use crate::input::{DatasetOptions, Environment};
use crate::markdown::content_hash;
use crate::net::qdrant::field;
use crate::state::{State, blob};

pub struct Spool {
    file: File,
    folder: PathBuf,
    now: i64,
    /// Points that were last seen no later than this have expired.
    expired_at: Option<i64>,
    owns_vectors: bool,
}

impl Spool {
    pub fn fill(
        options: &DatasetOptions,
        source_id: &str,
        state: &State,
        folder: &Path,
        environment: &Environment,
        control: &Control,
    ) -> Result<Self> {
        if let Some((name, path)) = options.metadata_fields.iter().find(|(name, _)| field::ALL.contains(&name.as_str()))
        {
            let problem =
                format!("{name} is a name that sitemill writes itself; choose another, as in my_{name}={path}");
            return Err(Error::field("metadataDatasetFields", problem));
        }
        let file = tempfile::tempfile_in(folder).map_err(Error::writing(folder))?;
        let mut writer = BufWriter::new(&file);
        let mut ids = HashSet::new();
        let (mut count, mut textless, mut keyless, mut first_fields) = (0, 0, 0, Vec::new());
        items::each(&options.dataset, environment, control, &mut |item| {
            count += 1;
            if first_fields.is_empty() {
                first_fields.extend(item.keys().cloned());
            }
            let item = Value::Object(item);
            let text = text_of(&item, &options.text_fields);
            if text.is_empty() {
                textless += 1;
                return Ok(());
            }
            let key = key_of(&item, &options.key_fields);
            keyless += usize::from(key.is_none());
            let key = key.unwrap_or_else(|| content_hash(&text));
            let mut new = points(&item, &key, &text, source_id, options).filter(|point| ids.insert(point.id));
            new.try_for_each(|point| writeln!(writer, "{}", blob::to_json(&point))).map_err(Error::writing(folder))
        })?;
        writer.flush().map_err(Error::writing(folder))?;
        drop(writer);

        let (texts, keys) = (options.text_fields.join(" or "), options.key_fields.join(" or "));
        if count > 0 && textless == count {
            let problem = format!("no item has text in {texts}; the first has the fields {}", first_fields.join(", "));
            return Err(Error::field("datasetFields", problem));
        }
        control.notice(format!("Items read: {count}"));
        if textless > 0 {
            control.notice(format!("Items left out, with no text in {texts}: {textless}"));
        }
        if keyless > 0 {
            let advice = "an edit will add to them, not replace them; see deltaUpdatesPrimaryDatasetFields";
            control.notice(format!("Items with no {keys}: {keyless}. They are known by their text, so {advice}"));
        }
        let now = jiff::Timestamp::now().as_second();
        let expired_at = options.expiry.map(|period| now - period.as_secs() as i64);
        Ok(Self { file, folder: folder.to_owned(), now, expired_at, owns_vectors: !state.has_documents()? })
    }
}

impl PointSource for Spool {
    fn each(&self, take: &mut dyn FnMut(Wanted) -> Result<()>) -> Result<()> {
        let failed = Error::writing(&self.folder);
        (&self.file).rewind().map_err(&failed)?;
        BufReader::new(&self.file).split(b'\n').try_for_each(|line| take(blob::from_json(&line.map_err(&failed)?)?))
    }

    /// A dataset may hold only what is new, so an item that it lacks stays until it expires.
    fn absence(&self, _: &str, seen_at: Option<i64>) -> Absence {
        let has_expired = seen_at.zip(self.expired_at).is_some_and(|(seen_at, limit)| seen_at <= limit);
        if has_expired { Absence::Gone } else { Absence::Kept }
    }

    fn seen_at(&self) -> Option<i64> {
        Some(self.now)
    }

    fn owns_vectors(&self) -> bool {
        self.owns_vectors
    }
}

fn points<'a>(
    item: &Value,
    key: &'a str,
    text: &'a str,
    source_id: &'a str,
    options: &DatasetOptions,
) -> impl Iterator<Item = Wanted> + use<'a> {
    let keys = options.key_fields.iter().map(|path| (path, path));
    let fields = keys.chain(options.metadata_fields.iter().map(|(name, path)| (name, path)));
    let trimmed = |value: &Value| value.as_str().map_or_else(|| value.clone(), |text| text.trim().into());
    let metadata: Map<_, _> =
        fields.filter_map(|(name, path)| Some((name.clone(), trimmed(find(item, path)?)))).collect();
    let pieces = options.chunking.map_or(vec![text], |(size, overlap)| split(text, size, overlap));
    pieces.into_iter().enumerate().map(move |(index, piece)| {
        let mut metadata = metadata.clone();
        metadata.entry("chunkIndex").or_insert(index.into());
        Wanted {
            id: point_id([source_id, key, piece]),
            item: key.to_owned(),
            text: None,
            content: piece.to_owned(),
            metadata,
        }
    })
}

/// Collections hold these ids, so the recipe must never change.
fn point_id(parts: [&str; 3]) -> Uuid {
    let digest = Sha256::digest(blob::to_json(&parts));
    uuid::Builder::from_custom_bytes(std::array::from_fn(|index| digest[index])).into_uuid()
}

/// The value at a path such as `metadata.title` or `images.0.alt`. A name may itself hold dots.
fn find<'a>(item: &'a Value, path: &str) -> Option<&'a Value> {
    let step = |value: &'a Value, name: &str| value.get(name).or_else(|| value.get(name.parse::<usize>().ok()?));
    item.get(path).or_else(|| path.split('.').try_fold(item, step)).filter(|value| !value.is_null())
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().replace("\r\n", "\n"),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join("\n").trim().to_owned(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// One field is taken as it is. Several are labelled, so that a value such as a price keeps its meaning.
fn text_of(item: &Value, paths: &[String]) -> String {
    let texts = paths.iter().filter_map(|path| Some((path, plain(find(item, path)?))));
    let labelled = |(path, text): (&String, String)| if paths.len() == 1 { text } else { format!("{path}: {text}") };
    texts.filter(|(_, text)| !text.is_empty()).map(labelled).collect::<Vec<_>>().join("\n")
}

fn key_of(item: &Value, paths: &[String]) -> Option<String> {
    let parts: Vec<String> = paths.iter().map(|path| find(item, path).map(plain).unwrap_or_default()).collect();
    match &parts[..] {
        _ if parts.iter().all(String::is_empty) => None,
        [only] => Some(only.clone()),
        _ => Some(blob::to_json(&parts)),
    }
}
