//! Writing a keyless image. Worker threads each lay out the cells of a part, and the [`Writer`] writes
//! the parts in order.

mod part;

use std::ops::Range;

use fks_format::Header;
use fks_format::dense::Class;
use fks_format::keyless::{Keyless, Values};

pub use self::part::TaggedPart;
use super::section::{self, Section};
use super::unsorted::Unsorted;
use crate::entries::Part;
use crate::error::{Abort, Result};
use crate::settings::Settings;
use crate::storage::Sink;

/// Where the values of each of `parts` would be in a heap. A vacant cell repeats the shortest value
/// of its part.
pub fn heap_spans(parts: &[Part], class: &Class) -> Vec<Range<u64>> {
    let mut end = 0;
    let span = |part: &Part| {
        let (start, vacant) = (end, class.cells_in_part() - part.keys);
        end += part.value_bytes + u64::from(vacant) * u64::from(part.shortest_value);
        start..end
    };
    parts.iter().map(span).collect()
}

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    header: Header,
    seeds: Section,
    cells: Section,
    heap: Unsorted,
    /// What follows the last cell. If there is a heap, it is the offset of its end.
    last_offset: Vec<u8>,
}

impl<'a> Writer<'a> {
    /// `header` lacks the fields that depend on the search.
    pub fn new(
        sink: &'a mut dyn Sink,
        header: Header,
        layout: &Keyless,
        heap_bytes: u64,
        settings: &Settings,
    ) -> Result<Self> {
        sink.clear()?;
        let (mut cells, mut last_offset) = (Section::at(layout.seeds_end()), Vec::new());
        if header.keys > 0 {
            cells.write(sink, &vec![0; (layout.class.start - layout.seeds_end()) as usize])?;
            if let Values::InHeap(len) = layout.values {
                last_offset.extend(&heap_bytes.to_le_bytes()[..len.into()]);
            }
        }
        let (seeds, heap) =
            (Section::at(Keyless::SEEDS_START), Unsorted::new(heap_bytes, settings));
        Ok(Self { sink, header, seeds, cells, heap, last_offset })
    }

    /// Appends the next part, whose first cells are in `window`. Any others are laid out about
    /// `window_bytes` at a time.
    pub fn write_part(
        &mut self,
        part: &TaggedPart<'_>,
        window: Vec<u8>,
        window_bytes: u64,
    ) -> Result<(), Abort> {
        part.seeds.add_to(&mut self.header)?;
        self.seeds.write(self.sink, &part.seeds.seeds)?;
        part.for_each_value_in_heap(|offset, value| self.heap.add(offset, value))?;
        let (mut window, mut next) = (window, 0);
        while !window.is_empty() {
            self.cells.write(self.sink, &window)?;
            next += (window.len() / part.cell_len()) as u32;
            window = part.window(next, window_bytes)?;
        }
        Ok(())
    }

    /// Writes the heap, the schema, the tail and the header, and gives the header.
    pub fn finish(self, schema: &[u8]) -> Result<Header> {
        let Self { sink, header, seeds, mut cells, heap, last_offset } = self;
        cells.write(sink, &last_offset)?;
        let mut last = Section::at(header.records_start());
        heap.write(&mut last, sink)?;
        section::finish_image(sink, header, schema, vec![seeds, cells, last])
    }
}
