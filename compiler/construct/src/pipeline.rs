//! The FKS algorithm from end to end: draw a first-level function, find a second-level function for
//! each bucket, and draw again if the first level has too many collisions.
//!
//! The layouts are tried in turn. Each checks its own bounds, and refuses a table that it does not
//! suit or for which its search gives up. The compact layout refuses none. A keyless table has
//! only its own layout.

mod compact;
mod construction;
mod dense;
mod direct;
mod keyless;
mod schedule;

use fks_format::{Header, Layout};

use self::construction::Construction;
use crate::entries::Entries;
use crate::error::{BuildError, Refusal, Result};
use crate::item::EntryTypes;
use crate::search::RetryLimits;
use crate::settings::Layouts;
use crate::storage::Sink;

type Builder = fn(&mut Construction<'_>, &mut dyn Sink) -> Result<Header, Refusal>;

/// The layouts, in the order in which they are tried.
const LAYOUTS: [(Layout, Builder); 3] = [
    (Layout::Direct, direct::build),
    (Layout::Dense, dense::build),
    (Layout::Compact, compact::build),
];

/// Writes the image of `entries` to `sink`, and returns its header. `types` are those of what
/// was pushed. Under [`Duplicates::All`](crate::Duplicates::All), the values must be of a type that a
/// list can hold.
pub fn build(entries: Entries<'_>, types: &EntryTypes, sink: &mut dyn Sink) -> Result<Header> {
    build_within(RetryLimits::DEFAULT, entries, types, sink)
}

fn build_within(
    limits: RetryLimits,
    entries: Entries<'_>,
    types: &EntryTypes,
    sink: &mut dyn Sink,
) -> Result<Header> {
    let settings = entries.settings;
    let mut table = Construction::new(entries, types, limits)?;
    if let Layouts::Keyless(tag_bits) = settings.layouts {
        return keyless::build(&mut table, tag_bits, sink);
    }
    for (layout, build) in
        LAYOUTS.into_iter().filter(|&(layout, _)| settings.layouts.include(layout))
    {
        match build(&mut table, sink) {
            Ok(header) => return Ok(header),
            Err(Refusal::Failed(error)) => return Err(error),
            Err(Refusal::Unsuited(_)) if settings.layouts.has_fallback() => {}
            Err(Refusal::Unsuited(obstacle)) => {
                return Err(BuildError::Layout { layout, obstacle });
            }
        }
    }
    unreachable!("the last layout refuses no table")
}

#[cfg(test)]
mod tests;
