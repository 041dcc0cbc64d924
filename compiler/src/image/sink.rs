//! Where an image is put together, and writing several of its sections there at once.

use xxhash_rust::xxh3::Xxh3Default;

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

/// Writes are whole blocks of this size, which lets Linux cache and map the file in huge pages.
const BLOCK: u64 = 2 << 20;

/// A part of the image that is written in order, and digested on the way.
///
/// It writes the blocks that it fills. Its first and last block are shared with its neighbours, so
/// it keeps its share of them for [`write_ends`].
pub struct Section {
    start: u64,
    /// The section's share of its first block, once it has gone past that.
    head: Vec<u8>,
    /// Where `buffer` belongs.
    offset: u64,
    buffer: Vec<u8>,
    digest: Xxh3Default,
}

impl Section {
    pub fn at(start: u64) -> Self {
        Self {
            start,
            head: Vec::new(),
            offset: start,
            buffer: Vec::new(),
            digest: Xxh3Default::new(),
        }
    }

    #[inline]
    pub fn end(&self) -> u64 {
        self.offset + self.buffer.len() as u64
    }

    pub fn write(&mut self, sink: &mut dyn Sink, mut bytes: &[u8]) -> Result<()> {
        while let Some((now, later)) = bytes.split_at_checked((BLOCK - self.end() % BLOCK) as usize)
        {
            self.buffer.extend_from_slice(now);
            self.digest.update(&self.buffer);
            let offset = self.offset;
            self.offset = self.end();
            if offset == self.start {
                self.head = std::mem::take(&mut self.buffer);
            } else {
                sink.write_at(offset, &self.buffer)?;
                self.buffer.clear();
            }
            bytes = later;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// The XXH3 digest of all that was written.
    pub fn digest(&self) -> u64 {
        let mut digest = self.digest.clone();
        digest.update(&self.buffer);
        digest.digest()
    }
}

/// Writes the `header`, and what the `sections` that follow it have kept. Parts that touch are joined.
pub fn write_ends(sink: &mut dyn Sink, header: &[u8], sections: [Section; 4]) -> Result<()> {
    let (mut start, mut joined) = (0, header.to_vec());
    for section in sections {
        for (offset, part) in [(section.start, section.head), (section.offset, section.buffer)] {
            if offset != start + joined.len() as u64 || offset % BLOCK == 0 {
                sink.write_at(start, &joined)?;
                (start, joined) = (offset, part);
            } else {
                joined.extend(part);
            }
        }
    }
    sink.write_at(start, &joined)
}
