//! The full check: the checksum, then everything that the header claims, recounted from the bytes.

use core::ops::Range;

use fks_format::bounds::{self, Tally};
use fks_format::bucket::{Filter, Prefix};
use fks_format::list::Elements;
use fks_format::order::{self, Address};
use fks_format::region::{Boundary, Layout, Record};
use fks_format::{TAIL, Type, hint, wire};

use crate::error::Damage;
use crate::text::is_utf8;
use crate::view::View;
use crate::walk::Bucket;

#[inline]
pub(crate) fn checksum(view: View<'_>) -> Result<(), Damage> {
    let header = view.header();
    require(header.checksum_of(view.bytes) == Some(header.checksum), Damage::Checksum)
}

#[inline]
pub(crate) fn structure(view: View<'_>) -> Result<(), Damage> {
    let header = view.header();
    let aligned = |offset: u64| offset.checked_next_multiple_of(1 << header.unit_log2);
    let mut count = Count::default();
    let mut buckets = view.buckets();
    let mut end = buckets.end_of_last;
    let mut hints = 0..if header.hinted { hint::count(header.buckets) } else { 0 };
    while let Some(bucket) = buckets.next().transpose()? {
        let prefix = if bucket.boundary == Boundary::Wide { Prefix::LEN } else { 0 };
        let position = if header.ordered { order::POSITION_LEN } else { 0 };
        let lead = prefix as u64 + u64::from(bucket.cells) * position as u64;
        let expected =
            aligned(end).zip(aligned(lead)).and_then(|(end, lead)| end.checked_add(lead));
        require(expected == Some(bucket.region), Damage::Region { bucket: bucket.number })?;
        padding(view, end, bucket.region - lead)?;
        hints_before(view, &mut hints, bucket.number, end)?;
        count.bucket(view, &bucket)?;
        end = buckets.end_of_last;
    }
    require(aligned(end) == Some(header.regions_end()), Damage::Count("region bytes"))?;
    padding(view, end, header.regions_end())?;
    hints_before(view, &mut hints, u32::MAX, end)?;
    require(view.bytes.ends_with(&TAIL), Damage::Tail)?;
    require(count.keys == header.keys.into(), Damage::Count("keys"))?;
    require(count.payload_bytes == header.payload_bytes, Damage::Count("payload bytes"))?;
    require(count.has_empty_key == header.has_empty_key, Damage::Count("empty keys"))?;
    // Opening has checked the header's tally against the bounds.
    require(count.tally == header.tally, Damage::Count("colliding pairs and cells"))
}

/// Checks those of the hints `left` that are for buckets up to `bucket`, before which the regions
/// stop at `end`.
#[inline]
fn hints_before(
    view: View<'_>,
    left: &mut Range<u32>,
    bucket: u32,
    end: u64,
) -> Result<(), Damage> {
    let header = view.header();
    while left.start < left.end && left.start <= bucket / hint::STRIDE {
        let expected = hint::at(end.next_multiple_of(1 << header.unit_log2), header.unit_log2);
        let offset = header.hints_start() + u64::from(left.start) * hint::LEN;
        require(wire::u32_at(view.bytes, offset) == Some(expected), Damage::Hint { offset })?;
        left.start += 1;
    }
    Ok(())
}

#[inline]
fn padding(view: View<'_>, start: u64, end: u64) -> Result<(), Damage> {
    let zeros =
        wire::between(view.bytes, start, end).is_some_and(|gap| gap.iter().all(|&byte| byte == 0));
    require(zeros, Damage::Padding { offset: start })
}

#[derive(Default)]
struct Count {
    keys: u64,
    payload_bytes: u64,
    has_empty_key: bool,
    tally: Tally,
}

impl Count {
    #[inline]
    fn bucket(&mut self, view: View<'_>, bucket: &Bucket) -> Result<(), Damage> {
        let layout = view.header().layout;
        let damaged_region = Damage::Region { bucket: bucket.number };
        if layout.record_width().is_none() {
            let table_len = layout.table_len(bucket.cells, bucket.boundary);
            require(
                bucket.boundary.read(view.bytes, bucket.region, 0) == Some([table_len]),
                damaged_region,
            )?;
        }
        let (mut keys, mut filter) = (0, Filter::EMPTY);
        for cell in 0..bucket.cells {
            let Some(record) = view.occupant(bucket, cell)? else {
                vacancy(view, bucket, cell)?;
                continue;
            };
            member(view, bucket, cell, record)?;
            keys += 1;
            filter = filter.with(view.probe(record.key, layout).fraction);
            self.payload_bytes = self.payload_bytes.saturating_add(record.size());
            self.has_empty_key |= record.key.is_empty();
        }
        require(filter == bucket.word.filter, Damage::Filter { bucket: bucket.number })?;
        require(u64::from(bucket.cells) <= bounds::table_limit(keys), damaged_region)?;
        self.keys += u64::from(keys);
        self.tally.count(keys, bucket.cells);
        Ok(())
    }
}

/// Checks that a record has the image's types, and that its key and its position lead to it.
#[inline]
fn member(view: View<'_>, bucket: &Bucket, cell: u32, record: Record<'_>) -> Result<(), Damage> {
    let header = view.header();
    let Layout { key, value, element } = header.layout;
    let is_list = |element| {
        let list = Elements::new(record.value, element);
        list.is_sound() && list.iter().all(|one| is(element, one))
    };
    let typed = is(key, record.key) && is(value, record.value) && element.is_none_or(is_list);
    require(typed, Damage::Record { bucket: bucket.number, cell })?;
    require(view.leads_to(record.key, bucket, cell), Damage::Key { bucket: bucket.number, cell })?;
    if header.ordered {
        let address = order::position(view.bytes, bucket.region, cell, bucket.boundary)
            .filter(|&position| position < header.keys)
            .and_then(|position| Address::read(view.bytes, header.regions_end(), position));
        let here = Address { bucket: bucket.number, cell };
        require(address == Some(here), Damage::Order { bucket: bucket.number, cell })?;
    }
    Ok(())
}

/// Checks that a vacant cell has no position, and hides no lost record if its width is fixed.
#[inline]
fn vacancy(view: View<'_>, bucket: &Bucket, cell: u32) -> Result<(), Damage> {
    if view.header().ordered {
        let position = order::position(view.bytes, bucket.region, cell, bucket.boundary);
        require(position == Some(order::VACANT), Damage::Order { bucket: bucket.number, cell })?;
    }
    let layout = view.header().layout;
    let record = |cell| layout.record(view.bytes, bucket.slot(cell));
    let mut neighbours = [cell.wrapping_sub(1), cell + 1].into_iter().filter(|&n| n < bucket.cells);
    let fine = layout.record_width().is_none() || neighbours.any(|n| record(n) == record(cell));
    require(fine, Damage::Key { bucket: bucket.number, cell })
}

#[inline]
fn is(expected: Type, bytes: &[u8]) -> bool {
    match expected {
        Type::Str => bytes.is_ascii() || is_utf8(bytes),
        Type::Char => {
            bytes.try_into().ok().map(u32::from_le_bytes).and_then(char::from_u32).is_some()
        }
        _ => expected.width().is_none_or(|width| width == bytes.len()),
    }
}

#[inline]
fn require(condition: bool, otherwise: Damage) -> Result<(), Damage> {
    if condition { Ok(()) } else { Err(otherwise) }
}
