//! Lookups in the dense layout: test the bucket's filter, read its seed, and compare one cell.
//!
//! On a large table, most of the time is spent waiting for that cell. The processor overlaps the
//! waits of as many lookups as fit in its instruction window, so fewer instructions mean more
//! overlap. That is why a typed map inlines [`lookup`] for integers and short strings.

pub mod classes;
pub mod verify;

use fks_format::dense::LONGEST_KEY;
use fks_format::query::{IS_FIRMWARE, Integer, Query};
use fks_format::region::Record;
use fks_format::{Case, Header, fold, with_query};

use self::classes::{Classes, KeyKind, LONGEST_VALUE, compare};
use super::answer::{Answer, NeedsSlowPath};
use crate::opened::plan::{EXACT, FOLDED, Plan, Routine};
use crate::opened::view::View;

/// Looks `query` up. `value_len` is the layout's own, which a caller may have as a constant.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn lookup(
    classes: Classes<'_>,
    kind: KeyKind,
    query: impl Query,
    value_len: usize,
) -> Answer<&[u8]> {
    let hashed = classes.hash_query(query).ok_or(NeedsSlowPath)?;
    let Some(bucket) = classes.bucket(kind, hashed) else { return Ok(None) };
    // The filter only saves time, and the table of its masks has 4 KiB.
    if !IS_FIRMWARE && !bucket.admits() {
        return Ok(None);
    }
    let Some(window) = bucket.window() else { return Ok(None) };
    compare(window, query, value_len)
}

/// Names for the parameter `OVERFLOWS`. It is true if the table has the empty key or keys of over 128
/// bytes, which are kept in the overflow class.
const WITH_OVERFLOW: bool = true;
const NO_OVERFLOW: bool = false;

/// The routine for an image with this `header`.
#[inline]
pub(crate) const fn routine(header: &Header) -> Routine {
    let has_overflow = header.has_empty_key || header.records_end() > header.records_start();
    match (header.types.key_width(), header.case) {
        _ if header.record_len as usize > LONGEST_VALUE => any_key,
        (Some(_), _) => integer,
        (None, Case::Exact) if has_overflow => string::<EXACT, WITH_OVERFLOW>,
        (None, Case::Exact) => string::<EXACT, NO_OVERFLOW>,
        (None, _) if has_overflow => string::<FOLDED, WITH_OVERFLOW>,
        (None, _) => string::<FOLDED, NO_OVERFLOW>,
    }
}

/// The routine for integers of any width.
#[cfg_attr(target_os = "none", inline(always))]
#[cfg_attr(not(target_os = "none"), inline)]
fn integer<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let classes = Classes::of(View { bytes, plan })?;
    let query = Integer::new(key, plan.widths.key?.into())?;
    lookup(classes, KeyKind::Integer, query, classes.value_len()).ok()?
}

/// The routine for strings. It tests for 17 to 128 bytes first, because a typed map in exact case
/// answers most shorter keys inline. It refers only to the slow path that its table can need, so that
/// a `static` compiles no other.
#[cfg_attr(target_os = "none", inline(always))]
#[cfg_attr(not(target_os = "none"), inline)]
fn string<'a, const FOLDS: bool, const OVERFLOWS: bool>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (classes, case) = (Classes::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    // This lets the optimiser leave the hash of longer keys out of a `static` that has none.
    if IS_FIRMWARE
        && !OVERFLOWS
        && case != Case::Unicode
        && key.len() >= classes.layout().described().into()
    {
        return None;
    }
    let answer = with_query!(@longer key, case, query, lookup(classes, KeyKind::String, query, classes.value_len()), Err(NeedsSlowPath));
    match answer {
        Ok(found) => found,
        Err(NeedsSlowPath) if OVERFLOWS => any_key(plan, bytes, key),
        Err(NeedsSlowPath) if FOLDS && case == Case::Unicode => unicode(plan, bytes, key),
        Err(NeedsSlowPath) => None,
    }
}

/// The slow path for letters that need Unicode's table.
#[inline(never)]
fn unicode<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let (classes, mut buffers) = (Classes::of(View { bytes, plan })?, [[0; LONGEST_KEY]; 2]);
    let [own, stored] = &mut buffers;
    let folded = fold::within(key, plan.case, own)?;
    let hashed = with_query!(@string folded, Case::Exact, query, classes.hash_query(query), None)?;
    let Record { key, value } = classes.locate(KeyKind::String, hashed)?.record;
    if fold::within(key, plan.case, stored)? == folded { Some(value) } else { None }
}

/// The slow path of a table that has the empty key, or keys or records of over 128 bytes.
#[inline(never)]
fn any_key<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    Some(Classes::of(View { bytes, plan })?.find(key, plan.types)?.record.value)
}
