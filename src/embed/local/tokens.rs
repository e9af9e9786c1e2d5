//! A model's own tokenizer, without the padding and the silent cut that its file may ask for.

use std::path::{Path, PathBuf};

use tokenizers::{Encoding, Token, Tokenizer};

use super::{TOKENIZER_FILE, unusable};
use crate::base::Result;

pub struct Tokens {
    tokenizer: Tokenizer,
    file: PathBuf,
}

impl Tokens {
    pub fn load(folder: &Path) -> Result<Self> {
        let file = folder.join(TOKENIZER_FILE);
        let mut tokenizer = Tokenizer::from_file(&file).map_err(|error| unusable(&file, error))?;
        tokenizer.with_padding(None).with_truncation(None).map_err(|error| unusable(&file, error))?;
        Ok(Self { tokenizer, file })
    }

    /// The tokens of the text alone.
    pub fn ids(&self, text: &str) -> Result<Vec<u32>> {
        let encoding = self.tokenizer.encode_fast(text, false).map_err(|error| unusable(&self.file, error))?;
        Ok(encoding.get_ids().to_vec())
    }

    /// One text or a pair, with the marks that the model expects around them.
    pub fn framed(&self, first: &[u32], second: Option<&[u32]>) -> Result<Encoding> {
        let encoding = |ids: &[u32], segment| {
            Encoding::from_tokens(ids.iter().map(|id| Token::new(*id, String::new(), (0, 0))).collect(), segment)
        };
        let framed = self.tokenizer.post_process(encoding(first, 0), second.map(|ids| encoding(ids, 1)), true);
        let framed = framed.map_err(|error| unusable(&self.file, error))?;
        if framed.is_empty() { Err(unusable(&self.file, "it puts no marks around a text")) } else { Ok(framed) }
    }

    /// How many tokens of a `window` the marks leave, for one text or for a pair.
    pub fn room(&self, window: usize, is_pair: bool) -> Result<usize> {
        /// Less than this could not be shared between a prompt or a query and a text.
        const LEAST_ROOM: usize = 4;
        let room = window.saturating_sub(self.framed(&[], is_pair.then_some(&[]))?.len());
        if room < LEAST_ROOM { Err(unusable(&self.file, "the model's window holds no text")) } else { Ok(room) }
    }
}

/// `ids` in the fewest windows of at most `room`, all of about one size. No ids make one empty window.
pub fn windows(ids: &[u32], room: usize) -> impl Iterator<Item = &[u32]> {
    let count = ids.len().div_ceil(room).max(1);
    (0..count).map(move |index| &ids[ids.len() * index / count..ids.len() * (index + 1) / count])
}
