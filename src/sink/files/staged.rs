//! A file that is written beside its place and then moved there in one step.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::base::{Error, Result};
use crate::sink::records::Record;

const BUFFER_BYTES: usize = 256 * 1024;

pub struct StagedFile {
    writer: BufWriter<File>,
    file: Sealed,
}

/// A whole file that waits to be put in place. Dropped, it is removed.
pub struct Sealed {
    name: String,
    path: PathBuf,
    /// Always the same for one name, so that what a killed run leaves is overwritten by the next.
    staging: PathBuf,
}

impl StagedFile {
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        Self::create_at(folder.join(format!(".{name}.new")), folder, name)
    }

    /// `staging` is on the same file system as `folder`.
    pub fn create_at(staging: PathBuf, folder: &Path, name: &str) -> Result<Self> {
        let file = Sealed { name: name.to_owned(), path: folder.join(name), staging };
        // Left there, a symbolic link would be written through.
        fs::remove_file(&file.staging).ok();
        let writer =
            BufWriter::with_capacity(BUFFER_BYTES, File::create(&file.staging).map_err(Error::writing(&file.path))?);
        Ok(Self { writer, file })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Error::writing(&self.file.path))
    }

    pub fn write_line(&mut self, line: &[u8]) -> Result<()> {
        self.write(line)?;
        self.write(b"\n")
    }

    pub fn write_record(&mut self, record: &impl Serialize) -> Result<()> {
        serde_json::to_writer(&mut self.writer, record)
            .map_err(|error| Error::writing(&self.file.path)(error.into()))?;
        self.write(b"\n")
    }

    pub fn write_assembled(&mut self, record: &Record) -> Result<()> {
        record.pieces().try_for_each(|piece| self.write(piece))?;
        self.write(b"\n")
    }

    pub fn seal(mut self) -> Result<Sealed> {
        self.writer
            .flush()
            .and_then(|()| self.writer.get_ref().sync_data())
            .map_err(Error::writing(&self.file.path))?;
        Ok(self.file)
    }
}

impl Sealed {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn put_in_place(self) -> Result<()> {
        fs::rename(&self.staging, &self.path).map_err(Error::writing(&self.path))
    }
}

impl Drop for Sealed {
    fn drop(&mut self) {
        // It is gone already if it was put in place.
        fs::remove_file(&self.staging).ok();
    }
}
