//! The object and cross-reference streams. The parser decodes them as it opens a file, so they are found in the
//! file's bytes and measured first.

use hayro_font::hayro_syntax::Pdf;
use hayro_font::hayro_syntax::object::{Dict, FromBytes, Name, ObjectIdentifier, Stream};
use memchr::memmem;

use super::budget::Budget;
use crate::extract::ExtractError;

/// What the parser's tables take for each object that an index lists.
const ENTRY_COST: usize = 64;

/// An object as it stands in the file.
struct Found<'a> {
    id: Option<ObjectIdentifier>,
    /// From its dictionary to the next object.
    own: &'a [u8],
    /// From its dictionary to the end of the file, since a stream's data may look like the next object.
    rest: &'a [u8],
}

pub fn admit(file: &[u8], budget: &mut Budget) -> Result<(), ExtractError> {
    let mut indexes = Vec::new();
    for Found { id, own, rest } in objects(file) {
        if memmem::find(own, b"stream").is_some() && Dict::from_bytes(own).is_some_and(is_index) {
            match Stream::from_bytes(rest) {
                Some(stream) => {
                    admit_index(&stream, &stream.raw_data(), budget)?;
                    indexes.extend(id.map(|id| (id, stream)));
                }
                // The search for its end went through the rest of the file.
                None => budget.spend(rest.len())?,
            }
        }
    }
    if let Some(copy) = decrypting_copy(file, &indexes) {
        for (id, stream) in &indexes {
            if let Some(decrypted) = copy.xref().get::<Stream>(*id) {
                admit_index(stream, &decrypted.raw_data(), budget)?;
            }
        }
    }
    Ok(())
}

fn is_index(dict: Dict) -> bool {
    dict.contains_key(b"First")
        || dict.contains_key(b"W")
        || dict.get::<Name>(b"Type").is_some_and(|kind| kind.as_str() == "ObjStm")
}

fn admit_index(stream: &Stream, data: &[u8], budget: &mut Budget) -> Result<(), ExtractError> {
    let size = budget.admit_data(data, &stream.filters())?;
    let entries = match stream.dict().get::<[u8; 3]>(b"W").map(|widths| widths.map(usize::from)) {
        Some([kind, place, generation]) => size / (kind.min(1) + place + generation).max(1),
        None => stream.dict().get(b"N").unwrap_or(usize::MAX).min(size / b"1 1 ".len()),
    };
    budget.spend(entries * ENTRY_COST)
}

/// The objects that have a dictionary.
fn objects(file: &[u8]) -> impl Iterator<Item = Found<'_>> {
    let mut starts = memmem::find_iter(file, b"obj").filter(|&at| !file[..at].ends_with(b"end")).peekable();
    let spans = std::iter::from_fn(move || Some(starts.next()?..starts.peek().copied().unwrap_or(file.len())));
    spans.filter_map(|span| {
        let open = span.start + memmem::find(&file[span.clone()], b"<<")?;
        Some(Found { id: id_ending(&file[..span.start]), own: &file[open..span.end], rest: &file[open..] })
    })
}

fn id_ending(text: &[u8]) -> Option<ObjectIdentifier> {
    /// Room for two numbers and the space around them.
    const BYTES: usize = 32;
    let words = text[text.len().saturating_sub(BYTES)..].rsplit(|byte| !byte.is_ascii_digit());
    let mut numbers = words.filter_map(|digits| str::from_utf8(digits).ok()?.parse::<u32>().ok());
    let generation = i32::try_from(numbers.next()?).ok()?;
    Some(ObjectIdentifier::new(numbers.next()?, generation))
}

/// If the file is encrypted, one with the same key that holds `indexes` as plain streams. The parser decrypts those
/// without decoding them.
fn decrypting_copy(file: &[u8], indexes: &[(ObjectIdentifier, Stream)]) -> Option<Pdf> {
    /// A linearized file has its full trailer before a short one.
    const TRAILERS: usize = 4;
    let tables = memmem::rfind_iter(file, b"trailer").take(TRAILERS);
    let trailers = tables.filter_map(|at| Dict::from_bytes(file[at + b"trailer".len()..].trim_ascii_start()));
    let mut trailers = trailers.chain(indexes.iter().rev().map(|(_, stream)| stream.dict().clone()));
    let trailer = trailers.find(|trailer| trailer.contains_key(b"Encrypt")).filter(|_| !indexes.is_empty())?;

    let mut copy = b"%PDF-1.7\n".to_vec();
    let mut add = |id: ObjectIdentifier, parts: &[&[u8]]| {
        copy.extend(format!("{} {} obj ", id.obj_number, id.gen_number).bytes());
        copy.extend(parts.concat());
        copy.extend(b"\nendobj\n");
    };
    for (id, stream) in indexes {
        let data = stream.raw_data();
        add(*id, &[format!("<</Length {}>> stream\n", data.len()).as_bytes(), &data, b"\nendstream"]);
    }
    if let Some(key) = trailer.get_ref(b"Encrypt").map(ObjectIdentifier::from) {
        let found = objects(file).filter(|object| object.id == Some(key)).last()?;
        add(key, &[Dict::from_bytes(found.rest)?.data()]);
    }
    let root = trailer.get_ref(b"Root")?;
    add(root.into(), &[format!("<</Pages {} {} R/Kids[]>>", root.obj_number, root.gen_number).as_bytes()]);
    Pdf::new([&copy[..], b"trailer ", trailer.data()].concat()).ok()
}
