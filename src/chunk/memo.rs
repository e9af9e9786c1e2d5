//! Counts that were worked out before, for all threads and in a fixed amount of memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use xxhash_rust::xxh3::xxh3_128_with_seed;

const COUNT_BITS: u32 = 16;

/// A slot holds a count under 48 bits of its text's hash, so one look-up in 10^14 is wrong.
pub(super) struct Memo {
    slots: Box<[AtomicU64]>,
    /// Random, so that a page cannot be written to collide.
    seed: u64,
}

impl Memo {
    pub fn new(slots: usize) -> Self {
        Self { slots: (0..slots.next_power_of_two()).map(|_| AtomicU64::new(0)).collect(), seed: fastrand::u64(..) }
    }

    pub fn get_or(&self, text: &[u8], count: impl FnOnce() -> usize) -> usize {
        let hash = xxh3_128_with_seed(text, self.seed);
        let (slot, mark) = (&self.slots[hash as usize & (self.slots.len() - 1)], (hash >> (64 + COUNT_BITS)) as u64);
        let stored = slot.load(Relaxed);
        if stored >> COUNT_BITS == mark {
            return usize::from(stored as u16);
        }
        let count = count();
        if let Ok(count) = u16::try_from(count) {
            slot.store(mark << COUNT_BITS | u64::from(count), Relaxed);
        }
        count
    }
}
