//! Writing several sections of an image at the same time, each in order and in large aligned
//! blocks.

use fks_format::{Header, TAIL, header};
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Result;
use crate::storage::Sink;

/// Writes are whole blocks of this size, which lets Linux cache and map the file in huge pages.
const BLOCK: u64 = 2 << 20;

/// A part of the image that is written from start to end, and is hashed as it is written.
///
/// A section writes each block that it fills by itself. Its first and last blocks are shared with
/// its neighbours, so it keeps its part of those for [`write_ends`].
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
    fn digest(&self) -> u64 {
        let mut digest = self.digest.clone();
        digest.update(&self.buffer);
        digest.digest()
    }
}

/// Adds the `schema` and the tail to the last of `sections`, and completes the `header` and writes it.
pub fn finish_image(
    sink: &mut dyn Sink,
    mut header: Header,
    schema: &[u8],
    mut sections: Vec<Section>,
) -> Result<Header> {
    let last = sections.last_mut().expect("an image has sections");
    last.write(sink, schema)?;
    last.write(sink, &TAIL)?;
    header.file_bytes = last.end();
    header.checksum =
        header::checksum(&header.to_bytes(), &Vec::from_iter(sections.iter().map(Section::digest)));
    write_ends(sink, &header.to_bytes(), sections)?;
    Ok(header)
}

/// Writes the `header`, and the parts of blocks that the `sections` have kept. Parts of the same
/// block are joined into one write.
fn write_ends(sink: &mut dyn Sink, header: &[u8], sections: Vec<Section>) -> Result<()> {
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
