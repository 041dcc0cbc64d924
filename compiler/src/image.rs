//! Laying out solved buckets as the bytes of an image. A direct image is small, and is made in one
//! step. A compact image is streamed: threads lay out pieces, and a writer puts them in order.

pub mod direct;
mod piece;
mod sink;
mod writer;

use fks_format::compact::{Compact, Offsets};
use fks_format::region::Boundary;
use fks_format::{Body, FirstLevel, Header, Types, bounds::Tally};

pub use piece::Piece;
pub use sink::Sink;
pub use writer::Writer;

use crate::entries::Sizes;
use crate::options::Building;

/// A compact image as far as it is known before any bucket is solved.
#[derive(Clone, Copy)]
pub struct Outline {
    pub header: Header,
    /// The header's body.
    pub layout: Compact,
}

impl Outline {
    /// The outline for entries with these `sizes`, under first-level function number `draw`.
    pub fn new(
        types: Types,
        sizes: Sizes,
        first_level: FirstLevel,
        draw: u32,
        options: &Building,
    ) -> Self {
        let (keys, buckets) = (sizes.entries, options.buckets(sizes.entries));
        let layout = Compact::new(types, buckets, boundary(sizes), offsets(types, sizes, options));
        let header = Header {
            body: Body::Compact(layout),
            ordered: options.ordered,
            has_empty_key: sizes.has_empty_key,
            types,
            case: options.case,
            file_bytes: 0,
            keys,
            buckets,
            payload_bytes: sizes.payload_bytes,
            tally: Tally::default(),
            draws: draw,
            first_level,
            checksum: 0,
        };
        Self { header, layout }
    }
}

/// The smallest boundaries that few buckets will outgrow. Those that do become wide.
fn boundary(sizes: Sizes) -> Boundary {
    if sizes.are_few(sizes.long_records) {
        Boundary::One
    } else if sizes.are_few(sizes.very_long_records) {
        Boundary::Two
    } else {
        Boundary::Four
    }
}

/// The smallest offsets that few buckets will outgrow. Those that do become far.
fn offsets(types: Types, sizes: Sizes, options: &Building) -> Offsets {
    let is_mean_short = sizes.payload_bytes <= Sizes::KILOBYTE * u64::from(sizes.entries);
    // The positions of an ordered table lie between its regions, and are not whole records.
    if types.record_width().is_some() && sizes.entries > 0 && !options.ordered {
        Offsets::Records
    } else if is_mean_short || sizes.are_few(sizes.kilobyte_records) {
        Offsets::Two
    } else {
        Offsets::Four
    }
}
