//! Lookups in the compact layout: test the bucket's filter, find the cell, compare one key.
//!
//! On a large table, most of the time is spent waiting for memory. The processor overlaps the waits
//! of as many lookups as fit in its instruction window, so fewer instructions mean more overlap.
//! Each routine is therefore as short as its table allows, and leaves far buckets and unusual keys
//! to the general code in `regions.rs`.

mod directory;
mod verify;

use fks_format::bucket::BucketWord;
use fks_format::compact::{Compact, Offsets};
use fks_format::query::{Integer, Medium, Query, Short, Tiny};
use fks_format::region::Boundary;
use fks_format::{Case, wire};

pub(crate) use self::directory::{Directory, OffsetUnit, ProbedBucket};
pub(crate) use self::verify::verify_structure;
use crate::plan::{
    Answer, CheckedView, NeedsSlowPath, Plan, Routine, SecondHalf, Shortcut, View, Widths,
};
use crate::regions;

/// The routine and the shortcut for a table in this `layout`. In the routines, `BOUNDARY` is the size
/// of a boundary in bytes, and `FIXED` says that all values have one width.
#[inline]
pub(crate) const fn routine(layout: &Compact, widths: Widths, case: Case) -> (Routine, Shortcut) {
    const fn by_key<const BOUNDARY: usize, const FIXED: bool>(
        widths: Widths,
        case: Case,
    ) -> (Routine, Shortcut) {
        match (widths.key, case) {
            (Some(_), _) => (integer::<BOUNDARY>, Shortcut::None),
            (None, Case::Exact) => (
                string::<BOUNDARY, FIXED, false>,
                Shortcut::Strings(second_half::<BOUNDARY, FIXED>),
            ),
            (None, _) => (string::<BOUNDARY, FIXED, true>, Shortcut::None),
        }
    }
    match (layout.offsets(), layout.boundary(), widths.key, widths.value) {
        (Offsets::Records, _, Some(8), _) => (fixed_width::<true, 8>, Shortcut::Records),
        (Offsets::Records, _, Some(4), _) => (fixed_width::<true, 4>, Shortcut::Records),
        (Offsets::Records, ..) => (fixed_width::<true, 0>, Shortcut::Records),
        (Offsets::Two, _, Some(_), Some(_)) => (fixed_width::<false, 0>, Shortcut::None),
        (Offsets::Two, Boundary::One, _, Some(_)) => by_key::<1, true>(widths, case),
        (Offsets::Two, Boundary::One, _, None) => by_key::<1, false>(widths, case),
        (Offsets::Two, Boundary::Two, _, Some(_)) => by_key::<2, true>(widths, case),
        (Offsets::Two, Boundary::Two, _, None) => by_key::<2, false>(widths, case),
        // Records of several kilobytes take longer to read than to find, so a special routine would
        // gain nothing.
        _ => (regions::any_key, Shortcut::None),
    }
}

/// The routine for strings. It tests for 17 to 128 bytes first, because a typed map in exact case
/// answers most shorter keys through its [`Shortcut`].
#[inline]
fn string<'a, const BOUNDARY: usize, const FIXED: bool, const FOLDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (directory, case) = (Directory::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    let answer = if let Some(query) = Medium::new(key, case) {
        bounded::<BOUNDARY, FIXED>(directory, query)
    } else if let Some(query) = Short::new(key, case) {
        bounded::<BOUNDARY, FIXED>(directory, query)
    } else if let Some(query) = Tiny::new(key, case) {
        bounded::<BOUNDARY, FIXED>(directory, query)
    } else {
        Err(NeedsSlowPath)
    };
    or_slow_path(answer, directory, key)
}

/// The first half of [`Shortcut::Strings`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn first_half<'a>(view: View<'a>, key: &[u8], second_half: SecondHalf) -> Answer<'a> {
    let (Some(directory), Some(query)) = (Directory::of(view), Short::new(key, Case::Exact)) else {
        return Err(NeedsSlowPath);
    };
    let hash = directory.hash(query)?;
    Ok(if directory.bucket_for(hash).admits() { second_half(directory.0, key, hash) } else { None })
}

#[inline]
fn second_half<'a, const BOUNDARY: usize, const FIXED: bool>(
    image: CheckedView<'a>,
    key: &[u8],
    hash: u64,
) -> Option<&'a [u8]> {
    let (directory, query) = (Directory(image), Short::new(key, Case::Exact)?);
    or_slow_path(in_bucket::<BOUNDARY, FIXED>(directory.bucket_for(hash), query), directory, key)
}

/// The routine for integer keys whose values vary in width.
#[inline]
fn integer<'a, const BOUNDARY: usize>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let directory = Directory::of(View { bytes, plan })?;
    let query = Integer::new(key, plan.widths.key?.into())?;
    or_slow_path(bounded::<BOUNDARY, false>(directory, query), directory, key)
}

