//! Lookups in the compact layout: test the bucket's filter, find its region, and compare one key.
//!
//! The usual compact image has values of varying width, and gets routines that have its form as
//! constants. Far buckets and unusual keys are left to the general lookup in `regions.rs`.

pub mod directory;
pub mod verify;

use fks_format::compact::{Compact, Offsets};
use fks_format::query::{Integer, Medium, Query, Short, Tiny};
use fks_format::region::Boundary;
use fks_format::{Case, Family, Header, Widths, with_query};

use self::directory::{Directory, ProbedBucket};
use super::answer::{Answer, NeedsSlowPath};
use super::regions::{self, Regions, compare};
use crate::opened::plan::{EXACT, FOLDED, Plan, Routine, SecondHalf};
use crate::opened::view::View;

/// A routine's `BOUNDARY` is the size of a boundary in an image of the usual form, or else this.
const ANY_FORM: u8 = 0;

#[cfg_attr(not(debug_assertions), inline(always))]
fn lookup<'a, const BOUNDARY: u8>(
    directory: Directory<'a>,
    plan: &Plan,
    query: impl Query,
) -> Answer<&'a [u8]> {
    let bucket = directory.bucket_for(hash(directory, query)?);
    if bucket.admits() { in_bucket::<BOUNDARY>(bucket, plan, query) } else { Ok(None) }
}

#[inline(always)]
fn hash(directory: Directory<'_>, query: impl Query) -> Result<u64, NeedsSlowPath> {
    query.hash(&directory.header().first_level, Family::Compact).ok_or(NeedsSlowPath)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn in_bucket<'a, const BOUNDARY: u8>(
    bucket: ProbedBucket<'a>,
    plan: &Plan,
    query: impl Query,
) -> Answer<&'a [u8]> {
    const VARYING: Widths = Widths { key: None, value: None };
    let layout = bucket.directory().layout();
    let (widths, offsets, boundary) = match BOUNDARY {
        ANY_FORM => (plan.widths, layout.offsets(), layout.boundary()),
        1 => (VARYING, Offsets::Two, Boundary::One),
        _ => (VARYING, Offsets::Two, Boundary::Two),
    };
    bucket.prefetch_region(boundary);
    let slot = bucket.near_slot(offsets, boundary).ok_or(NeedsSlowPath)?;
    Ok(compare(bucket.image(), slot, widths, query)?.map(|record| record.value))
}

/// The routine for an image with this `header` and `layout`, and its second half if it has one.
#[inline]
pub(crate) const fn routine(header: &Header, layout: &Compact) -> (Routine, Option<SecondHalf>) {
    const fn by_key<const BOUNDARY: u8>(header: &Header) -> (Routine, Option<SecondHalf>) {
        match (header.types.key_width(), header.case) {
            (Some(_), _) => (integer::<BOUNDARY>, None),
            (None, Case::Exact) if const { BOUNDARY == ANY_FORM } => {
                (string::<BOUNDARY, EXACT>, None)
            }
            (None, Case::Exact) => (string::<BOUNDARY, EXACT>, Some(second_half::<BOUNDARY>)),
            (None, _) => (string::<BOUNDARY, FOLDED>, None),
        }
    }
    match (header.types.value_width(), layout.offsets(), layout.boundary()) {
        _ if matches!(header.first_level.family, Family::Polynomial) => (regions::any_key, None),
        (None, Offsets::Two, Boundary::One) => by_key::<1>(header),
        (None, Offsets::Two, Boundary::Two) => by_key::<2>(header),
        _ => by_key::<ANY_FORM>(header),
    }
}

/// The routine for integers.
#[inline]
fn integer<'a, const BOUNDARY: u8>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let directory = Directory::of(View { bytes, plan })?;
    let query = Integer::new(key, plan.widths.key?.into())?;
    lookup::<BOUNDARY>(directory, plan, query)
        .unwrap_or_else(|_| in_any_bucket(plan, bytes, key, hash(directory, query).ok()?))
}

/// The routine for strings. It tests for 17 to 128 bytes first, because a typed map in exact case
/// answers most shorter keys through [`first_half`]. It refers only to the slow path that its table
/// can need, so that a `static` compiles no other.
#[inline]
fn string<'a, const BOUNDARY: u8, const FOLDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (directory, case) = (Directory::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    let answer = if let Some(query) = Medium::new(key, case) {
        lookup::<BOUNDARY>(directory, plan, query)
    } else if let Some(query) = Short::new(key, case) {
        lookup::<BOUNDARY>(directory, plan, query)
    } else if let Some(query) = Tiny::new(key, case) {
        lookup::<BOUNDARY>(directory, plan, query)
    } else {
        Err(NeedsSlowPath)
    };
    match answer {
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
fn second_half<'a, const BOUNDARY: u8>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
    hash: u64,
) -> Option<&'a [u8]> {
    let (directory, query) = (Directory::of(View { bytes, plan })?, Short::new(key, Case::Exact)?);
    in_bucket::<BOUNDARY>(directory.bucket_for(hash), plan, query)
        .unwrap_or_else(|_| in_any_bucket(plan, bytes, key, hash))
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
