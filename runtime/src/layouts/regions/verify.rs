//! Verifying the contents of one bucket's region. Where the regions lie is checked by the code of
//! each layout.

use fks_format::bucket::{Filter, Prefix};
use fks_format::order::{self, Address};
use fks_format::region::{Boundary, Record};
use fks_format::{bounds, wire};

use super::{Bucket, Regions};
use crate::error::Damage;
use crate::layouts::recount::{Recount, has_types, require};

impl Regions<'_> {
    /// The bytes that come before the region of `bucket`: its positions and its prefix.
    #[inline]
    pub fn lead_len(self, bucket: &Bucket) -> u64 {
        let prefix = if bucket.boundary == Boundary::Wide { Prefix::LEN } else { 0 };
        let position = if self.header.ordered { order::POSITION_LEN } else { 0 };
        prefix as u64 + u64::from(bucket.cells) * position as u64
    }

    /// Checks `bucket`, adds it to `recount`, and gives where its region ends.
    #[inline]
    pub fn check_bucket(self, bucket: &Bucket, recount: &mut Recount) -> Result<u64, Damage> {
        let (types, damaged_region) = (self.header.types, Damage::Region { bucket: bucket.number });
        let end = self.region_end(bucket).ok_or(damaged_region)?;
        if types.record_width().is_none() {
            let region = wire::from(self.bytes, bucket.word.region).ok_or(damaged_region)?;
            let first = bucket.boundary.read(region, 0);
            require(
                first == Some([types.table_len(bucket.cells, bucket.boundary)]),
                damaged_region,
            )?;
        }
        let (mut keys, mut filter) = (0, Filter::EMPTY);
        for cell in 0..bucket.cells {
            let Some(record) = self.occupant(bucket, cell)? else {
                self.check_vacancy(bucket, cell)?;
                continue;
            };
            filter = filter.with(self.check_member(bucket, cell, record)?);
            recount.record(record);
            keys += 1;
        }
        require(filter == bucket.filter, Damage::Filter { bucket: bucket.number })?;
        require(u64::from(bucket.cells) <= bounds::table_limit(keys), damaged_region)?;
        recount.bucket(keys, bucket.cells);
        Ok(end)
    }

    /// Checks that a record has the image's types, and that its key and its position lead to it.
    /// Gives the key's fraction.
    #[inline]
    fn check_member(self, bucket: &Bucket, cell: u32, record: Record<'_>) -> Result<u64, Damage> {
        let (header, here) = (self.header, Address { bucket: bucket.number, cell });
        require(has_types(record, header.types), Damage::Record { bucket: here.bucket, cell })?;
        let probe = self.probe(record.key, header.types);
        require(self.ends_in(probe, bucket, cell), Damage::Key { bucket: here.bucket, cell })?;
        if header.ordered {
            let address = self
                .position(bucket.slot(cell))
                .filter(|&position| position < header.keys)
                .and_then(|position| Address::read(self.bytes, header.records_end(), position));
            require(address == Some(here), Damage::Order { bucket: here.bucket, cell })?;
        }
        Ok(probe.fraction)
    }

    /// Checks that a vacant cell has no position, and if its width is fixed, repeats a real record.
    #[inline]
    fn check_vacancy(self, bucket: &Bucket, cell: u32) -> Result<(), Damage> {
        let has_position =
            self.header.ordered && self.position(bucket.slot(cell)) != Some(order::VACANT);
        require(!has_position, Damage::Order { bucket: bucket.number, cell })?;
        let types = self.header.types;
        let is_filler = types.record_width().is_none()
            || self.record(bucket.slot(cell)).is_some_and(|copy| {
                self.find(copy.key, types).is_some_and(|(_, original)| original == copy)
            });
        require(is_filler, Damage::Key { bucket: bucket.number, cell })
    }
}
