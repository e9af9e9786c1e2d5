//! The pages that a walk has made final, and the room that the page limit leaves.

use std::collections::HashSet;

use super::builder::Content;
use super::frontier::Entry;
use crate::base::Result;
use crate::base::identity::digest;
use crate::curate::duplicates::{Index, Signature};
use crate::input::Job;
use crate::record::PagePlace;
use crate::state::State;

pub struct Committer<'a> {
    state: &'a State,
    walk: u32,
    limit: usize,
    /// The id of the model behind any sentence vectors.
    model: &'a str,
    placed: HashSet<u128>,
    /// Pages of the last run that have not had their turn. Each has a place reserved under the limit.
    reserved: HashSet<u128>,
    /// `None` if duplicates are not looked for.
    duplicates: Option<Index>,
}

impl<'a> Committer<'a> {
    pub fn new<'k>(job: &'a Job, state: &'a State, walk: u32, reserved: impl Iterator<Item = &'k str>) -> Self {
        let (limit, duplicates) = (job.scope.max_pages, job.curate.deduplicate.then(Index::default));
        Self {
            state,
            walk,
            limit,
            model: &job.index.embedder.id,
            placed: HashSet::new(),
            reserved: reserved.map(digest).collect(),
            duplicates,
        }
    }

    pub fn len(&self) -> usize {
        self.placed.len()
    }

    pub fn holds(&self, key: &str) -> bool {
        self.placed.contains(&digest(key))
    }

    /// How many more pages the limit allows.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.len())
    }

    /// The part of that room that is not reserved.
    pub fn free_room(&self) -> usize {
        self.room().saturating_sub(self.reserved.len())
    }

    /// Whether a page with this key would take no place that is reserved for another.
    pub fn has_room_for(&self, key: &str) -> bool {
        self.free_room() > 0 || self.is_reserved(key)
    }

    pub fn is_reserved(&self, key: &str) -> bool {
        self.reserved.contains(&digest(key))
    }

    pub fn unreserve(&mut self, key: &str) {
        self.reserved.remove(&digest(key));
    }

    pub fn unreserve_all(&mut self) {
        self.reserved.clear();
    }

    /// Makes a page final, as the next in order. Says whether it is an exact copy of an earlier one.
    pub fn place(&mut self, entry: &Entry, content: Content, packed_links: &[u8], fetched_at: String) -> Result<bool> {
        let state = self.state;
        let (id, info, signature) = match content {
            Content::New(page, vectors) => {
                let id = state.save_page(&entry.key, &page)?;
                state.save_sentence_vectors(id, self.model, &vectors)?;
                (id, page.info, page.signature)
            }
            Content::Stored(id, info) => (id, info, state.page_signature(id)?),
        };
        let signed = self.duplicates.as_mut().zip(Signature::from_bytes(&signature));
        let original = signed.and_then(|(index, signature)| index.place(id, &info.content_hash, &signature));
        let is_exact = original.as_ref().is_some_and(|found| found.exact);
        let repeated: HashSet<u64> = match &original {
            Some(found) if !is_exact => state.chunk_likenesses(found.original)?.into_iter().collect(),
            _ => HashSet::new(),
        };
        let place = PagePlace {
            url: entry.url.to_string(),
            normalized_url: entry.key.clone(),
            depth: entry.depth,
            duplicate_of: original.map(|found| state.page_url(found.original)).transpose()?,
            fetched_at,
        };
        let is_live = |likeness| !is_exact && !repeated.contains(&likeness);
        state.place_page(id, (self.walk, self.len()), &place, is_exact, packed_links, is_live)?;
        self.placed.insert(digest(&entry.key));
        self.unreserve(&entry.key);
        Ok(is_exact)
    }
}
