//! Laying out the cells of a part whose seeds have been found.
//!
//! They are made one *window* at a time, so that they fit in any memory budget. Each window takes a
//! pass over the entries of the part. Usually one window holds everything.

use fks_format::dense::{Class, PADDING, Span};

use super::outline::Outline;
use crate::entries::{Census, Entry, Part, Store};
use crate::error::Result;
use crate::layout::unsorted::lengths_to_starts;
use crate::search::Seeds;

/// A part in which every key has a cell.
pub struct SolvedPart<'a> {
    pub part: &'a Part,
    pub seeds: Seeds,
    /// The filters, with the bytes by which the last ones reach into the next part.
    pub filters: Vec<u8>,
    class: &'a Class,
    store: &'a Store,
    value_len: usize,
    heap_start: u64,
    /// If the keys are in the heap, where the key of each cell starts there.
    key_starts: Option<Vec<u64>>,
}

/// The bytes of consecutive cells of one part.
pub struct CellWindow {
    pub bytes: Vec<u8>,
    /// In an ordered image, the position of each record and the number of its cell in the class.
    pub positions: Vec<(u32, u32)>,
    /// The number of the cell that follows, within the part.
    pub next: u32,
}

impl<'a> SolvedPart<'a> {
    pub fn new(
        part: &'a Part,
        seeds: Seeds,
        filters: Vec<u8>,
        outline: &'a Outline,
        store: &'a Store,
    ) -> Result<Self> {
        let (class, value_len) = (outline.class_of(part), outline.layout.margins().value.into());
        let mut solved = Self {
            part,
            seeds,
            filters,
            class,
            store,
            value_len,
            heap_start: outline.layout.heap_start(),
            key_starts: None,
        };
        if outline.overflows(part) {
            let mut starts = vec![0; solved.cells() as usize];
            solved.for_each(|cell, entry| {
                starts[cell as usize] = entry.key.len() as u64;
                Ok(())
            })?;
            lengths_to_starts(&mut starts, part.key_bytes.start);
            solved.key_starts = Some(starts);
        }
        Ok(solved)
    }

    pub fn class(&self) -> &Class {
        self.class
    }

    /// The number of cells in the part.
    pub fn cells(&self) -> u32 {
        self.class.cells_in_part()
    }

    /// Lays out about `bytes` bytes of cells, from the cell `first` on. `order` is given if the
    /// cells hold positions.
    pub fn cell_window(
        &self,
        first: u32,
        bytes: u64,
        order: Option<&Census>,
    ) -> Result<CellWindow> {
        let cell_len = usize::from(self.class.cell_len);
        let count = (bytes / cell_len as u64).clamp(1, (self.cells() - first).into()) as u32;
        let numbers = first..first + count;
        let place_of = |cell: u32| (cell - first) as usize * cell_len;
        let (mut bytes, mut positions) = (vec![PADDING; count as usize * cell_len], Vec::new());
        let mut filler = vec![Span::VACANT; cell_len];
        self.for_each(|cell, entry| {
            let position = order.map(|census| census.position(entry.index));
            if numbers.contains(&cell) {
                self.encode(cell, &entry, position, &mut bytes[place_of(cell)..][..cell_len]);
                positions.extend(position.zip(Some(self.part.number * self.cells() + cell)));
            }
            // Any bytes could be a key, so a vacant cell repeats a record that belongs elsewhere.
            if entry.hash == self.seeds.least_hash && self.key_starts.is_none() {
                self.encode(cell, &entry, position, &mut filler);
            }
            Ok(())
        })?;
        for &cell in self.seeds.vacant.iter().filter(|cell| numbers.contains(cell)) {
            bytes[place_of(cell)..][..cell_len].copy_from_slice(&filler);
        }
        Ok(CellWindow { bytes, positions, next: numbers.end })
    }

    /// Calls `visit` with each key that is in the heap, and its offset there.
    pub fn for_each_key_in_heap(
        &self,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let Some(starts) = &self.key_starts else { return Ok(()) };
        self.for_each(|cell, entry| visit(starts[cell as usize], entry.key))
    }

    /// Writes the fields of a cell into `out`, which is full of padding.
    #[inline(always)]
    fn encode(&self, cell: u32, entry: &Entry<'_>, position: Option<u32>, out: &mut [u8]) {
        let (value, rest) = out.split_at_mut(self.value_len);
        let (own, null_bits) = value.split_at_mut(entry.value.len());
        own.copy_from_slice(entry.value);
        null_bits.iter_mut().for_each(|bits| *bits = 0);
        match &self.key_starts {
            None => rest[..entry.key.len()].copy_from_slice(entry.key),
            Some(starts) => {
                let span = Span {
                    start: self.heap_start + starts[cell as usize],
                    len: entry.key.len() as u32,
                };
                rest[..Span::LEN].copy_from_slice(&span.to_bytes());
            }
        }
        if let Some((position, field)) = position.zip(rest.last_chunk_mut()) {
            *field = position.to_le_bytes();
        }
    }

    #[inline(always)]
    fn for_each(&self, visit: impl FnMut(u32, Entry<'_>) -> Result<()>) -> Result<()> {
        self.seeds.for_each(self.part, self.store, visit)
    }
}
