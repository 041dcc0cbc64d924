//! A store of entries, partitioned by the high bits of their hashes. It keeps them in memory up to
//! a budget, and spills the rest to a file.

use std::mem;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::entry::Entry;
use super::spill::Spill;
use crate::error::{BuildError, Result};
use crate::storage::SpillStorage;

pub const PARTITION_BITS: u32 = 8;
const PARTITIONS: usize = 1 << PARTITION_BITS;

/// The range of chunk sizes. Chunks start small and double, so that a small table needs little
/// memory.
const CHUNK_BYTES: RangeInclusive<u64> = 256..=64 << 10;

/// The most slices in one partition. Reading a slice reads its whole partition, so there must be
/// few.
const MAX_SLICES: u64 = 16;

pub struct Store {
    partitions: Vec<Partition>,
    budget: u64,
    /// The bytes of the chunks that are held in memory.
    held: u64,
    spill: Spill,
    /// Empty chunks, which are used before any is allocated.
    spare: Vec<Vec<u8>>,
}

/// The entries whose hashes start with the same bits. New entries go into the `open` chunk.
#[derive(Default)]
struct Partition {
    open: Vec<u8>,
    sealed: Vec<Chunk>,
    sealed_bytes: u64,
}

/// A run of whole packed entries.
enum Chunk {
    Held(Vec<u8>),
    Spilled { offset: u64, len: usize },
}

/// A range of hashes within one partition: as much as one thread works on at a time.
pub struct Slice {
    pub partition: usize,
    pub hashes: RangeInclusive<u64>,
}

impl Store {
    pub fn new(budget: u64, storage: Option<Arc<dyn SpillStorage>>) -> Self {
        let partitions = (0..PARTITIONS).map(|_| Partition::default()).collect();
        Self { partitions, budget, held: 0, spill: Spill::new(storage), spare: Vec::new() }
    }

    /// A new store with the same budget and storage, and no entries.
    pub fn empty(&self) -> Self {
        Self::new(self.budget, self.spill.storage.clone())
    }

    /// As [`empty`](Self::empty), but with this many partitions. The caller chooses the partition of
    /// each entry when it [moves](Self::move_to) them there, and makes its own slices.
    pub fn with_partitions(&self, count: usize) -> Self {
        Self { partitions: (0..count).map(|_| Partition::default()).collect(), ..self.empty() }
    }

    /// The most partitions that the budget allows.
    pub fn most_partitions(&self) -> usize {
        (self.budget / 4 / self.largest_chunk()).clamp(PARTITIONS as u64, 1 << 16) as usize
    }

    /// The open chunks take at most a quarter of the budget.
    fn largest_chunk(&self) -> u64 {
        (self.budget / 4 / PARTITIONS as u64).clamp(*CHUNK_BYTES.start(), *CHUNK_BYTES.end())
    }

    pub fn push(&mut self, entry: &Entry<'_>) -> Result<()> {
        self.add(partition_of(entry.hash), entry.packed_len(), |chunk| entry.pack(chunk))
    }

