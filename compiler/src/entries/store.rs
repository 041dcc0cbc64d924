//! Entries partitioned by the high bits of their hash: in memory up to a budget, on disk past it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::mem;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::Entry;
use crate::temporary::Temporary;
use crate::text::named;
use crate::{Error, Result};

pub const PARTITION_BITS: u32 = 8;
const PARTITIONS: usize = 1 << PARTITION_BITS;

/// Chunks double from the first size to the second, so a small table stays small.
const CHUNK_BYTES: RangeInclusive<u64> = 256..=64 << 10;

/// Each slice of a partition reads all of it, so there are not many.
const MAX_SLICES: u64 = 16;

pub struct Store {
    partitions: Vec<Partition>,
    budget: u64,
    /// The bytes of the chunks that are held in memory.
    held: u64,
    spill: Spill,
}

#[derive(Default)]
struct Partition {
    open: Vec<u8>,
    sealed: Vec<Chunk>,
    sealed_bytes: u64,
}

/// Whole packed entries.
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
    pub fn new(budget: u64, folder: PathBuf) -> Self {
        let partitions = (0..PARTITIONS).map(|_| Partition::default()).collect();
        Self { partitions, budget, held: 0, spill: Spill { folder, file: None, len: 0 } }
    }

    /// A store like this one, with no entries.
    pub fn empty(&self) -> Self {
        Self::new(self.budget, self.spill.folder.clone())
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
        if self.held + open.capacity() as u64 <= self.budget / 4 * 3 {
            self.held += open.capacity() as u64;
            sealed.push(Chunk::Held(mem::take(open)));
        } else {
            sealed.push(self.spill.append(open).map_err(|error| self.spill.failure(error))?);
            open.clear();
        }
        Ok(())
    }

    /// Replaces the entries with those that `each` adds to a new store for each old slice of about
    /// `bytes` bytes. The old partitions are freed on the way.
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

    /// Whether one partition has far more than its share, as when one key is repeated endlessly.
    pub fn is_skewed(&self) -> bool {
        self.largest_partition() > (4 * self.bytes() / PARTITIONS as u64).max(1 << 20)
    }

    /// The least size that [`slices`](Self::slices) can keep to.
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

    /// Shows `visit` each entry of `slice`, in the order in which they were added.
    pub fn entries<E: From<Error>>(
        &self,
        slice: &Slice,
        mut visit: impl FnMut(Entry<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.chunks(slice, |chunk| {
            Entry::all(chunk)
                .filter(|entry| slice.hashes.contains(&entry.hash))
                .try_for_each(&mut visit)
        })
    }

    /// Shows `visit` each chunk that may hold entries of `slice`. They hold others too.
    pub fn chunks<E: From<Error>>(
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
                    self.spill
                        .read(offset, &mut buffer)
                        .map_err(|error| self.spill.failure(error))?;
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

/// One temporary file. It has no name, so it is gone however the process ends.
struct Spill {
    folder: PathBuf,
    file: Option<Mutex<File>>,
    len: u64,
}

impl Spill {
    /// All appends come before any read, so the file's position is at its end.
    fn append(&mut self, bytes: &[u8]) -> io::Result<Chunk> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(Temporary::scratch(&self.folder)?.file)),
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

    fn failure(&self, error: io::Error) -> Error {
        Error::io(format_args!("use a temporary file in {}", named(&self.folder)), error)
            .help("give --temp-dir a writable folder with more room, or raise --memory")
    }
}
