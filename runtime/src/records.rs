//! Visiting an image's records, and then its shards'.

use fks_format::region::Record;

use crate::direct::Cells;
use crate::reader::Reader;
use crate::regions::{Bucket, Buckets};
use crate::shards::Shard;
use crate::view::View;

/// Every record: in input order if that was kept, and in stored order if not. It ends early where
/// the image is damaged.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    view: View<'a>,
    cursor: Cursor<'a>,
    left: u32,
    /// Without this, a damaged image could lead to one long record again and again.
    bytes_left: u64,
    /// The shards that follow, and how many records are left with theirs.
    later: &'a [Shard<'a>],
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
        let (left, bytes_left) =
            header.map_or((0, 0), |header| (header.keys, header.payload_bytes));
        Self { view, cursor, left, bytes_left, later: view.plan.shards(), len: view.plan.keys }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The next record as `decode` reads it. A record that it refuses is the end.
    pub fn next_as<T>(
        &mut self,
        decode: impl FnOnce(Record<'a>, View<'a>) -> Option<T>,
    ) -> Option<T> {
        while let (0, [next, later @ ..]) = (self.left, self.later) {
            *self = Self { later, len: self.len, ..Self::new(next.view()) };
        }
        let record = if self.left == 0 { None } else { self.next_record() };
        let item = record.and_then(|record| {
            self.bytes_left = self.bytes_left.checked_sub(record.size())?;
            decode(record, self.view)
        });
        (self.left, self.len, self.later) = match item {
            Some(_) => (self.left - 1, self.len - 1, self.later),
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
