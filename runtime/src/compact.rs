//! Lookups in the compact layout: test the bucket's filter, find the cell, compare one key.
//!
//! On a large table the time goes in waiting for memory, and the processor overlaps the waits of as
//! many lookups as fit in its window of instructions. So each routine is as short as its table
//! allows, and leaves far buckets and unusual keys to the general code in `regions.rs`.

mod directory;
mod verify;

use fks_format::compact::{Compact, Offsets, StoredWord};
use fks_format::query::{Integer, Medium, Query, Short, Tiny};
use fks_format::region::Boundary;
use fks_format::{Body, Case, Family, Header, TAIL, wire};

use self::directory::Directory;
pub(crate) use self::verify::structure;
use crate::prefetch::prefetch_around;
use crate::regions;
use crate::view::{Answer, Contents, NeedsSlowPath, Plan, Routine, View, Widths};

/// The routine for a table in this `layout`. In the routines, `BOUNDARY` is the size of a boundary
/// in bytes, and `FIXED` says that all values have one width.
#[inline]
pub(crate) const fn routine(
    layout: &Compact,
    family: Family,
    widths: Widths,
    case: Case,
) -> Routine {
    const fn by_key<const BOUNDARY: usize, const FIXED: bool>(
        widths: Widths,
        case: Case,
    ) -> Routine {
        match (widths.key, case) {
            (Some(_), _) => integer::<BOUNDARY>,
            (None, Case::Exact) => string::<BOUNDARY, FIXED, false>,
            (None, _) => string::<BOUNDARY, FIXED, true>,
        }
    }
    match (layout.offsets(), layout.boundary(), widths.key, widths.value) {
        (Offsets::Records, ..) => any_fixed_record::<true>,
        (Offsets::Two, _, Some(_), Some(_)) => any_fixed_record::<false>,
        (_, _, None, _) if matches!(family, Family::Polynomial) => regions::any_key,
        (Offsets::Two, Boundary::One, _, Some(_)) => by_key::<1, true>(widths, case),
        (Offsets::Two, Boundary::One, _, None) => by_key::<1, false>(widths, case),
        (Offsets::Two, Boundary::Two, _, Some(_)) => by_key::<2, true>(widths, case),
        (Offsets::Two, Boundary::Two, _, None) => by_key::<2, false>(widths, case),
        // Records of kilobytes take longer to read than any routine takes to find them.
        _ => regions::any_key,
    }
}

/// The cell that a lookup has to read.
struct Target {
    anchor: u64,
    /// From the anchor to the region, in the unit of the table's offsets.
    offset: u64,
    cell: usize,
}

/// The cell of `query`, unless its bucket's filter rules it out. It asks for `LINES` cache lines
/// around the place where the region is likely to be.
#[inline(always)]
fn locate<const LINES: u64>(
    view: View<'_>,
    query: impl Query,
    offsets: Offsets,
) -> Result<Option<Target>, NeedsSlowPath> {
    let Contents::File(Header { body: Body::Compact(layout), first_level, .. }) =
        &view.plan.contents
    else {
        return Err(NeedsSlowPath);
    };
    let Some(directory) = Directory::new(view.bytes, layout, offsets) else {
        return Err(NeedsSlowPath);
    };
    let Some(hash) = query.hash(first_level, Family::Compact) else { return Err(NeedsSlowPath) };
    let (bucket, fraction) = directory.bucket(hash);
    if !bucket.filter().admits(fraction) {
        return Ok(None);
    }
    // The anchors are few enough to stay in the cache, so the region is on its way before the word
    // has arrived.
    let (anchor, guess) = bucket.anchor_and_guess();
    prefetch_around::<LINES>(view.bytes, guess);
    match bucket.word() {
        StoredWord::Near { shape, offset } => {
            Ok(Some(Target { anchor, offset, cell: shape.cell(fraction) as usize }))
        }
        StoredWord::Far { .. } => Err(NeedsSlowPath),
    }
}

/// The lookup in regions that have boundaries.
#[cfg_attr(not(debug_assertions), inline(always))]
fn bounded<'a, const BOUNDARY: usize, const FIXED: bool>(
    view: View<'a>,
    query: impl Query,
) -> Answer<'a> {
    let target = if BOUNDARY == 1 {
        locate::<4>(view, query, Offsets::Two)?
    } else {
        locate::<6>(view, query, Offsets::Two)?
    };
    let Some(Target { anchor, offset, cell }) = target else { return Ok(None) };
    let region = anchor.wrapping_add(offset);
    match value_in::<BOUNDARY, FIXED>(view, region, cell, query) {
        // Even ASCII can be spelled otherwise: the Kelvin sign folds to `k`.
        None if query.case() == Case::Unicode => Err(NeedsSlowPath),
        found => Ok(found),
    }
}

