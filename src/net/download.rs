//! Where a reply's body goes, and how much of it is taken.

use std::io::Write;
use std::ops::ControlFlow;

use tempfile::SpooledTempFile;

use crate::base::Failure;
use crate::extract::{ExtractError, may_be_readable};
use crate::record::IssueType;

const MB: usize = 1024 * 1024;

/// Takes a body piece by piece. Limits count decompressed bytes, so a compression bomb stops at them too.
pub trait Download: Default + Send {
    /// Makes room for a body that is said to have this length.
    fn expect(&mut self, _length: u64) {}

    /// `Break` keeps what has come so far and drops the rest.
    fn push(&mut self, piece: &[u8], content_type: Option<&str>) -> Result<ControlFlow<()>, Failure>;
}

fn too_large(limit: usize) -> Failure {
    Failure::new(IssueType::TooLarge, format!("larger than the limit of {} MB", limit / MB))
}

/// A page or document. What cannot be one is dropped after its first bytes.
#[derive(Default)]
pub struct PageDownload(pub Vec<u8>);

impl PageDownload {
    pub const LIMIT: usize = 32 * MB;
    const SNIFFED_BYTES: usize = 1024;
}

impl Download for PageDownload {
    fn expect(&mut self, length: u64) {
        self.0.reserve_exact(length.min(Self::LIMIT as u64 / 4) as usize);
    }

    fn push(&mut self, piece: &[u8], content_type: Option<&str>) -> Result<ControlFlow<()>, Failure> {
        let was_sniffed = self.0.len() >= Self::SNIFFED_BYTES;
        self.0.extend_from_slice(piece);
        if !was_sniffed && self.0.len() >= Self::SNIFFED_BYTES && !may_be_readable(content_type, &self.0) {
            let media_type = content_type.and_then(|value| value.split(';').next()).unwrap_or("this file");
            return Err(ExtractError::Unsupported(media_type.to_owned()).into());
        }
        if self.0.len() > Self::LIMIT { Err(too_large(Self::LIMIT)) } else { Ok(ControlFlow::Continue(())) }
    }
}

/// The first `N` bytes of a body.
#[derive(Default)]
pub struct Prefix<const N: usize>(pub Vec<u8>);

impl<const N: usize> Download for Prefix<N> {
    fn push(&mut self, piece: &[u8], _: Option<&str>) -> Result<ControlFlow<()>, Failure> {
        self.0.extend_from_slice(&piece[..piece.len().min(N - self.0.len())]);
        Ok(if self.0.len() == N { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

/// A sitemap, which goes to a temporary file once it is large.
pub struct SpooledBody {
    pub file: SpooledTempFile,
    length: usize,
}

impl SpooledBody {
    /// Twice what the sitemap protocol allows.
    pub const LIMIT: usize = 100 * MB;
}

impl Default for SpooledBody {
    fn default() -> Self {
        Self { file: SpooledTempFile::new(2 * MB), length: 0 }
    }
}

impl Download for SpooledBody {
    fn push(&mut self, piece: &[u8], _: Option<&str>) -> Result<ControlFlow<()>, Failure> {
        self.length += piece.len();
        if self.length > Self::LIMIT {
            return Err(too_large(Self::LIMIT));
        }
        let no_room = |error| Failure::new(IssueType::InternalError, format!("cannot write a temporary file: {error}"));
        self.file.write_all(piece).map(ControlFlow::Continue).map_err(no_room)
    }
}
