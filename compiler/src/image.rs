//! Laying out solved buckets as the bytes of an image.

mod piece;
mod writer;

use fks_format::bounds::Tally;
use fks_format::bucket::Word;
use fks_format::region::{Boundary, Layout};
use fks_format::{FirstLevel, Header, hint};

pub use piece::Piece;
pub use writer::{Sink, Writer};

use crate::entries::Sizes;
use crate::options::Building;
use crate::search::Attempt;

/// The header as far as it is known before any bucket is solved, with the least unit that may do.
pub fn plan(
    layout: Layout,
    sizes: Sizes,
    first_level: FirstLevel,
    attempt: &Attempt,
    options: &Building,
) -> Header {
    let (keys, buckets) = (sizes.entries, options.buckets(sizes.entries));
    let boundary = boundary(sizes);
    let positions = if options.ordered { 4 * u64::from(keys) } else { 0 };
    let tables = if layout.record_width().is_some() { 0 } else { layout.table_len(keys, boundary) };
    let least_bytes = Word::address(buckets) + sizes.payload_bytes + tables + positions;
    let unit = least_bytes.div_ceil(u64::from(attempt.caps.offset) + 1).next_power_of_two();
    Header {
        ordered: options.ordered,
        has_empty_key: sizes.has_empty_key,
        hinted: keys > attempt.caps.unhinted_keys && hints_pay(sizes, buckets),
        layout,
        case: options.case,
        boundary,
        unit_log2: unit.ilog2() as u8,
        file_bytes: 0,
        keys,
        buckets,
        payload_bytes: sizes.payload_bytes,
        tally: Tally::default(),
        draws: attempt.draw,
        first_level,
        checksum: 0,
    }
}

/// Whether records are short enough for a hint to find them, and hints cost at most a fifth of a
/// byte for each key, as they do but at the lowest loads.
fn hints_pay(sizes: Sizes, buckets: u32) -> bool {
    let (keys, hint_bytes) =
        (u64::from(sizes.entries), u64::from(hint::count(buckets)) * hint::LEN);
    sizes.payload_bytes <= 256 * keys && hint_bytes <= keys / 5 + 2 * hint::LEN
}

/// The smallest boundaries that few buckets will outgrow. Those that do become wide.
fn boundary(sizes: Sizes) -> Boundary {
    let few = sizes.entries / 64;
    if sizes.long_records <= few {
        Boundary::One
    } else if sizes.very_long_records <= few {
        Boundary::Two
    } else {
        Boundary::Four
    }
}