/// The value in a `cell` of the region that starts at `region`, if the cell's key is `query`.
#[inline(always)]
fn value_in<'a, const BOUNDARY: usize, const FIXED: bool>(
    view: View<'a>,
    region: u64,
    cell: usize,
    query: impl Query,
) -> Option<&'a [u8]> {
    // The tail puts this many bytes after the start of any region. They hold its boundaries, and
    // its records too if a boundary is one byte, so one check of bounds covers them all.
    let start = usize::try_from(region).ok()?;
    let rest =
        view.bytes.get(start..).filter(|_| start <= view.bytes.len().saturating_sub(TAIL.len()))?;
    let table: &[u8; TAIL.len()] = rest.first_chunk()?;
    let records = if BOUNDARY == 1 { table } else { rest };
    let (key, value) = if FIXED {
        let [start, end] = wire::numbers::<BOUNDARY, 2>(table, (BOUNDARY * (cell % 64)) as u64)?;
        let len = query.key_len() + view.plan.widths.value? as usize;
        if start as usize + len != end as usize {
            return None;
        }
        records.get(start as usize..start as usize + len)?.split_at_checked(query.key_len())?
    } else {
        let [start, middle, end] =
            wire::numbers::<BOUNDARY, 3>(table, (2 * BOUNDARY * (cell % 64)) as u64)?;
        if start as usize + query.key_len() != middle as usize {
            return None;
        }
        records.get(start as usize..end as usize)?.split_at_checked(query.key_len())?
    };
    if query.matches(key) { Some(value) } else { None }
}

/// The lookup where keys and values have fixed widths, so that a region is only its records. It is
/// made to be inlined where the `widths` are constants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn fixed_record<'a, const OFFSETS_COUNT_RECORDS: bool>(
    view: View<'a>,
    key: &[u8],
    widths: Widths,
) -> Answer<'a> {
    let (Some(key_width), Some(value_width)) = (widths.key, widths.value) else {
        return Err(NeedsSlowPath);
    };
    let Some(query) = Integer::new(key, key_width as usize) else { return Ok(None) };
    let offsets = if OFFSETS_COUNT_RECORDS { Offsets::Records } else { Offsets::Two };
    let Some(Target { anchor, offset, cell }) = locate::<3>(view, query, offsets)? else {
        return Ok(None);
    };
    let width = key_width as u64 + value_width as u64;
    let unit = if OFFSETS_COUNT_RECORDS { width } else { 1 };
    let start = anchor.wrapping_add(offset * unit + cell as u64 * width);
    let Some(record) = wire::array::<16>(view.bytes, start) else { return Ok(None) };
    Ok(match record.split_at_checked(key_width as usize) {
        Some((stored, rest)) if query.matches(stored) => rest.get(..value_width as usize),
        _ => None,
    })
}

#[inline]
fn any_fixed_record<'a, const OFFSETS_COUNT_RECORDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let answer = fixed_record::<OFFSETS_COUNT_RECORDS>(View { bytes, plan }, key, plan.widths);
    answer.unwrap_or_else(|_| slow_path(plan, bytes, key))
}

/// The routine for integer keys whose values vary in width.
#[inline]
fn integer<'a, const BOUNDARY: usize>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let query = Integer::new(key, plan.widths.key?.into())?;
    bounded::<BOUNDARY, false>(View { bytes, plan }, query)
        .unwrap_or_else(|_| slow_path(plan, bytes, key))
}

/// The routine for strings. Keys of 4 to 16 bytes need the fewest registers, so they have a function
/// to themselves.
#[inline]
fn string<'a, const BOUNDARY: usize, const FIXED: bool, const FOLDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let Some(query) = Short::new(key, plan.case_if::<FOLDS>()) else {
        return other_string::<BOUNDARY, FIXED, FOLDS>(plan, bytes, key);
    };
    bounded::<BOUNDARY, FIXED>(View { bytes, plan }, query)
        .unwrap_or_else(|_| slow_path(plan, bytes, key))
}

#[inline(never)]
fn other_string<'a, const BOUNDARY: usize, const FIXED: bool, const FOLDS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (view, case) = (View { bytes, plan }, plan.case_if::<FOLDS>());
    let answer = if let Some(query) = Medium::new(key, case) {
        bounded::<BOUNDARY, FIXED>(view, query)
    } else if let Some(query) = Tiny::new(key, case) {
        bounded::<BOUNDARY, FIXED>(view, query)
    } else {
        Err(NeedsSlowPath)
    };
    answer.unwrap_or_else(|_| slow_path(plan, bytes, key))
}

#[cold]
#[inline]
fn slow_path<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    regions::any_key(plan, bytes, key)
}
