//! Building a table in the dense layout. Each thread solves one part of a class at a time. No byte of
//! the image depends on the number of threads, or on the memory that they have.

use fks_format::dense::{ClassId, Hashed, Margins};
use fks_format::{Body, Header};

use super::construction::Construction;
use super::schedule::{PartSchedule, Schedule};
use crate::entries::{ClassSizes, Entries, Part};
use crate::error::{Abort, Obstacle, Refusal};
use crate::layout::dense::{CellWindow, Outline, SolvedPart, Writer};
use crate::parallel;
use crate::progress::Stage;
use crate::search::{PartShape, SeedSearch};
use crate::storage::Sink;

/// The layout is chosen if at most one key in this many overflows. Such a key takes 12 more bytes,
/// and its lookup waits for memory twice.
const KEYS_PER_OVERFLOW: u32 = 8;

pub fn build(table: &mut Construction<'_>, sink: &mut dyn Sink) -> Result<Header, Refusal> {
    let margins = Margins::of(table.types, table.record_len, table.entries.settings.ordered);
    let margins = margins.ok_or(Obstacle::VaryingValues(table.types.value))?;
    let Schedule { slices, threads } = table.schedule();
    let sizes = ClassSizes::count(&mut table.entries, &table.census, &slices, threads)?;
    let has_many_long_keys = table.types.key_width().is_none()
        && sizes.of(ClassId::OVERFLOW).keys
            > table.census.sizes.entries.div_ceil(KEYS_PER_OVERFLOW);
    if has_many_long_keys && table.entries.settings.layouts.has_fallback() {
        return Err(Obstacle::TooLarge.into());
    }
    let draws = table.attempt.limits.dense_draws;
    let header =
        table.try_dense_draws(draws, |table, draw| try_draw(table, draw, margins, &sizes, sink))?;
    Ok(header.ok_or(Obstacle::SearchFailed)?)
}

fn try_draw(
    table: &mut Construction<'_>,
    draw: u32,
    margins: Margins,
    sizes: &ClassSizes,
    sink: &mut dyn Sink,
) -> Result<Header, Abort> {
    let function = table.attempt.draws.dense(draw);
    let (key_type, case) = (table.types.key, table.entries.settings.case);
    let hashed = |key: &[u8]| Hashed::new(key, key_type, case, &function);
    let parts = table.entries.divide(hashed, sizes, &table.census)?;
    let outline = Outline::new(table.types, margins, sizes, &parts);
    let mut header =
        table.header(Body::Dense(outline.layout), outline.layout.buckets(), function, draw);
    // If any record has null bits, all of them get some.
    let key_bytes = parts.last().map_or(0, |part| part.key_bytes.end);
    header.payload_bytes = key_bytes + u64::from(header.keys) * u64::from(margins.value);
    header.record_len = table.record_len;
    let Entries { ref store, settings, ref mut monitor, .. } = table.entries;
    let (order, limits) = (settings.ordered.then_some(&table.census), table.attempt.limits);
    let PartSchedule { threads, window_bytes } =
        PartSchedule::new(&outline.classes, store, settings);

    let solve =
        |search: &mut SeedSearch, number: &usize| -> Result<(SolvedPart<'_>, CellWindow), Abort> {
            let part: &Part = &parts[*number];
            search.load(part, store)?;
            let shape = PartShape::new(*outline.class_of(part), part.number);
            let seeds = search.run(shape, limits.evictions(part.keys))?;
            let solved = SolvedPart::new(part, seeds, search.filters(shape), &outline, store)?;
            let first_window = solved.cell_window(0, window_bytes, order)?;
            Ok((solved, first_window))
        };
    let (mut writer, mut keys_done) = (Writer::new(sink, header, &outline, settings)?, 0);
    parallel::in_order(
        &Vec::from_iter(0..parts.len()),
        threads,
        solve,
        |_, (solved, mut window)| {
            monitor(Stage::Placing.at(keys_done, header.keys.into()))?;
            keys_done += u64::from(solved.part.keys);
            writer.start_part(&solved)?;
            writer.append_cells(&solved, &window)?;
            while window.next < solved.cells() {
                window = solved.cell_window(window.next, window_bytes, order)?;
                writer.append_cells(&solved, &window)?;
            }
            Ok(())
        },
    )?;
    Ok(writer.finish(&table.schema)?)
}
