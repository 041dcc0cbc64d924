//! Visiting an image's records, and then its shards'.

use fks_format::region::Record;

use crate::shards::Shard;
use crate::view::View;
use crate::walk::{Bucket, Buckets};

/// Every record: in input order if that was kept, and in stored order if not. It ends early where
/// the image is damaged.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    buckets: Buckets<'a>,
    /// The bucket being visited, and its next cell.
    current: Option<(Bucket, u32)>,
    left: u32,
    /// Without this, an order table could lead to one long record again and again.
    bytes_left: u64,
    /// The shards that follow, and how many records are left with theirs.
    later: &'a [Shard<'a>],
    len: usize,
}

impl<'a> Records<'a> {
    #[inline]
    pub fn new(view: View<'a>) -> Self {
        let (left, bytes_left) = (view.header().keys, view.header().payload_bytes);
        let (later, len) = (view.plan.shards(), left as usize + view.plan.shards.keys);
        Self { buckets: view.buckets(), current: None, left, bytes_left, later, len }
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
        let view = self.buckets.view;
        let record = match self.left {
            0 => None,
            left if view.header().ordered => view.record_at((view.header().keys - left) as usize),
            _ => self.next_stored(),
        };
        let item = record.and_then(|record| {
            self.bytes_left = self.bytes_left.checked_sub(record.size())?;
            decode(record, view)
        });
        (self.left, self.len, self.later) = match item {
            Some(_) => (self.left - 1, self.len - 1, self.later),
            None => (0, 0, &[][..]),
        };
        item
    }

    #[inline]
    fn next_stored(&mut self) -> Option<Record<'a>> {
        loop {
            match &mut self.current {
                Some((bucket, cell)) if *cell < bucket.cells => {
                    *cell += 1;
                    if let Some(record) = self.buckets.view.occupant(bucket, *cell - 1).ok()? {
                        return Some(record);
                    }
                }
                _ => self.current = Some((self.buckets.next()?.ok()?, 0)),
            }
        }
    }
}
