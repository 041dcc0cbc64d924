//! Streaming pieces into an image: the directory and the regions at once, and the header last.

use fks_format::bucket::Word;
use fks_format::order::Address;
use fks_format::{Header, TAIL, header, hint};
use xxhash_rust::xxh3::Xxh3Default;

use super::piece::{Piece, Place};
use crate::entries::{Entry, Origin, Store};
use crate::options::Building;
use crate::search::Stop;
use crate::{Error, ErrorKind, Result};

/// Where an image is put together.
pub trait Sink {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Forgets what an abandoned attempt wrote.
    fn clear(&mut self) -> Result<()>;
}

impl Sink for Vec<u8> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let end = usize::try_from(offset + bytes.len() as u64)
            .ok()
            .filter(|end| self.try_reserve(end.saturating_sub(self.len())).is_ok())
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::Limit,
                    "the image does not fit in memory",
                    "save it to a file",
                )
            })?;
        let start = end - bytes.len();
        self.resize(self.len().max(start), 0);
        let (overwritten, appended) = bytes.split_at(bytes.len().min(self.len() - start));
        self[start..][..overwritten.len()].copy_from_slice(overwritten);
        self.extend_from_slice(appended);
        Ok(())
    }

    fn clear(&mut self) -> Result<()> {
        self.truncate(0);
        Ok(())
    }
}

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    header: Header,
    max_offset: u32,
    directory: Section,
    next_bucket: u32,
    rest: Section,
    /// The order table's entries, which come by hash and are written by position.
    addresses: Store,
    hints: Vec<[u8; hint::LEN as usize]>,
    memory: u64,
}

impl<'a> Writer<'a> {
    pub fn new(
        sink: &'a mut dyn Sink,
        header: Header,
        max_offset: u32,
        options: &Building,
    ) -> Result<Self> {
        sink.clear()?;
        let start = header.directory_end();
        let mut rest = Section::at(start);
        rest.write(
            sink,
            &vec![0; (start.next_multiple_of(1 << header.unit_log2) - start) as usize],
        )?;
        let (directory, memory) = (Section::at(header::LEN as u64), options.memory / 8);
        let addresses = Store::new(memory, options.temp_dir());
        Ok(Self {
            sink,
            header,
            max_offset,
            directory,
            next_bucket: 0,
            rest,
            addresses,
            hints: Vec::new(),
            memory,
        })
    }

    /// Appends the buckets of `piece`. Any before them that were not written are empty.
    pub fn append(&mut self, piece: &Piece) -> Result<(), Stop> {
        self.header.tally.merge(piece.tally);
        if !self.header.tally.holds(self.header.keys, self.header.buckets) {
            return Err(Stop::Bound);
        }
        self.skip_to(piece.first_bucket)?;
        let mut words = Vec::with_capacity(piece.words.len());
        let base = self.rest.end();
        for (&(mut word, Place { lead, region }), bucket) in
            piece.words.iter().zip(self.next_bucket..)
        {
            self.hint(bucket, base + lead as u64);
            if word != Word::EMPTY {
                let offset = (base + region as u64) >> self.header.unit_log2;
                if offset > self.max_offset.into() {
                    return Err(Stop::Offset);
                }
                word.offset = offset as u32;
            }
            words.push(word.to_bytes());
        }
        self.next_bucket += words.len() as u32;
        self.directory.write(self.sink, words.as_flattened())?;
        self.rest.write(self.sink, &piece.regions)?;
        // Spreading positions over the hashes makes the store's partitions runs of positions.
        let spread = u64::MAX / u64::from(self.header.keys.max(1));
        for &(position, address) in &piece.addresses {
            let (hash, origin) = (u64::from(position) * spread, Origin::default());
            let value = &address.to_bytes();
            self.addresses.push(&Entry { hash, serial: position, origin, key: &[], value })?;
        }
        Ok(())
    }

    /// Writes the order table, the hints, the tail and the header, and gives the header.
    pub fn finish(mut self) -> Result<Header> {
        self.skip_to(self.header.buckets)?;
        self.hint(self.header.buckets.next_multiple_of(hint::STRIDE), self.rest.end());
        self.write_order_table()?;
        self.rest.write(self.sink, self.hints.as_flattened())?;
        self.rest.write(self.sink, &TAIL)?;
        self.header.file_bytes = self.rest.end();
        let (directory, rest) = (self.directory.finish(self.sink)?, self.rest.finish(self.sink)?);
        self.header.checksum = self.header.checksum_from_digests(directory, rest);
        self.sink.write_at(0, &self.header.to_bytes())?;
        Ok(self.header)
    }

    /// Notes that the regions before `bucket` end at `end`, if that is a hint.
    #[inline]
    fn hint(&mut self, bucket: u32, end: u64) {
        if self.header.hinted && bucket % hint::STRIDE == 0 {
            self.hints.push(hint::at(end, self.header.unit_log2).to_le_bytes());
        }
    }

    fn skip_to(&mut self, bucket: u32) -> Result<()> {
        while self.next_bucket < bucket {
            self.hint(self.next_bucket, self.rest.end());
            self.directory.write(self.sink, &Word::EMPTY.to_bytes())?;
            self.next_bucket += 1;
        }
        Ok(())
    }

    fn write_order_table(&mut self) -> Result<()> {
        let mut first = 0;
        let mut table: Vec<[u8; Address::LEN]> = Vec::new();
        for slice in self.addresses.slices(self.memory) {
            table.clear();
            self.addresses.entries(&slice, |entry| {
                let index = entry.serial as usize - first;
                table.resize(table.len().max(index + 1), [0; Address::LEN]);
                table[index].copy_from_slice(entry.value);
                Ok::<_, Error>(())
            })?;
            first += table.len();
            self.rest.write(self.sink, table.as_flattened())?;
        }
        Ok(())
    }
}

/// A part of the image that is written in order, and digested on the way.
struct Section {
    /// Where `buffer` belongs.
    offset: u64,
    buffer: Vec<u8>,
    digest: Xxh3Default,
}

impl Section {
    /// Writes end at multiples of this, which lets Linux cache and map the file in huge pages.
    const BLOCK: u64 = 2 << 20;

    fn at(offset: u64) -> Self {
        Self { offset, buffer: Vec::new(), digest: Xxh3Default::new() }
    }

    fn end(&self) -> u64 {
        self.offset + self.buffer.len() as u64
    }

    fn write(&mut self, sink: &mut dyn Sink, mut bytes: &[u8]) -> Result<()> {
        while let Some((now, later)) =
            bytes.split_at_checked((Self::BLOCK - self.end() % Self::BLOCK) as usize)
        {
            self.buffer.extend_from_slice(now);
            self.flush(sink)?;
            bytes = later;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.digest.update(&self.buffer);
        sink.write_at(self.offset, &self.buffer)?;
        self.offset = self.end();
        self.buffer.clear();
        Ok(())
    }

    fn finish(mut self, sink: &mut dyn Sink) -> Result<u64> {
        self.flush(sink)?;
        Ok(self.digest.digest())
    }
}
