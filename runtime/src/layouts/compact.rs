//! Lookups in the compact layout: test the bucket's filter, find its region, and compare one key.
//!
//! There is one lookup, which takes the [`Form`] of the image. The routines for the usual forms have
//! theirs as a constant. Far buckets and unusual keys are left to the general code in `regions.rs`.

pub mod directory;
pub mod verify;

use fks_format::compact::{Compact, Offsets};
use fks_format::query::{IS_FIRMWARE, Integer, Plain, Query, Short};
use fks_format::region::Boundary;
use fks_format::{Case, Family, Header, Probe, Widths, with_query};

use self::directory::{Directory, ProbedBucket};
use super::answer::{Answer, NeedsSlowPath};
use super::regions::{self, Regions, compare};
use crate::opened::plan::{EXACT, FOLDED, Plan, Routine, SecondHalf};
use crate::opened::view::View;

#[cfg_attr(not(debug_assertions), inline(always))]
fn lookup(directory: Directory<'_>, form: Form, query: impl Query) -> Answer<&[u8]> {
    let bucket = directory.bucket_for(hash(directory, query)?);
    if bucket.admits() { in_bucket(bucket, form, query) } else { Ok(None) }
}

#[inline(always)]
fn hash(directory: Directory<'_>, query: impl Query) -> Result<u64, NeedsSlowPath> {
    query.hash(&directory.header().first_level, Family::Compact).ok_or(NeedsSlowPath)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn in_bucket(bucket: ProbedBucket<'_>, form: Form, query: impl Query) -> Answer<&[u8]> {
    bucket.prefetch_region(form.boundary);
    let slot = bucket.near_slot(form.offsets, form.boundary).ok_or(NeedsSlowPath)?;
    Ok(compare(bucket.image(), slot, form.widths, query)?.map(|record| record.value))
}

/// The sizes of what a lookup reads.
#[derive(Clone, Copy)]
struct Form {
    widths: Widths,
    offsets: Offsets,
    boundary: Boundary,
}

/// The values of a routine's `FORM`. The first two have values of varying width, and boundaries of one
/// byte or of two. The next two have values of a fixed width, and keys of four bytes or of eight.
const SHORT_RECORDS: u8 = 1;
const LONG_RECORDS: u8 = 2;
const KEYS_OF_4: u8 = 4;
const KEYS_OF_8: u8 = 8;
const ANY_FORM: u8 = 0;

impl Form {
    #[inline(always)]
    fn of<const FORM: u8>(plan: &Plan, layout: &Compact) -> Self {
        const VARYING: Widths = Widths { key: None, value: None };
        let (widths, offsets, boundary) = match FORM {
            SHORT_RECORDS => (VARYING, Offsets::Two, Boundary::One),
            LONG_RECORDS => (VARYING, Offsets::Two, Boundary::Two),
            KEYS_OF_4 | KEYS_OF_8 => {
                let value = Some(plan.widths.value.unwrap_or(0));
                (Widths { key: Some(FORM), value }, Offsets::Records, Boundary::One)
            }
            _ => (plan.widths, layout.offsets(), layout.boundary()),
        };
        Self { widths, offsets, boundary }
    }
}

/// The routine for an image with this `header` and `layout`, and its second half if it has one.
#[inline]
pub(crate) const fn routine(header: &Header, layout: &Compact) -> (Routine, Option<SecondHalf>) {
    const fn by_key<const FORM: u8>(header: &Header) -> (Routine, Option<SecondHalf>) {
        match (header.types.key_width(), header.case) {
            (Some(_), _) => (integer::<FORM>, None),

            (None, Case::Exact) => (string::<FORM, EXACT>, Some(second_half::<FORM>)),
            (None, _) => (string::<FORM, FOLDED>, None),
        }
    }
    match (Widths::of(header.types), layout.offsets(), layout.boundary()) {
        _ if matches!(header.first_level.family, Family::Polynomial) => (regions::any_key, None),
        _ if IS_FIRMWARE && !matches!(header.case, Case::Unicode) => (in_firmware, None),
        (Widths { value: None, .. }, Offsets::Two, Boundary::One) => {
            by_key::<SHORT_RECORDS>(header)
        }
        (Widths { value: None, .. }, Offsets::Two, Boundary::Two) => by_key::<LONG_RECORDS>(header),
        (Widths { key: Some(4), .. }, Offsets::Records, _) => (integer::<KEYS_OF_4>, None),
        (Widths { key: Some(8), .. }, Offsets::Records, _) => (integer::<KEYS_OF_8>, None),
        _ => by_key::<ANY_FORM>(header),
    }
}

/// The routine for integers.
#[inline]
fn integer<'a, const FORM: u8>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let directory = Directory::of(View { bytes, plan })?;
    let form = Form::of::<FORM>(plan, directory.layout());
    let query = Integer::new(key, form.widths.key.or(plan.widths.key)?.into())?;
    match lookup(directory, form, query) {
        Ok(found) => found,
        Err(NeedsSlowPath) => in_any_bucket(plan, bytes, key, hash(directory, query).ok()?),
    }
}

