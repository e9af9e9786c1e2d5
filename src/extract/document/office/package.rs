//! The ZIP container of an Office file: its parts, and the relationships that lead from one to the next.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

use percent_encoding::percent_decode_str;
use url::Url;
use zip::ZipArchive;

use super::{corrupt, xml};
use crate::base::decode::decode;
use crate::extract::ExtractError;

/// All the XML that one file may inflate to: about two million spreadsheet cells.
const MAX_INFLATED_BYTES: usize = 100 << 20;

/// What opening a part costs of that allowance, so that a list of a million empty slides ends too.
const PART_COST: usize = 4096;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of each entry, by its name in one spelling.
    entries: HashMap<String, usize>,
    allowance: usize,
}

struct Relationship {
    /// The last segment of its type, such as `styles`.
    kind: String,
    /// The name of a part, or a URL.
    target: Rc<str>,
}

/// What one part refers to.
#[derive(Default)]
pub struct Relationships {
    listed: Vec<Relationship>,
    by_id: HashMap<String, usize>,
}

impl Relationships {
    pub fn target(&self, id: &str) -> Option<&Rc<str>> {
        Some(&self.listed[*self.by_id.get(id)?].target)
    }

    pub fn of_kind(&self, kind: &str) -> Option<&str> {
        self.listed.iter().find(|it| it.kind == kind).map(|it| &*it.target)
    }
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ExtractError> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(corrupt)?;
        let count = archive.len();
        let name = |at| Some((folded(&String::from_utf8_lossy(archive.by_index_raw(at).ok()?.name_raw())), at));
        let entries = (0..count).filter_map(name).collect();
        Ok(Self { archive, entries, allowance: MAX_INFLATED_BYTES })
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(&folded(name))
    }

    /// The text of a part, or nothing if it is missing.
    pub fn optional_part(&mut self, name: &str) -> Result<String, ExtractError> {
        self.read(name).map(Option::unwrap_or_default)
    }

    /// Checks that the parts whose names end in `suffixes` inflate within the limit, before another parser reads them.
    pub fn admit(&mut self, suffixes: &[&str]) -> Result<(), ExtractError> {
        let names: Vec<String> =
            self.entries.keys().filter(|name| suffixes.iter().any(|it| name.ends_with(it))).cloned().collect();
        names.iter().try_for_each(|name| self.inflate(name).map(drop))
    }

    /// The text of a part that has to be there.
    pub fn part(&mut self, name: &str) -> Result<String, ExtractError> {
        self.read(name)?.ok_or_else(|| corrupt(format_args!("its part {name:.100} is missing")))
    }

    /// The text of the part of this `kind`, or nothing if there is none.
    pub fn related_part(&mut self, from: &Relationships, kind: &str) -> Result<String, ExtractError> {
        from.of_kind(kind).map_or(Ok(None), |name| self.read(name)).map(Option::unwrap_or_default)
    }

    /// The relationships of the part `name`, or of the package if that is empty.
    pub fn relationships(&mut self, name: &str) -> Result<Relationships, ExtractError> {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        let source = self.read(&format!("{folder}_rels/{file}.rels"))?.unwrap_or_default();
        let mut found = Relationships::default();
        xml::each(&source, &["Relationship"], |element| {
            let attribute = |name| element.attribute(name).unwrap_or_default();
            let target = attribute("Target");
            let target =
                if attribute("TargetMode") == "External" { target.into() } else { resolve(name, &target).into() };
            let kind = attribute("Type").rsplit('/').next().unwrap_or_default().to_owned();
            found.by_id.insert(attribute("Id").into_owned(), found.listed.len());
            found.listed.push(Relationship { kind, target });
            Ok(())
        })?;
        Ok(found)
    }

    fn read(&mut self, name: &str) -> Result<Option<String>, ExtractError> {
        let text = |bytes| String::from_utf8(bytes).unwrap_or_else(|other| decode(other.as_bytes(), None).into_owned());
        Ok(self.inflate(name)?.map(text))
    }

    /// The bytes of a part, if it is there.
    pub fn inflate(&mut self, name: &str) -> Result<Option<Vec<u8>>, ExtractError> {
        let too_large =
            || ExtractError::TooLarge(format!("the file inflates to over {} MB; split it", MAX_INFLATED_BYTES >> 20));
        self.allowance = self.allowance.checked_sub(PART_COST).ok_or_else(too_large)?;
        let Some(&index) = self.entries.get(&folded(name)) else { return Ok(None) };
        let entry = self.archive.by_index(index).map_err(corrupt)?;
        // The stated size spares inflating an honest giant; `take` stops one that lies.
        let stated = usize::try_from(entry.size()).ok().filter(|&size| size <= self.allowance).ok_or_else(too_large)?;
        let mut bytes = Vec::with_capacity(stated);
        entry.take(self.allowance as u64 + 1).read_to_end(&mut bytes).map_err(corrupt)?;
        self.allowance = self.allowance.checked_sub(bytes.len()).ok_or_else(too_large)?;
        Ok(Some(bytes))
    }
}

/// The names of parts are not case-sensitive, and writers differ in their slashes and escapes.
fn folded(name: &str) -> String {
    percent_decode_str(name).decode_utf8_lossy().replace('\\', "/").trim_start_matches('/').to_lowercase()
}

/// The name of the part that `target` leads to from the part `from`.
pub fn resolve(from: &str, target: &str) -> String {
    let url = Url::parse(&format!("part:///{from:.300}")).and_then(|base| base.join(&target.replace('\\', "/")));
    url.map_or(target.to_owned(), |url| {
        percent_decode_str(url.path().trim_start_matches('/')).decode_utf8_lossy().into()
    })
}
