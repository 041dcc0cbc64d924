//! Checking that a compact image's words and anchors lead to regions that follow one another.

use fks_format::compact::{Compact, FarWord, GROUP, StoredWord};

use crate::error::Damage;
use crate::layouts::recount::{Recount, require};
use crate::layouts::regions::Regions;

#[inline]
pub(crate) fn verify_structure(regions: Regions<'_>, layout: &Compact) -> Result<(), Damage> {
    let Regions { bytes, header, .. } = regions;
    let anchor =
        |group, end| require(layout.anchor(bytes, group) == Some(end), Damage::Anchor { group });
    let (mut recount, mut end) = (Recount::default(), header.records_start());
    let groups = header.buckets.div_ceil(GROUP);
    for group in 0..groups {
        anchor(group, end)?;
        let mut far_buckets = 0;
        for number in group * GROUP..header.buckets.min((group + 1) * GROUP) {
            let out_of_place = Damage::Region { bucket: number };
            let stored = layout.stored_word(bytes, number).ok_or(out_of_place)?;
            let Some(bucket) = regions.bucket(number)? else {
                require(
                    stored == StoredWord::from_bits(StoredWord::EMPTY_BITS, layout.offsets()),
                    out_of_place,
                )?;
                continue;
            };
            if let StoredWord::Far { index } = stored {
                require(index == far_buckets, out_of_place)?;
                far_buckets += 1;
            }
            require(bucket.word.region == end + regions.lead_len(&bucket), out_of_place)?;
            end = regions.check_bucket(&bucket, &mut recount)?;
        }
        end += far_buckets * FarWord::LEN;
    }
    anchor(groups, end)?;
    require(end == header.records_end(), Damage::Count("region bytes"))?;
    recount.agrees_with(header)
}
