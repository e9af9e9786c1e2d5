//! A safetensors file, read a tensor or a row at a time, so that it is never in memory whole.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use safetensors::Dtype;
use safetensors::tensor::{Metadata, TensorInfo};

use super::{WEIGHTS_FILE, unusable};
use crate::base::Result;

/// A model with a task's head has its encoder's tensors under one of these.
const PREFIXES: [&str; 5] = ["", "bert.", "roberta.", "distilbert.", "mpnet."];

pub struct Weights {
    path: PathBuf,
    file: Mutex<File>,
    metadata: Metadata,
    data_start: u64,
}

/// A matrix whose rows stay in the file.
pub struct Table {
    info: TensorInfo,
    pub rows: usize,
    columns: usize,
}

impl Weights {
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(WEIGHTS_FILE);
        let open = || -> io::Result<Self> {
            let damaged = || io::Error::other("it is cut short or is no safetensors file");
            let mut file = File::open(&path)?;
            let (mut length, size) = ([0; 8], file.metadata()?.len());
            file.read_exact(&mut length).map_err(|_| damaged())?;
            let data_start = u64::from_le_bytes(length).saturating_add(8);
            let mut header = vec![0; (data_start <= size).then(|| data_start as usize - 8).ok_or_else(damaged)?];
            file.read_exact(&mut header)?;
            let metadata: Metadata = serde_json::from_slice(&header).map_err(|_| damaged())?;
            if metadata.data_len() as u64 != size - data_start {
                return Err(damaged());
            }
            Ok(Self { path: path.clone(), file: Mutex::new(file), metadata, data_start })
        };
        open().map_err(|error| unusable(&path, error))
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A whole tensor, which must have this shape.
    pub fn tensor(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let info = self.find(name).filter(|info| info.shape == shape);
        let info = info.ok_or_else(|| unusable(&self.path, format!("it has no {name} of shape {shape:?}")))?;
        self.read(info, 0, shape.iter().product())
    }

    pub fn table(&self, name: &str, columns: usize) -> Result<Table> {
        let info =
            self.find(name).filter(|info| matches!(info.shape[..], [rows, width] if rows > 0 && width == columns));
        let info = info.ok_or_else(|| unusable(&self.path, format!("it has no {name} of width {columns}")))?;
        Ok(Table { info: info.clone(), rows: info.shape[0], columns })
    }

    /// `count` rows from row `first` on.
    pub fn rows(&self, table: &Table, first: usize, count: usize) -> Result<Vec<f32>> {
        if first + count > table.rows {
            return Err(unusable(&self.path, "it does not fit the model's tokenizer and settings"));
        }
        self.read(&table.info, first * table.columns, count * table.columns)
    }

    fn find(&self, name: &str) -> Option<&TensorInfo> {
        // Models that began in TensorFlow kept its names.
        let old = name.replace("LayerNorm.weight", "LayerNorm.gamma").replace("LayerNorm.bias", "LayerNorm.beta");
        PREFIXES
            .iter()
            .find_map(|prefix| [name, &old].iter().find_map(|name| self.metadata.info(&format!("{prefix}{name}"))))
    }

    fn read(&self, info: &TensorInfo, first: usize, count: usize) -> Result<Vec<f32>> {
        let width = info.dtype.bitsize() / 8;
        let mut bytes = vec![0; count * width];
        let mut file = self.file.lock().expect("nothing panics under this lock");
        file.seek(SeekFrom::Start(self.data_start + (info.data_offsets.0 + first * width) as u64))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(|error| unusable(&self.path, error))?;
        drop(file);
        let halves = || bytes.as_chunks().0.iter().map(|half| u16::from_le_bytes(*half));
        Ok(match info.dtype {
            Dtype::F32 => bytes.as_chunks().0.iter().map(|number| f32::from_le_bytes(*number)).collect(),
            Dtype::F16 => halves().map(widen).collect(),
            Dtype::BF16 => halves().map(|half| f32::from_bits(u32::from(half) << 16)).collect(),
            other => return Err(unusable(&self.path, format!("its numbers are {other:?}, not F32, F16 or BF16"))),
        })
    }
}

/// A finite half-precision number. Its bits are moved into place, and a product makes up for the exponents' biases.
fn widen(half: u16) -> f32 {
    let bits = u32::from(half & 0x8000) << 16 | u32::from(half & 0x7fff) << 13;
    f32::from_bits(bits) * 2_f32.powi(127 - 15)
}

#[cfg(test)]
mod tests {
    #[test]
    fn half_precision_numbers_keep_their_value() {
        assert_eq!([0x3c00, 0xc100, 0x7bff, 0x0001, 0].map(super::widen), [1.0, -2.5, 65504.0, 2_f32.powi(-24), 0.0]);
    }
}
