//! Writing the parts of a dense image in order. The filters, the seeds and the cells are written
//! side by side. The heap and the order table follow, and the header is written last.

use fks_format::dense::{CellId, Filter};
use fks_format::{HEADER_LEN, Header};

use super::outline::Outline;
use super::solved::{CellWindow, SolvedPart};
use crate::error::{Abort, Result};
use crate::layout::section::{self, Section};
use crate::layout::unsorted::Unsorted;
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
    /// The heap, and then the order table.
    rest: Unsorted,
    heap_bytes: u64,
}

impl<'a> Writer<'a> {
    /// `header` lacks the fields that depend on the search.
    pub fn new(
        sink: &'a mut dyn Sink,
        header: Header,
        Outline { layout, classes, heap_bytes, .. }: &Outline,
        settings: &Settings,
    ) -> Result<Self> {
        sink.clear()?;
        let mut filters = Section::at(HEADER_LEN as u64);
        for class in &classes[..layout.described().into()] {
            filters.write(sink, &class.to_bytes())?;
        }
        let order_bytes =
            if header.ordered { u64::from(header.keys) * CellId::LEN as u64 } else { 0 };
        Ok(Self {
            sink,
            header,
            filters,
            overhang: [Filter::BLANK; Filter::OVERHANG],
            seeds: Section::at(layout.seeds_start()),
            cells: Section::at(layout.seeds_end()),
            rest: Unsorted::new(heap_bytes + order_bytes, settings),
            heap_bytes: *heap_bytes,
        })
    }

    /// Appends the buckets of the next part, and any keys that it has in the heap. Its cells must follow.
    pub fn start_part(&mut self, solved: &SolvedPart<'_>) -> Result<(), Abort> {
        solved.seeds.add_to(&mut self.header)?;
        let mut filters = solved.filters.clone();
        filters.iter_mut().zip(self.overhang).for_each(|(own, earlier)| *own &= earlier);
        let (complete, overhang) =
            filters.split_last_chunk().expect("the filters have an overhang");
        self.filters.write(self.sink, complete)?;
        self.overhang = *overhang;
        self.seeds.write(self.sink, &solved.seeds.seeds)?;
        solved.for_each_key_in_heap(|offset, key| self.rest.add(offset, key))?;
        let padding = solved.class().start.saturating_sub(self.cells.end());
        Ok(self.cells.write(self.sink, &vec![0; padding as usize])?)
    }

    pub fn append_cells(&mut self, solved: &SolvedPart<'_>, window: &CellWindow) -> Result<()> {
        for &(position, cell) in &window.positions {
            let offset = self.heap_bytes + u64::from(position) * CellId::LEN as u64;
            self.rest.add(offset, &CellId { class: solved.part.class, cell }.to_bytes())?;
        }
        self.cells.write(self.sink, &window.bytes)
    }

    /// Writes the heap, the order table, the schema, the tail and the header, and gives the header.
    pub fn finish(self, schema: &[u8]) -> Result<Header> {
        let Self { sink, header, mut filters, overhang, seeds, cells, rest, .. } = self;
        filters.write(sink, &overhang)?;
        let mut last = Section::at(header.records_start());
        rest.write(&mut last, sink)?;
        section::finish_image(sink, header, schema, vec![filters, seeds, cells, last])
    }
}
