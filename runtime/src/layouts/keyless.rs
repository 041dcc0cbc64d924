//! Lookups in a keyless image: read the bucket's seed, and compare the tag in one cell.

pub mod tags;
pub mod verify;

use fks_format::keyless::{Digest, Values};
use fks_format::query::{Integer, Query};
use fks_format::{Case, Header, with_query};

use self::tags::Tags;
use super::answer::{Answer, NeedsSlowPath};
use crate::opened::plan::{EXACT, FOLDED, Plan, Routine};
use crate::opened::view::View;

/// Looks `query` up. `values` is the layout's own, which a caller may have as a constant.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn lookup(tags: Tags<'_>, query: impl Query, values: Values) -> Answer<&[u8]> {
    let digest = Digest::of_query(query, &tags.header.first_level).ok_or(NeedsSlowPath)?;
    Ok(tags.find(digest, values))
}

/// The routine for an image with this `header`.
#[inline]
pub(crate) const fn routine(header: &Header) -> Routine {
    match (header.types.key_width(), header.case) {
        (Some(_), _) => integer,
        (None, Case::Exact) => string::<EXACT>,
        (None, _) => string::<FOLDED>,
    }
}

/// The routine for integers of any width.
#[inline]
fn integer<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let (tags, query) =
        (Tags::of(View { bytes, plan })?, Integer::new(key, plan.widths.key?.into())?);
    lookup(tags, query, tags.layout.values).unwrap_or_else(|_| any_key(plan, bytes, key))
}

/// The routine for strings.
#[inline]
fn string<'a, const FOLDS: bool>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let (tags, case) = (Tags::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    let answer = with_query!(@forms Medium Short; key, case, query, lookup(tags, query, tags.layout.values), Err(NeedsSlowPath));
    answer.unwrap_or_else(|_| any_key(plan, bytes, key))
}

/// The slow path.
#[inline(never)]
fn any_key<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let tags = Tags::of(View { bytes, plan })?;
    tags.find(tags.digest(key, plan.types)?, tags.layout.values)
}
