//! Building a keyless table. It is a dense table of one class, and is solved in the same way.

use fks_format::dense::{ClassId, Hashed, Margins};
use fks_format::keyless::{Digest, Keyless, TagBits, Values};
use fks_format::{Body, Header};

use super::construction::Construction;
use super::schedule::PartSchedule;
use crate::entries::{ClassSizes, Entries};
use crate::error::{Abort, BuildError, Level, Result};
use crate::layout::dense::counts_for;
use crate::layout::keyless::{TaggedPart, Writer, heap_spans};
use crate::parallel;
use crate::progress::Stage;
use crate::search::{PartShape, SeedSearch};
use crate::storage::Sink;

/// No other layout can be keyless, so this search ends in an error if it gives up.
pub fn build(
    table: &mut Construction<'_>,
    tag_bits: TagBits,
    sink: &mut dyn Sink,
) -> Result<Header> {
    let draws = 2 * table.attempt.limits.dense_draws;
    let header =
        table.try_dense_draws(draws, |table, draw| try_draw(table, draw, tag_bits, sink))?;
    header.ok_or(BuildError::NoFunction { level: Level::First, draws })
}

fn try_draw(
    table: &mut Construction<'_>,
    draw: u32,
    tag_bits: TagBits,
    sink: &mut dyn Sink,
) -> Result<Header, Abort> {
    let (function, keys) = (table.attempt.draws.keyless(draw), table.census.sizes.entries);
    let (key_type, case) = (table.types.key, table.entries.settings.case);
    let hashed = |key: &[u8]| Hashed {
        class: ClassId(0),
        hash: Digest::new(key, key_type, case, &function).hash,
    };
    let parts = table.entries.divide(hashed, &ClassSizes::one(keys, 0), &table.census)?;

    let counts = counts_for(&parts);
    let spans = heap_spans(&parts, &counts);
    let (values, payload_bytes) = match Margins::of(table.types, table.record_len, false) {
        Some(Margins { value, .. }) => (Values::InCells(value), u64::from(keys) * u64::from(value)),
        None => (
            Values::in_heap(spans.last().map_or(0, |span| span.end)),
            parts.iter().map(|part| part.value_bytes).sum(),
        ),
    };
    let layout = Keyless::new(counts, values, tag_bits);
    let header = table.header(Body::Keyless(layout), counts.buckets, function, draw);
    let header = Header { payload_bytes, record_len: table.record_len, ..header };

    let (limits, Entries { store, settings, monitor, .. }) =
        (table.attempt.limits, &mut table.entries);
    let PartSchedule { threads, window_bytes } =
        PartSchedule::new(&[layout.class], store, settings);
    let solve = |search: &mut SeedSearch, &number: &usize| {
        let part = &parts[number];
        search.load(part, store)?;
        let seeds =
            search.run(PartShape::new(layout.class, part.number), limits.evictions(part.keys))?;
        let solved = TaggedPart::new(part, seeds, spans[number].start, (&header, &layout), store)?;
        let first_window = solved.window(0, window_bytes)?;
        Ok::<_, Abort>((solved, first_window))
    };
    let mut writer =
        Writer::new(sink, header, &layout, spans.last().map_or(0, |span| span.end), settings)?;
    parallel::in_order(
        &Vec::from_iter(0..parts.len()),
        threads,
        solve,
        |number, (solved, window)| {
            monitor(
                Stage::Placing
                    .at(number as u64 * u64::from(keys) / parts.len() as u64, keys.into()),
            )?;
            writer.write_part(&solved, window, window_bytes)
        },
    )?;
    Ok(writer.finish(&table.schema)?)
}
