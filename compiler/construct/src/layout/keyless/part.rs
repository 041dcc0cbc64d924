//! Laying out the cells of one part of a keyless image, a window at a time.

use fks_format::Header;
use fks_format::keyless::{Digest, Keyless, Values};

use crate::entries::{Entry, Part, Store};
use crate::error::Result;
use crate::layout::unsorted::lengths_to_starts;
use crate::search::Seeds;

/// A part in which every key has a cell.
pub struct TaggedPart<'a> {
    pub seeds: Seeds,
    part: &'a Part,
    header: &'a Header,
    layout: &'a Keyless,
    store: &'a Store,
    /// The hash of the entry that the vacant cells repeat. An absent key can lead to such a cell, and
    /// must then find a valid value.
    filler: u64,
    /// If the values are in the heap, where the value of each cell starts there.
    value_starts: Option<Vec<u64>>,
}

impl<'a> TaggedPart<'a> {
    /// `heap_start` is where the values of this part start in the heap, if there is one.
    pub fn new(
        part: &'a Part,
        seeds: Seeds,
        heap_start: u64,
        (header, layout): (&'a Header, &'a Keyless),
        store: &'a Store,
    ) -> Result<Self> {
        let filler = seeds.least_hash;
        let mut solved = Self { seeds, part, header, layout, store, filler, value_starts: None };
        if let Values::InHeap(_) = layout.values {
            let (mut starts, mut filler) =
                (vec![part.shortest_value.into(); solved.cells() as usize], u64::MAX);
            solved.seeds.for_each(part, store, |cell, entry| {
                starts[cell as usize] = entry.value.len() as u64;
                if entry.value.len() == part.shortest_value as usize {
                    filler = filler.min(entry.hash);
                }
                Ok(())
            })?;
            lengths_to_starts(&mut starts, heap_start);
            (solved.filler, solved.value_starts) = (filler, Some(starts));
        }
        Ok(solved)
    }

    fn cells(&self) -> u32 {
        self.layout.class.cells_in_part()
    }

    pub fn cell_len(&self) -> usize {
        self.layout.class.cell_len.into()
    }

    /// About `bytes` bytes of cells, from the cell `first` on. There are none after the last cell.
    pub fn window(&self, first: u32, bytes: u64) -> Result<Vec<u8>> {
        let (cell_len, field_len) = (self.cell_len(), self.layout.values.field_len().into());
        let count = (bytes / cell_len as u64).max(1).min((self.cells() - first).into()) as usize;
        let (Header { types, case, first_level, .. }, mut window) =
            (self.header, vec![0; count * cell_len]);
        if count == 0 {
            return Ok(window);
        }
        self.for_each_cell(|cell, Entry { key, value, .. }| {
            let index = cell.wrapping_sub(first) as usize;
            if index < count {
                let (field, tag) = window[index * cell_len..][..cell_len].split_at_mut(field_len);
                match &self.value_starts {
                    // A record with no null bits leaves them zero.
                    None => field[..value.len()].copy_from_slice(value),
                    Some(starts) => fill(field, starts[cell as usize]),
                }
                fill(tag, Digest::new(key, types.key, *case, first_level).tag.into());
            }
            Ok(())
        })?;
        Ok(window)
    }

    /// Calls `visit` with each value that is in the heap, and its offset there.
    pub fn for_each_value_in_heap(
        &self,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let Some(starts) = &self.value_starts else { return Ok(()) };
        self.for_each_cell(|cell, entry| visit(starts[cell as usize], entry.value))
    }

    /// Calls `visit` with the number of each cell within the part, and the entry that it holds or repeats.
    #[inline(always)]
    fn for_each_cell(&self, mut visit: impl FnMut(u32, Entry<'_>) -> Result<()>) -> Result<()> {
        self.seeds.for_each(self.part, self.store, |cell, entry| {
            let copies = if entry.hash == self.filler { &self.seeds.vacant[..] } else { &[] };
            copies.iter().chain([&cell]).try_for_each(|&cell| visit(cell, entry))
        })
    }
}

/// Fills `field` with the low bytes of `number`.
#[inline(always)]
fn fill(field: &mut [u8], number: u64) {
    field.iter_mut().zip(number.to_le_bytes()).for_each(|(to, from)| *to = from);
}
