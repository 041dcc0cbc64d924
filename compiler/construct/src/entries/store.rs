//! A store of entries, partitioned by the high bits of their hashes. It keeps them in memory up to
//! a budget, and spills the rest to a file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::mem;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use super::entry::Entry;
use crate::error::{BuildError, Result};
use crate::storage::{SpillFile, SpillStorage};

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
    partition: usize,
    pub hashes: RangeInclusive<u64>,
}

impl Store {
    pub fn new(budget: u64, storage: Option<Arc<dyn SpillStorage>>) -> Self {
        let partitions = (0..PARTITIONS).map(|_| Partition::default()).collect();
        Self { partitions, budget, held: 0, spill: Spill { storage, file: None, len: 0 } }
    }

    /// A new store with the same budget and storage, and no entries.
    pub fn empty(&self) -> Self {
        Self::new(self.budget, self.spill.storage.clone())
    }

    pub fn push(&mut self, entry: &Entry<'_>) -> Result<()> {
        self.add(entry.hash, entry.packed_len(), |chunk| entry.pack(chunk))
    }

    /// Adds entries that are packed already.
    pub fn extend(&mut self, mut packed: &[u8]) -> Result<()> {
        while let Some((entry, rest)) = Entry::unpack(packed) {
            let bytes = &packed[..packed.len() - rest.len()];
            self.add(entry.hash, bytes.len(), |chunk| chunk.extend_from_slice(bytes))?;
            packed = rest;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, hash: u64, len: usize, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let index = (hash >> (u64::BITS - PARTITION_BITS)) as usize;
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
        let (least, most) = CHUNK_BYTES.into_inner();
        // The open chunks take at most a quarter of the budget.
        let most = (self.budget / 4 / PARTITIONS as u64).clamp(least, most);
        let capacity = self.partitions[index].sealed_bytes.clamp(least, most) as usize;
        self.seal(index)?;
        let open = &mut self.partitions[index].open;
        open.reserve_exact(capacity.max(len));
        write(open);
        if open.len() > capacity {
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
            sealed.push(self.spill.append(open).map_err(BuildError::Spill)?);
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
    pub fn for_each<E: From<BuildError>>(
        &self,
        slice: &Slice,
        mut visit: impl FnMut(Entry<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.for_each_chunk(slice, |chunk| {
            Entry::all(chunk)
                .filter(|entry| slice.hashes.contains(&entry.hash))
                .try_for_each(&mut visit)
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
            match *chunk {
                Chunk::Held(ref bytes) => visit(bytes)?,
                Chunk::Spilled { offset, len } => {
                    buffer.resize(len, 0);
                    self.spill.read(offset, &mut buffer).map_err(BuildError::Spill)?;
                    visit(&buffer)?;
                }
            }
        }
        visit(&partition.open)
    }
}

impl Partition {
    fn bytes(&self) -> u64 {
        self.sealed_bytes + self.open.len() as u64
    }
}

/// The file that holds the spilled chunks. It is created when the first chunk is spilled.
struct Spill {
    storage: Option<Arc<dyn SpillStorage>>,
    file: Option<Mutex<Box<dyn SpillFile>>>,
    len: u64,
}

impl Spill {
    /// Appends a chunk. All appends come before any read, so the file's position is always at its
    /// end.
    fn append(&mut self, bytes: &[u8]) -> io::Result<Chunk> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(
                self.storage.as_ref().ok_or(io::ErrorKind::NotFound)?.create()?,
            )),
        };
        file.get_mut().unwrap_or_else(PoisonError::into_inner).write_all(bytes)?;
        let offset = self.len;
        self.len += bytes.len() as u64;
        Ok(Chunk::Spilled { offset, len: bytes.len() })
    }

    fn read(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let file = self.file.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(into)
    }
}
