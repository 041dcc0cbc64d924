//! Building a table in the direct layout, on one thread and in memory.

use fks_format::direct::{self, Direct, Word};
use fks_format::{Body, Header};

use super::construction::Construction;
use crate::entries::{Entry, Sizes};
use crate::error::{BuildError, Obstacle, Refusal};
use crate::layout::direct::Placed;
use crate::progress::Stage;
use crate::search;
use crate::storage::Sink;

/// The most bytes of words and cells for which the layout is chosen, which is about 4,000 short
/// keys. In a larger table, it loses more on misses than it gains on hits, because the other layouts
/// reject most misses with a small filter.
const MOST_CELL_BYTES: u64 = 128 << 10;

/// The most bytes of keys and values for which the layout is chosen. With more, reading them takes
/// longer than finding them. Within these limits, a build needs too little memory to count.
const MOST_PAYLOAD_BYTES: u64 = 512 << 10;

pub fn build(table: &mut Construction<'_>, sink: &mut dyn Sink) -> Result<Header, Refusal> {
    check_size(table)?;
    (table.entries.monitor)(Stage::Placing.at(0, 1))?;
    let (store, mut packed) = (&table.entries.store, Vec::new());
    for slice in store.slices(u64::MAX) {
        store.for_each(&slice, |entry| {
            if table.census.keeps(entry.index) {
                entry.pack(&mut packed);
            }
            Ok::<_, BuildError>(())
        })?;
    }
    let entries = Vec::from_iter(Entry::all(&packed));
    if !search::all_distinct(entries.iter().map(|entry| entry.hash).collect()) {
        table.take_census()?;
    }
    let placed = Placed::new(&entries, table.types, &table.attempt, table.entries.settings);
    let placed = placed.ok_or(Obstacle::SearchFailed)?;
    let search::Placement { first_level, draws, levels, tally, .. } = placed.placement;
    let buckets = levels.buckets(entries.len() as u32);
    let header = table.header(Body::Direct(placed.layout), buckets, first_level, draws);
    let (header, image) = placed.image(Header { tally, ..header }, &table.schema, &table.census);
    sink.clear()?;
    sink.write_at(0, &image)?;
    Ok(header)
}

/// Whether the layout is chosen never depends on a build's resources.
fn check_size(table: &Construction<'_>) -> Result<(), Obstacle> {
    let Sizes { entries, payload_bytes, .. } = table.census.sizes;
    let cell_bytes = u64::from(entries) * (u64::from(Direct::cell_len(table.types)) + Word::LEN);
    if cell_bytes <= MOST_CELL_BYTES && payload_bytes <= MOST_PAYLOAD_BYTES {
        return Ok(());
    }
    // A key can be stored twice, and folding can lengthen it by half. The tables that grow with the
    // cells are smaller than the cells and the words together.
    let longest_image = 3 * payload_bytes + 8 * cell_bytes;
    // The build holds the entries twice, an index of them, their folded keys, the heap and the image.
    let memory = 8 * payload_bytes + 4 * cell_bytes + 200 * u64::from(entries);
    let settings = table.entries.settings;
    if settings.layouts.has_fallback()
        || entries > direct::MAX_KEYS
        || longest_image > u32::MAX.into()
    {
        Err(Obstacle::TooLarge)
    } else if memory > settings.memory {
        Err(Obstacle::NeedsMemory(memory))
    } else {
        Ok(())
    }
}