/// Looks a key up in an image whose regions have boundaries.
#[cfg_attr(not(debug_assertions), inline(always))]
fn bounded<'a, const BOUNDARY: usize, const FIXED: bool>(
    directory: Directory<'a>,
    query: impl Query,
) -> Answer<'a> {
    let bucket = directory.bucket_for(directory.hash(query)?);
    if bucket.admits() { in_bucket::<BOUNDARY, FIXED>(bucket, query) } else { Ok(None) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn in_bucket<const BOUNDARY: usize, const FIXED: bool>(
    bucket: ProbedBucket<'_>,
    query: impl Query,
) -> Answer<'_> {
    // The longer the records, the further a region may be from where it is expected.
    if BOUNDARY == 1 {
        bucket.prefetch_region::<4>()
    } else {
        bucket.prefetch_region::<7>()
    }
    let BucketWord { shape: Some(shape), region } = bucket.word(OffsetUnit::Byte) else {
        return Err(NeedsSlowPath);
    };
    match value_in::<BOUNDARY, FIXED>(
        bucket.directory,
        region,
        shape.cell(bucket.fraction) as usize,
        query,
    ) {
        // An ASCII key can match a stored key that is not ASCII, because the Kelvin sign folds to
        // `k`.
        None if query.case() == Case::Unicode => Err(NeedsSlowPath),
        found => Ok(found),
    }
}

/// The value in a `cell` of the region that starts at `region`, if the cell's key is `query`.
#[inline(always)]
fn value_in<const BOUNDARY: usize, const FIXED: bool>(
    directory: Directory<'_>,
    region: u64,
    cell: usize,
    query: impl Query,
) -> Option<&[u8]> {
    // No shape has 64 cells, so the remainder changes nothing. It shows the optimiser that the
    // boundaries lie within the window.
    let (table, cell, key_len) = (directory.window(region)?, cell % 64, query.key_len() as u64);
    let (start, end) = if FIXED {
        let [start, end] = wire::numbers::<BOUNDARY, 2>(table, (BOUNDARY * cell) as u64)?;
        (end.wrapping_sub(start) == key_len + directory.value_len() as u64)
            .then_some((start, end))?
    } else {
        let [start, middle, end] =
            wire::numbers::<BOUNDARY, 3>(table, (2 * BOUNDARY * cell) as u64)?;
        (middle.wrapping_sub(start) == key_len).then_some((start, end))?
    };
    // One-byte boundaries cannot lead out of the table's own window.
    let record = if BOUNDARY == 1 {
        table.split_at(start as usize).1
    } else {
        directory.window(region + start)?
    };
    let (stored, rest) = record.split_at_checked(key_len as usize)?;
    match (FIXED, BOUNDARY) {
        _ if !query.matches(stored) => None,
        (true, _) => rest.get(..directory.value_len()),
        (_, 1) => table.get((start + key_len) as usize..end as usize),
        _ => wire::between(directory.view().bytes, region + start + key_len, region + end),
    }
}

/// The routine for integer keys whose values have a fixed width. `KEY_LEN` is the width of a key in
/// bytes. If it is 0, the routine reads that width from the plan.
#[inline]
fn fixed_width<'a, const OFFSETS_COUNT_RECORDS: bool, const KEY_LEN: u8>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let directory = Directory::of(View { bytes, plan })?;
    let widths =
        if KEY_LEN == 0 { plan.widths } else { Widths { key: Some(KEY_LEN), ..plan.widths } };
    or_slow_path(record::<OFFSETS_COUNT_RECORDS>(directory, key, widths), directory, key)
}

/// Looks a key up in an image whose keys and values have fixed widths, so that a region is only its
/// records. It is meant to be inlined where the `widths` are constants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn record<'a, const OFFSETS_COUNT_RECORDS: bool>(
    directory: Directory<'a>,
    key: &[u8],
    widths: Widths,
) -> Answer<'a> {
    let (Some(key_len), Some(value_len)) = (widths.key, widths.value) else {
        return Err(NeedsSlowPath);
    };
    let Some(query) = Integer::new(key, key_len as usize) else { return Ok(None) };
    let bucket = directory.bucket_for(directory.hash(query)?);
    if !bucket.admits() {
        return Ok(None);
    }
    bucket.prefetch_region::<3>();
    let len = key_len as u64 + value_len as u64;
    let unit = if OFFSETS_COUNT_RECORDS { OffsetUnit::Record { len } } else { OffsetUnit::Byte };
    let BucketWord { shape: Some(shape), region } = bucket.word(unit) else {
        return Err(NeedsSlowPath);
    };
    Ok(match directory.window(region.wrapping_add(shape.cell(bucket.fraction) as u64 * len)) {
        Some(record) if query.begins(record) => {
            record.split_at(key_len as usize).1.get(..value_len as usize)
        }
        _ => None,
    })
}

#[inline(always)]
fn or_slow_path<'a>(answer: Answer<'a>, directory: Directory<'a>, key: &[u8]) -> Option<&'a [u8]> {
    #[cold]
    #[inline(never)]
    fn slow_path<'a>(directory: Directory<'a>, key: &[u8]) -> Option<&'a [u8]> {
        let View { bytes, plan } = directory.view();
        regions::any_key(plan, bytes, key)
    }
    match answer {
        Ok(found) => found,
        Err(NeedsSlowPath) => slow_path(directory, key),
    }
}
