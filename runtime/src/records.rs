//! Iterating over the records of an image, or of every shard of a folder.

use fks_format::region::Record;

use crate::direct::Cells;
use crate::plan::{Shard, View};
use crate::reader::Reader;
use crate::regions::{Bucket, Buckets};

/// A cursor over all records. It follows the order of the input if the image is ordered, and
/// otherwise the stored order. It ends early if it comes across damage.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    view: View<'a>,
    cursor: Cursor<'a>,
    records_left: u32,
    /// The payload that has not been visited yet. Without this limit, a damaged image could lead to
    /// the same long record again and again.
    bytes_left: u64,
    /// The shards that have not been started, and the number of records left including theirs.
    later_shards: &'a [Shard<'a>],
    len: usize,
}

/// Where the next record is to be looked for.
#[derive(Clone)]
enum Cursor<'a> {
    /// At this position in the input.
    Position(usize),
    /// In this cell of a direct image, or a later one.
    Cell(Cells<'a>, u32),
    /// In this cell of the bucket being visited, or in the buckets that follow.
    Region(Option<(Bucket, u32)>, Buckets<'a>),
}

impl<'a> Records<'a> {
    #[inline]
    pub fn new(view: View<'a>) -> Self {
        let cursor = match view.reader() {
            Some(Reader::Cells(cells)) if !cells.header.ordered => Cursor::Cell(cells, 0),
            Some(Reader::Regions(regions)) if !regions.header.ordered => {
                Cursor::Region(None, regions.buckets())
            }
            _ => Cursor::Position(0),
        };
        let header = view.reader().map(Reader::header);
        let (records_left, bytes_left) =
            header.map_or((0, 0), |header| (header.keys, header.payload_bytes));
        Self {
            view,
            cursor,
            records_left,
            bytes_left,
            later_shards: view.plan.shards(),
            len: view.plan.keys,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Decodes the next record with `decode`. If that fails, the iteration ends.
    pub fn next_as<T>(
        &mut self,
        decode: impl FnOnce(Record<'a>, View<'a>) -> Option<T>,
    ) -> Option<T> {
        while let (0, [next, later_shards @ ..]) = (self.records_left, self.later_shards) {
            *self = Self { later_shards, len: self.len, ..Self::new(next.view()) };
        }
        let record = if self.records_left == 0 { None } else { self.next_record() };
        let item = record.and_then(|record| {
            self.bytes_left = self.bytes_left.checked_sub(record.size())?;
            decode(record, self.view)
        });
        (self.records_left, self.len, self.later_shards) = match item {
            Some(_) => (self.records_left - 1, self.len - 1, self.later_shards),
            None => (0, 0, &[][..]),
        };
        item
    }

    #[inline]
    fn next_record(&mut self) -> Option<Record<'a>> {
        loop {
            let occupant = match &mut self.cursor {
                Cursor::Position(position) => {
                    *position += 1;
                    return self.view.record_at(*position - 1);
                }
                Cursor::Cell(cells, number) => {
                    *number += 1;
                    cells.occupant(*number - 1)?
                }
                Cursor::Region(Some((bucket, cell)), buckets) if *cell < bucket.cells => {
                    *cell += 1;
                    buckets.regions.occupant(bucket, *cell - 1).ok()?
                }
                Cursor::Region(current, buckets) => {
                    *current = Some((buckets.next()?.ok()?, 0));
                    continue;
                }
            };
            if occupant.is_some() {
                return occupant;
            }
        }
    }
}
