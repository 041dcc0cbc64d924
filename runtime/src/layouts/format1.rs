//! Verifying the directory of format 1, which earlier releases wrote. Its lookup is the general one
//! in `regions.rs`.

use fks_format::format1::{EMPTY_WORD, Format1, HINT_LEN, HINT_STRIDE};
use fks_format::wire;

use super::recount::{Recount, require, require_zeros};
use super::regions::Regions;
use crate::error::Damage;

/// Checks that the regions follow one another with only zeros between, and that the hints are right.
#[inline]
pub(crate) fn verify_structure(regions: Regions<'_>, layout: &Format1) -> Result<(), Damage> {
    let Regions { bytes, header, .. } = regions;
    let aligned = |offset: u64| offset.checked_next_multiple_of(1 << layout.unit_log2);
    let padding = |start, end| {
        let gap = wire::between(bytes, start, end).ok_or(Damage::Padding { offset: start })?;
        require_zeros(gap, start)
    };
    let hint = |index: u32, end| {
        let offset = layout.hints_start + u64::from(index) * HINT_LEN;
        let is_right = wire::u32_at(bytes, offset) == Some(layout.hint_for(end));
        require(layout.hints == 0 || is_right, Damage::Hint { offset })
    };
    let (mut recount, mut end) = (Recount::default(), header.records_start());
    for number in 0..header.buckets {
        let out_of_place = Damage::Region { bucket: number };
        if number % HINT_STRIDE == 0 {
            hint(number / HINT_STRIDE, end)?;
        }
        let Some(bucket) = regions.bucket(number)? else {
            let word = wire::array(bytes, Format1::word_address(number));
            require(word == Some(&EMPTY_WORD), out_of_place)?;
            continue;
        };
        let (lead, region) = (regions.lead_len(&bucket), bucket.word.region);
        let expected =
            aligned(end).zip(aligned(lead)).and_then(|(end, lead)| end.checked_add(lead));
        require(expected == Some(region), out_of_place)?;
        padding(end, region - lead)?;
        end = regions.check_bucket(&bucket, &mut recount)?;
    }
    require(aligned(end) == Some(header.records_end()), Damage::Count("region bytes"))?;
    padding(end, header.records_end())?;
    hint(header.buckets.div_ceil(HINT_STRIDE), end)?;
    recount.agrees_with(header)
}