    /// Adds entries that are packed already.
    pub fn extend(&mut self, packed: &[u8]) -> Result<()> {
        for (entry, bytes) in Entry::all_with_bytes(packed) {
            self.add(partition_of(entry.hash), bytes.len(), |chunk| {
                chunk.extend_from_slice(bytes)
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, index: usize, len: usize, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let open = &mut self.partitions[index].open;
        if open.capacity() - open.len() < len {
            return self.add_to_new_chunk(index, len, write);
        }
        write(open);
        Ok(())
    }

    #[cold]
    fn add_to_new_chunk(
        &mut self,
        index: usize,
        len: usize,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        let (least, most) = (*CHUNK_BYTES.start(), self.largest_chunk());
        let capacity = self.partitions[index].sealed_bytes.clamp(least, most) as usize;
        self.seal(index)?;
        let open = &mut self.partitions[index].open;
        if open.capacity() == 0 {
            *open = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(capacity.max(len)));
        }
        open.reserve_exact(len);
        write(open);
        if open.len() as u64 > most {
            self.seal(index)?;
            self.partitions[index].open = Vec::new();
        }
        Ok(())
    }

    fn seal(&mut self, index: usize) -> Result<()> {
        let Partition { open, sealed, sealed_bytes } = &mut self.partitions[index];
        if open.is_empty() {
            return Ok(());
        }
        *sealed_bytes += open.len() as u64;
        let fits = self.held + open.capacity() as u64 <= self.budget / 4 * 3;
        if fits || self.spill.storage.is_none() {
            self.held += open.capacity() as u64;
            sealed.push(Chunk::Held(mem::take(open)));
        } else {
            let offset = self.spill.append(open).map_err(BuildError::Spill)?;
            sealed.push(Chunk::Spilled { offset, len: open.len() });
            open.clear();
        }
        Ok(())
    }

    /// Replaces the contents of the store. For each slice of about `bytes` bytes, `each` reads the
    /// old store and adds entries to the new one. Each old partition is freed as soon as it has
    /// been read.
    pub fn rewrite(
        &mut self,
        bytes: u64,
        mut each: impl FnMut(&Self, &Slice, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut old = mem::replace(self, self.empty());
        for slices in old.slices(bytes).chunk_by(|a, b| a.partition == b.partition) {
            slices.iter().try_for_each(|slice| each(&old, slice, self))?;
            old.partitions[slices[0].partition] = Partition::default();
        }
        Ok(())
    }

    /// Replaces this store by `new`, and moves the entries there. `route` gives the new hash and the
    /// new partition of each, or `None` to drop it. The new store takes over each chunk that has been
    /// read, so the move needs little more memory.
    #[inline(always)]
    pub fn move_to(
        &mut self,
        new: Self,
        mut route: impl FnMut(Entry<'_>) -> Option<(u64, usize)>,
        mut on_partition: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        let Self { partitions, held, spill, .. } = mem::replace(self, new);
        self.held = held;
        let mut buffer = Vec::new();
        for Partition { open, sealed, .. } in partitions {
            on_partition()?;
            self.held += open.capacity() as u64;
            for chunk in sealed.into_iter().chain([Chunk::Held(open)]) {
                for (entry, packed) in Entry::all_with_bytes(chunk.bytes(&spill, &mut buffer)?) {
                    if let Some((hash, index)) = route(entry) {
                        self.add(index, packed.len(), move |chunk| {
                            Entry::repack(packed, hash, chunk)
                        })?;
                    }
                }
                if let Chunk::Held(mut bytes) = chunk {
                    self.held -= bytes.capacity() as u64;
                    bytes.clear();
                    if (1..=self.largest_chunk()).contains(&(bytes.capacity() as u64)) {
                        self.spare.push(bytes);
                    }
                }
            }
        }
        self.spare = Vec::new();
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        self.partitions.iter().map(Partition::bytes).sum()
    }

    pub fn largest_partition(&self) -> u64 {
        self.partitions.iter().map(Partition::bytes).max().unwrap_or(0)
    }

    /// Whether one partition is far larger than the mean, as happens when a key is repeated many
    /// times.
    pub fn is_skewed(&self) -> bool {
        self.largest_partition() > (4 * self.bytes() / PARTITIONS as u64).max(1 << 20)
    }

    /// The smallest slice size that [`slices`](Self::slices) can achieve.
    pub fn least_slice_bytes(&self) -> u64 {
        self.largest_partition().div_ceil(MAX_SLICES)
    }

    /// Slices of about `bytes` bytes or fewer that cover every entry, in the order of the hashes.
    pub fn slices(&self, bytes: u64) -> Vec<Slice> {
        let mut slices = Vec::new();
        for (index, partition) in self.partitions.iter().enumerate() {
            let count = match partition.bytes().div_ceil(bytes.max(1)) {
                0 => continue,
                count => count.next_power_of_two().min(MAX_SLICES),
            };
            let span = (1 << (u64::BITS - PARTITION_BITS)) / count;
            slices.extend((0..count).map(|part| {
                let first = (index as u64 * count + part) * span;
                Slice { partition: index, hashes: first..=first + (span - 1) }
            }));
        }
        slices
    }

    /// The slice that is all of one partition.
    pub fn partition(index: u32) -> Slice {
        Slice { partition: index as usize, hashes: 0..=u64::MAX }
    }

    /// Calls `visit` with each entry of `slice`, in the order in which they were added.
    #[inline(always)]
    pub fn for_each<E: From<BuildError>>(
        &self,
        slice: &Slice,
        mut visit: impl FnMut(Entry<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (least, most) = (*slice.hashes.start(), *slice.hashes.end());
        self.for_each_chunk(slice, |chunk| {
            for entry in Entry::all(chunk) {
                if least <= entry.hash && entry.hash <= most {
                    visit(entry)?;
                }
            }
            Ok(())
        })
    }

    /// Calls `visit` with each chunk of the slice's partition. A chunk can also hold entries of
    /// other slices.
    pub fn for_each_chunk<E: From<BuildError>>(
        &self,
        slice: &Slice,
        mut visit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let partition = &self.partitions[slice.partition];
        let mut buffer = Vec::new();
        for chunk in &partition.sealed {
            visit(chunk.bytes(&self.spill, &mut buffer)?)?;
        }
        visit(&partition.open)
    }
}

#[inline(always)]
pub fn partition_of(hash: u64) -> usize {
    (hash >> (u64::BITS - PARTITION_BITS)) as usize
}

impl Chunk {
    /// The bytes of the chunk. If it has been spilled, they are read into `buffer`.
    fn bytes<'a>(&'a self, spill: &Spill, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        match *self {
            Self::Held(ref bytes) => Ok(bytes),
            Self::Spilled { offset, len } => {
                buffer.resize(len, 0);
                spill.read(offset, buffer).map_err(BuildError::Spill)?;
                Ok(buffer)
            }
        }
    }
}

impl Partition {
    fn bytes(&self) -> u64 {
        self.sealed_bytes + self.open.len() as u64
    }
}
