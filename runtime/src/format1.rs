//! Images of format 1, which earlier releases wrote: their lookup, and the check of their directory.

use fks_format::format1::{EMPTY_WORD, Format1, HINT_LEN, HINT_STRIDE};
use fks_format::query::{Integer, Query};
use fks_format::region::{Boundary, Slot};
use fks_format::{Body, Case, Header, Probe, Type, Types, wire, with_query};

use crate::error::Damage;
use crate::plan::{Answer, Contents, NeedsSlowPath, Plan, Routine, View, Widths};
use crate::prefetch::prefetch_around;
use crate::recount::{Recount, require};
use crate::regions::{self, Regions};

/// The routine for a table of format 1.
#[inline]
pub(crate) const fn routine(widths: Widths, case: Case) -> Routine {
    match (widths.key, case) {
        (Some(_), _) => any_integer,
        (None, Case::Exact) => string::<false>,
        (None, _) => string::<true>,
    }
}

/// Looks an integer key up. It is meant to be inlined where the `types` are constants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn integer<'a>(view: View<'a>, key: &[u8], types: Types) -> Answer<'a> {
    let Some(query) = Integer::new(key, types.key_width().unwrap_or(0)) else { return Ok(None) };
    steps(view, query, types)
}

#[inline]
fn any_integer<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    integer(View { bytes, plan }, key, plan.types)
        .unwrap_or_else(|_| regions::any_key(plan, bytes, key))
}

#[inline]
fn string<'a, const FOLDS: bool>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let types = Types { key: Type::Bytes, ..plan.types };
    let (view, case) = (View { bytes, plan }, plan.case_if::<FOLDS>());
    let answer =
        with_query!(@string key, case, query, steps(view, query, types), Err(NeedsSlowPath));
    answer.unwrap_or_else(|_| regions::any_key(plan, bytes, key))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn steps(View { bytes, plan }: View<'_>, query: impl Query, types: Types) -> Answer<'_> {
    let Contents::File(header @ Header { body: Body::Format1(layout), .. }) = &plan.contents else {
        return Err(NeedsSlowPath);
    };
    let hash = query.hash(&header.first_level, header.first_level.family).ok_or(NeedsSlowPath)?;
    let Probe { bucket, fraction } = Probe::new(hash, header.buckets);
    let word = match layout.word(bytes, bucket) {
        Some((filter, word)) if filter.admits(fraction) => word,
        _ => return Ok(None),
    };
    // A hint can be wrong by a few records, so longer records need more cache lines.
    match (layout.guess_region(bytes, bucket), types.key_width(), layout.boundary) {
        (None, ..) => {}
        (Some(guess), Some(_), _) => prefetch_around::<2>(bytes, guess + 24),
        (Some(guess), None, Boundary::One) => prefetch_around::<4>(bytes, guess + 24),
        (Some(guess), None, _) => prefetch_around::<8>(bytes, guess + 88),
    }
    let cell = word.shape.ok_or(NeedsSlowPath)?.cell(fraction);
    let slot = Slot { region: word.region, cell, boundary: layout.boundary };
    match types.record_with_key_len(bytes, slot, query.key_len()) {
        Some(record) if query.matches(record.key) => Ok(Some(record.value)),
        _ if query.case() == Case::Unicode => Err(NeedsSlowPath),
        _ => Ok(None),
    }
}

/// Checks that the regions follow one another with only zeros between, and that the hints are right.
#[inline]
pub(crate) fn verify_structure(regions: Regions<'_>, layout: &Format1) -> Result<(), Damage> {
    let Regions { bytes, header } = regions;
    let aligned = |offset: u64| offset.checked_next_multiple_of(1 << layout.unit_log2);
    let padding = |start, end| {
        let gap = wire::between(bytes, start, end).ok_or(Damage::Padding { offset: start })?;
        require(gap.iter().all(|&byte| byte == 0), Damage::Padding { offset: start })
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
