//! Iterating over the records of an image, or of every shard of a folder, from either end.

use core::ops::Range;

use fks_format::dense::{Class, ClassId};
use fks_format::region::Record;

use super::reader::{Reader, record_at};
use crate::layouts::dense::classes::Classes;
use crate::layouts::direct::cells::Cells;
use crate::layouts::end::End;
use crate::layouts::regions::{Bucket, Buckets};
use crate::opened::plan::Shard;
use crate::opened::view::View;

/// The records that are left. They are in the order of the input if the image is ordered, and otherwise
/// in the stored order. The iteration ends early if it comes across damage.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    /// Each end has a walk of its own. They never cross, because together they take only `len` records.
    front: Walk<'a>,
    back: Walk<'a>,
    len: usize,
}

impl<'a> Records<'a> {
    #[inline]
    pub fn new(view: View<'a>) -> Self {
        let walk = Walk::new(view);
        Self {
            front: walk.clone(),
            back: walk,
            len: if view.plan.tag_bits.is_none() { view.plan.keys } else { 0 },
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Decodes the record at this `end` with `decode`. If that fails, the iteration ends.
    pub fn next_as<T>(
        &mut self,
        end: End,
        decode: impl FnOnce(Record<'a>, View<'a>) -> Option<T>,
    ) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let walk = if end == End::Front { &mut self.front } else { &mut self.back };
        let item = walk.next(end).and_then(|record| decode(record, walk.view));
        if item.is_none() {
            self.len = 0;
        }
        item
    }
}

/// A pass over all records, in one direction.
#[derive(Clone)]
struct Walk<'a> {
    /// The image that is being visited.
    view: View<'a>,
    cursor: Cursor<'a>,
    records_left: usize,
    /// The payload that has not been visited yet. Without this limit, a damaged image could lead to the
    /// same long record again and again.
    bytes_left: u64,
    /// The shards that have not been started.
    shards_left: &'a [Shard<'a>],
}

/// Where in one image the records that are left can be.
#[derive(Clone)]
enum Cursor<'a> {
    /// At these positions in the input.
    Positions(Range<usize>),
    /// In these cells of a direct image.
    Cells(Cells<'a>, Range<u32>),
    /// In these cells of the class being visited, or in the classes that are left.
    Classes(Classes<'a>, (ClassId, Class, Range<u32>), Range<u8>),
    /// In these cells of the bucket being visited, or in the buckets that are left.
    Regions(Option<(Bucket, Range<u32>)>, Buckets<'a>),
}

impl<'a> Walk<'a> {
    #[inline]
    fn new(view: View<'a>) -> Self {
        let (reader, shards_left) = (Reader::of(view), view.plan.shards());
        let records_left = if shards_left.is_empty() { view.plan.keys } else { 0 };
        let cursor = match reader.filter(|reader| !reader.header().ordered) {
            Some(Reader::Direct(cells)) => Cursor::Cells(cells, 0..cells.layout.cells),
            Some(Reader::Dense(classes)) => {
                Cursor::Classes(classes, (ClassId(0), Class::EMPTY, 0..0), classes.ids())
            }
            Some(Reader::Regions(regions)) => Cursor::Regions(None, regions.buckets()),
            Some(Reader::Keyless(_)) | None => Cursor::Positions(0..records_left),
        };
        let bytes_left = reader.map_or(u64::MAX, |reader| reader.header().payload_bytes);
        Self { view, cursor, records_left, bytes_left, shards_left }
    }

    #[inline]
    fn next(&mut self, end: End) -> Option<Record<'a>> {
        while self.records_left == 0 {
            let mut shards = self.shards_left.iter();
            let shard = end.take_from(&mut shards)?;
            *self = Self { shards_left: shards.as_slice(), ..Self::new(View::of(shard)) };
        }
        let record = self.next_in_image(end)?;
        self.bytes_left = self.bytes_left.checked_sub(record.size())?;
        self.records_left -= 1;
        Some(record)
    }

    #[inline]
    fn next_in_image(&mut self, end: End) -> Option<Record<'a>> {
        loop {
            let occupant = match &mut self.cursor {
                Cursor::Positions(positions) => {
                    return record_at(self.view, end.take_from(positions)?);
                }
                Cursor::Cells(cells, numbers) => cells.occupant(end.take_from(numbers)?)?,
                Cursor::Classes(classes, (id, class, numbers), _)
                    if numbers.start < numbers.end =>
                {
                    classes.occupant(*id, class, end.take_from(numbers)?)?.map(|cell| cell.record)
                }
                Cursor::Classes(classes, current, ids) => {
                    let id = ClassId(end.take_from(ids)?);
                    let class = classes.class_to_visit(id).ok()?;
                    *current = (id, class, 0..class.cells);
                    continue;
                }
                Cursor::Regions(Some((bucket, cells)), buckets) if cells.start < cells.end => {
                    buckets.regions.occupant(bucket, end.take_from(cells)?).ok()?
                }
                Cursor::Regions(current, buckets) => {
                    let bucket = end.take_from(buckets)?.ok()?;
                    *current = Some((bucket, 0..bucket.cells));
                    continue;
                }
            };
            if occupant.is_some() {
                return occupant;
            }
        }
    }
}