/// The routine for strings. It tests for 17 to 128 bytes first, because a typed map in exact case
/// answers most shorter keys through [`first_half`]. It refers only to the slow path that its table can
/// need, so that a `static` compiles no other.
#[inline]
fn string<'a, const FORM: u8, const FOLDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (directory, case) = (Directory::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    let mut form = Form::of::<FORM>(plan, directory.layout());
    form.widths.key = None;
    match with_query!(@longer key, case, query, lookup(directory, form, query), Err(NeedsSlowPath))
    {
        Ok(found) => found,
        Err(NeedsSlowPath) if FOLDS => regions::any_key(plan, bytes, key),
        Err(NeedsSlowPath) => exact_string(plan, bytes, key),
    }
}

/// What a typed map inlines for a key of 4 to 16 bytes: the hash and the filter. Most misses then
/// make no call.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn first_half<'a>(view: View<'a>, key: &[u8]) -> Answer<&'a [u8]> {
    let (Some(second_half), Some(directory), Some(query)) =
        (view.plan.second_half, Directory::of(view), Short::new(key, Case::Exact))
    else {
        return Err(NeedsSlowPath);
    };
    let hash = hash(directory, query)?;
    let is_admitted = directory.bucket_for(hash).admits();
    Ok(if is_admitted { second_half(view.plan, view.bytes, key, hash) } else { None })
}

#[inline]
fn second_half<'a, const FORM: u8>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
    hash: u64,
) -> Option<&'a [u8]> {
    let (directory, query) = (Directory::of(View { bytes, plan })?, Short::new(key, Case::Exact)?);
    match in_bucket(directory.bucket_for(hash), Form::of::<FORM>(plan, directory.layout()), query) {
        Ok(found) => found,
        Err(NeedsSlowPath) => in_any_bucket(plan, bytes, key, hash),
    }
}

/// The routine of firmware, which is the general lookup without Unicode's folding. A `static` inlines
/// it, and so keeps only what its own header needs.
#[inline(always)]
fn in_firmware<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let regions = Regions::of(View { bytes, plan })?;
    let (function, case) = (&regions.header.first_level, plan.case);
    let hash = match (plan.widths.key, Plain::new(key, case)) {
        (Some(width), _) => Integer::new(key, width.into())?.hash(function, Family::Compact)?,
        (None, Some(query)) => query.hash(function, Family::Compact)?,
        (None, None) if case == Case::Exact || key.is_empty() => function.hash_empty_or_long(key),
        (None, None) => function
            .hash_long(&|take| key.iter().for_each(|byte| take(&[byte.to_ascii_lowercase()]))),
    };
    let record = regions.candidate(regions.slot(Probe::new(hash, regions.header.buckets))?, key)?;
    let is_same =
        if case == Case::Exact { record.key == key } else { record.key.eq_ignore_ascii_case(key) };
    is_same.then_some(record.value)
}

/// The slow path for strings that are compared byte for byte.
#[cold]
#[inline(never)]
fn exact_string<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let directory = Directory::of(View { bytes, plan })?;
    let hash = match with_query!(@string key, Case::Exact, query, hash(directory, query), Err(NeedsSlowPath))
    {
        Ok(hash) => hash,
        Err(NeedsSlowPath) => directory.header().first_level.hash_empty_or_long(key),
    };
    in_any_bucket(plan, bytes, key, hash)
}

/// The rest of the slow path, for a key that is compared byte for byte.
#[cold]
#[inline(never)]
fn in_any_bucket<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8], hash: u64) -> Option<&'a [u8]> {
    let regions = Regions::of(View { bytes, plan })?;
    let record = regions.candidate(regions.locate(hash)?, key)?;
    if record.key == key { Some(record.value) } else { None }
}
