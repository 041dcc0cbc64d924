//! A section whose pieces arrive in the order of their hashes, and must be written in another. The
//! order table is one, and so is the heap of a dense or a keyless image.

use super::section::Section;
use crate::entries::{Entry, Store};
use crate::error::{BuildError, Result};
use crate::settings::Settings;
use crate::storage::Sink;

/// Replaces the `lengths` of consecutive pieces by where each starts, if the first starts at `end`.
pub fn lengths_to_starts(lengths: &mut [u64], mut end: u64) {
    for length in lengths {
        (*length, end) = (end, end + *length);
    }
}

/// The pieces of a section. Together they must fill it.
pub struct Unsorted {
    store: Store,
    memory: u64,
    /// The store sorts by hash, so the offsets are spread evenly over the range of hashes by this
    /// factor. Each partition is then a range of offsets.
    spread: u64,
}

impl Unsorted {
    /// Prepares for a section of `len` bytes.
    pub fn new(len: u64, settings: &Settings) -> Self {
        let memory = settings.memory / 8;
        let store = Store::new(memory, settings.spill.clone());
        Self { store, memory, spread: u64::MAX / len.max(1) }
    }

    /// Adds the `piece` that belongs at this `offset` from the start of the section.
    #[inline]
    pub fn add(&mut self, offset: u64, piece: &[u8]) -> Result<()> {
        self.store.push(&Entry {
            hash: offset * self.spread,
            index: 0,
            tag: 0,
            key: &[],
            value: piece,
        })
    }

    pub fn write(&self, section: &mut Section, sink: &mut dyn Sink) -> Result<()> {
        let (mut written, mut bytes) = (0, Vec::new());
        for slice in self.store.slices(self.memory) {
            bytes.clear();
            self.store.for_each(&slice, |Entry { hash, value: piece, .. }| {
                let start = (hash / self.spread - written) as usize;
                bytes.resize(bytes.len().max(start + piece.len()), 0);
                bytes[start..][..piece.len()].copy_from_slice(piece);
                Ok::<_, BuildError>(())
            })?;
            written += bytes.len() as u64;
            section.write(sink, &bytes)?;
        }
        Ok(())
    }
}
