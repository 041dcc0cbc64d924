//! The order table, which says where the record at each position of the input is.

use super::section::Section;
use crate::entries::{Entry, Store};
use crate::error::{BuildError, Result};
use crate::settings::Settings;
use crate::storage::Sink;

/// Entries of `N` bytes, which arrive in the order of hashes and must be written in the order of
/// positions.
pub struct OrderTable<const N: usize> {
    store: Store,
    memory: u64,
    /// The store sorts by hash, so the positions are spread evenly over the range of hashes by this
    /// factor. Each partition is then a range of positions.
    spread: u64,
}

impl<const N: usize> OrderTable<N> {
    pub fn new(keys: u32, settings: &Settings) -> Self {
        let memory = settings.memory / 8;
        let store = Store::new(memory, settings.spill.clone());
        Self { store, memory, spread: u64::MAX / u64::from(keys.max(1)) }
    }

    #[inline]
    pub fn set(&mut self, position: u32, value: &[u8; N]) -> Result<()> {
        let hash = u64::from(position) * self.spread;
        self.store.push(&Entry { hash, index: position, tag: 0, key: &[], value })
    }

    pub fn write(&self, section: &mut Section, sink: &mut dyn Sink) -> Result<()> {
        let (mut first, mut table) = (0, Vec::<[u8; N]>::new());
        for slice in self.store.slices(self.memory) {
            table.clear();
            self.store.for_each(&slice, |entry| {
                let index = entry.index as usize - first;
                table.resize(table.len().max(index + 1), [0; N]);
                table[index].copy_from_slice(entry.value);
                Ok::<_, BuildError>(())
            })?;
            first += table.len();
            section.write(sink, table.as_flattened())?;
        }
        Ok(())
    }
}
