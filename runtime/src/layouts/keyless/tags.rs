//! Reading a keyless image: the three steps of a lookup, and the value of each cell.

use fks_format::keyless::{Digest, Keyless, Values};
use fks_format::{Body, Header, Types, wire};

use crate::layouts::prefetch::prefetch;
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// A keyless image.
#[derive(Clone, Copy)]
pub(crate) struct Tags<'a> {
    pub bytes: &'a [u8],
    pub header: &'a Header,
    pub layout: &'a Keyless,
}

impl<'a> Tags<'a> {
    /// The image of `view`, if it is keyless.
    #[inline(always)]
    pub fn of(View { bytes, plan }: View<'a>) -> Option<Self> {
        match &plan.contents {
            Contents::File(header @ Header { body: Body::Keyless(layout), .. }) => {
                Some(Self { bytes, header, layout })
            }
            _ => None,
        }
    }

    /// Where the values are. The result is a constant if the image's `types` are, and have a fixed width.
    #[inline(always)]
    pub fn values_of(self, types: Types) -> Values {
        types.value.width().map_or(self.layout.values, |len| Values::InCells(len as u16))
    }

    /// Step 1, for any key. Returns `None` if the length of `key` shows that it is absent. The front
    /// ends rely on that, because they look up the empty key in place of one that is malformed.
    #[inline(always)]
    pub fn digest(self, key: &[u8], types: Types) -> Option<Digest> {
        let is_possible = match types.key.width() {
            Some(width) => key.len() == width,
            None => !key.is_empty() || self.header.has_empty_key,
        };
        if !is_possible {
            return None;
        }
        Some(Digest::new(key, types.key, self.header.case, &self.header.first_level))
    }

    /// Where the seed for `hash` is.
    #[inline(always)]
    pub fn seed_address(self, hash: u64) -> u64 {
        Keyless::SEEDS_START + self.layout.class.probe(hash).bucket as u64
    }

    /// Step 2: the number of the cell that `hash` leads to.
    #[inline(always)]
    pub fn locate(self, hash: u64) -> Option<u32> {
        let &[seed] = wire::array(self.bytes, self.seed_address(hash))?;
        Some(self.layout.class.cell(hash, self.layout.class.probe(hash).fraction, seed))
    }

    #[inline(always)]
    pub fn prefetch_cell(self, cell: u32) {
        let class = &self.layout.class;
        prefetch(self.bytes, class.address(cell));
        prefetch(self.bytes, class.address(cell).wrapping_add(class.cell_len as u64 + 3));
    }

    /// Step 3: the value of `cell`, if it has this `tag`.
    #[inline(always)]
    pub fn compare(self, cell: u32, tag: u32, values: Values) -> Option<&'a [u8]> {
        // The tail follows the last cell, so four bytes can be read in place of any tag.
        let (start, len) = (self.layout.class.address(cell), values.field_len() as u64 + 4);
        let (field, stored) =
            wire::between(self.bytes, start, start.wrapping_add(len))?.split_last_chunk()?;
        let is_match = (u32::from_le_bytes(*stored) ^ tag) & self.layout.tag_mask == 0;
        match values {
            Values::InCells(_) => is_match.then_some(field),
            Values::InHeap(_) if is_match => self.value(cell),
            Values::InHeap(_) => None,
        }
    }

    /// Steps 2 and 3.
    #[inline(always)]
    pub fn find(self, Digest { hash, tag }: Digest, values: Values) -> Option<&'a [u8]> {
        self.compare(self.locate(hash)?, tag, values)
    }

    /// The value of `cell`. A vacant cell has a copy of another.
    #[inline]
    pub fn value(self, cell: u32) -> Option<&'a [u8]> {
        let start = self.layout.class.address(cell);
        match self.layout.values {
            Values::InCells(len) => {
                wire::between(self.bytes, start, start.checked_add(len.into())?)
            }
            Values::InHeap(_) => {
                wire::between(self.bytes, self.in_heap(cell)?, self.in_heap(cell + 1)?)
            }
        }
    }

    /// Where the value of `cell` starts in the image, if the values are in the heap.
    #[inline]
    pub fn in_heap(self, cell: u32) -> Option<u64> {
        let unused_bits = 64 - 8 * u32::from(self.layout.values.field_len());
        let word = wire::u64_at(self.bytes, self.layout.class.address(cell))?;
        self.layout.heap_start.checked_add(word << unused_bits >> unused_bits)
    }

    /// The value of each cell. It ends at any damage, so no two values overlap.
    #[inline]
    pub fn values(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.layout.class.cells).map_while(move |cell| self.value(cell))
    }
}
