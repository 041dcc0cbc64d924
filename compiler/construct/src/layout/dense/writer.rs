//! Writing the parts of a dense image in order. The filters, the seeds, the cells and the heap are
//! written side by side, and the header is written last.

use fks_format::dense::{CellId, Filter};
use fks_format::{HEADER_LEN, Header};

use super::outline::Outline;
use super::solved::{CellWindow, SolvedPart};
use crate::error::{Abort, Result};
use crate::layout::order::OrderTable;
use crate::layout::section::{self, Section};
use crate::settings::Settings;
use crate::storage::Sink;

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    header: Header,
    /// The descriptions of the classes, and then the filters.
    filters: Section,
    /// What the filters written so far add to the next ones.
    overhang: [u8; Filter::OVERHANG],
    seeds: Section,
    cells: Section,
    /// The heap, and then the order table and the tail.
    rest: Section,
    order: OrderTable<{ CellId::LEN }>,
}

impl<'a> Writer<'a> {
    /// `header` lacks the fields that depend on the search.
    pub fn new(
        sink: &'a mut dyn Sink,
        header: Header,
        Outline { layout, classes, .. }: &Outline,
        settings: &Settings,
    ) -> Result<Self> {
        sink.clear()?;
        let mut filters = Section::at(HEADER_LEN as u64);
        for class in &classes[..layout.described().into()] {
            filters.write(sink, &class.to_bytes())?;
        }
        Ok(Self {
            sink,
            header,
            filters,
            overhang: [Filter::BLANK; Filter::OVERHANG],
            seeds: Section::at(layout.seeds_start()),
            cells: Section::at(layout.seeds_end()),
            rest: Section::at(layout.heap_start()),
            order: OrderTable::new(header.keys, settings),
        })
    }

    /// Appends the buckets of the next part. Its cells and its keys in the heap must follow.
    pub fn append_buckets(&mut self, solved: &SolvedPart<'_>) -> Result<(), Abort> {
        self.header.tally.merge(solved.seeds.tally);
        if !self.header.tally.holds(self.header.keys, self.header.buckets) {
            return Err(Abort::TooManyCollisions);
        }
        let mut filters = solved.seeds.filters.clone();
        filters.iter_mut().zip(self.overhang).for_each(|(own, earlier)| *own &= earlier);
        let (complete, overhang) =
            filters.split_last_chunk().expect("the filters have an overhang");
        self.filters.write(self.sink, complete)?;
        self.overhang = *overhang;
        self.seeds.write(self.sink, &solved.seeds.seeds)?;
        let padding = solved.class().start.saturating_sub(self.cells.end());
        Ok(self.cells.write(self.sink, &vec![0; padding as usize])?)
    }

    pub fn append_cells(&mut self, solved: &SolvedPart<'_>, window: &CellWindow) -> Result<()> {
        for &(position, cell) in &window.positions {
            self.order.set(position, &CellId { class: solved.part.class, cell }.to_bytes())?;
        }
        self.cells.write(self.sink, &window.bytes)
    }

    pub fn append_to_heap(&mut self, keys: &[u8]) -> Result<()> {
        self.rest.write(self.sink, keys)
    }

    /// Writes the order table, the tail and the header, and gives the header.
    pub fn finish(self) -> Result<Header> {
        let Self { sink, header, mut filters, overhang, seeds, cells, mut rest, order } = self;
        filters.write(sink, &overhang)?;
        order.write(&mut rest, sink)?;
        section::finish_image(sink, header, [filters, seeds, cells, rest])
    }
}
