//! The ZIP container of an Office file: its parts, and the relationships that lead from one to the next.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

use percent_encoding::percent_decode_str;
use url::Url;
use zip::ZipArchive;
use zip::result::ZipError;

use super::{corrupt, xml};
use crate::base::decode::decode;
use crate::extract::ExtractError;

/// All the XML that one file may inflate to: about two million spreadsheet cells.
const MAX_INFLATED_BYTES: usize = 100 << 20;

/// What opening a part costs of that allowance, so that a list of a million empty slides ends too.
const PART_COST: usize = 4096;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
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
        Ok(Self { archive: ZipArchive::new(Cursor::new(bytes)).map_err(corrupt)?, allowance: MAX_INFLATED_BYTES })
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
        let base = Url::parse(&format!("part:///{folder:.200}")).map_err(corrupt)?;
        let mut found = Relationships::default();
        xml::each(&source, &["Relationship"], |element| {
            let attribute = |name| element.attribute(name).unwrap_or_default();
            let target = match base.join(&attribute("Target")) {
                Ok(url) if attribute("TargetMode") != "External" => {
                    percent_decode_str(url.path().trim_start_matches('/')).decode_utf8_lossy().into()
                }
                _ => attribute("Target").into(),
            };
            let kind = attribute("Type").rsplit('/').next().unwrap_or_default().to_owned();
            found.by_id.insert(attribute("Id").into_owned(), found.listed.len());
            found.listed.push(Relationship { kind, target });
            Ok(())
        })?;
        Ok(found)
    }

    fn read(&mut self, name: &str) -> Result<Option<String>, ExtractError> {
        let too_large =
            || ExtractError::TooLarge(format!("the file inflates to over {} MB; split it", MAX_INFLATED_BYTES >> 20));
        self.allowance = self.allowance.checked_sub(PART_COST).ok_or_else(too_large)?;
        let entry = match self.archive.by_name(name) {
            Ok(entry) => entry,
            Err(ZipError::FileNotFound) => return Ok(None),
            Err(error) => return Err(corrupt(error)),
        };
        // The stated size spares inflating an honest giant; `take` stops one that lies.
        let stated = usize::try_from(entry.size()).ok().filter(|&size| size <= self.allowance).ok_or_else(too_large)?;
        let mut bytes = Vec::with_capacity(stated);
        entry.take(self.allowance as u64 + 1).read_to_end(&mut bytes).map_err(corrupt)?;
        self.allowance = self.allowance.checked_sub(bytes.len()).ok_or_else(too_large)?;
        Ok(Some(String::from_utf8(bytes).unwrap_or_else(|other| decode(other.as_bytes(), None).into_owned())))
    }
}
