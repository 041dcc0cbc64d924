//! The choices about a compact image that are made before any key is placed.

use fks_format::compact::{Compact, Offsets};
use fks_format::region::Boundary;
use fks_format::{Header, Types};

use crate::entries::Sizes;
use crate::settings::Settings;

/// The header of a compact image, without the fields that depend on the search.
#[derive(Clone, Copy)]
pub struct Outline {
    pub header: Header,
    /// The same value as `header.body`.
    pub layout: Compact,
}

/// The layout for entries with these `sizes`.
pub fn layout_for(types: Types, sizes: Sizes, settings: &Settings) -> Compact {
    let buckets = settings.buckets(sizes.entries);
    Compact::new(types, buckets, boundary(sizes), offsets(types, sizes, settings))
}

/// The smallest boundaries that nearly all buckets fit. The few others become wide buckets.
fn boundary(sizes: Sizes) -> Boundary {
    if sizes.are_few(sizes.long_records) {
        Boundary::One
    } else if sizes.are_few(sizes.very_long_records) {
        Boundary::Two
    } else {
        Boundary::Four
    }
}

/// The smallest offsets that nearly all buckets fit. The few others become far buckets.
fn offsets(types: Types, sizes: Sizes, settings: &Settings) -> Offsets {
    let is_mean_short = sizes.payload_bytes <= Sizes::KILOBYTE * u64::from(sizes.entries);
    // The positions of an ordered table lie between its regions, and are not whole records.
    if types.record_width().is_some() && sizes.entries > 0 && !settings.ordered {
        Offsets::Records
    } else if is_mean_short || sizes.are_few(sizes.kilobyte_records) {
        Offsets::Two
    } else {
        Offsets::Four
    }
}
