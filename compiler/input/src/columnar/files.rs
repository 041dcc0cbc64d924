//! Reading a Parquet or an Arrow file, or a folder of them, as one table.

mod batches;

use arrow_schema::Schema;
use fks_format::Type;
use fks_options::message::{Count, Quoted, display_path};
use fks_options::{Diagnostic, Format, Result, Side, Warning, pass, phrase};

use self::batches::Opened;
use super::partitions::{self, Part};
use super::selection::{RowOrder, Selection};
use super::table::TableReader;
use crate::columns::Chooser;
use crate::intake::{EntrySink, Intake};
use crate::log::{InputLog, Notes};
use crate::source::Input;

/// Passes the entries of one `input` to `intake`.
pub fn read_input<S: EntrySink>(
    input: Input<'_>,
    chooser: &mut Chooser,
    intake: &mut Intake<'_, S>,
    notes: &mut Notes,
) -> Result<()> {
    let (options, name) = (intake.options, input.name());
    let format = input.format(options);
    let (parts, first) = match input {
        Input::File(path) if path.is_file() || path.is_dir() => {
            let parts = Part::all_at(&path)?;
            let first =
                Opened::file(&parts.first().ok_or_else(|| empty_folder(&name))?.path, format)?;
            (parts, first)
        }
        stream => (Vec::new(), Opened::stream(stream.open_raw()?, &name, format)?),
    };
    let mut log = InputLog::new(name.clone(), first.format());
    let (stored, in_input) =
        (first.schema(), |error: Diagnostic| error.at(format_args!("in {name}")));
    let from_folders = parts
        .iter()
        .take(1)
        .flat_map(|part| &part.partitions)
        .filter(|(own, _)| stored.index_of(own).is_err());
    let from_folders =
        Vec::from_iter(from_folders.map(|(own, _)| partitions::field(own, &parts).into()));
    let schema = Schema::new_with_metadata(
        [&stored.fields()[..], &from_folders].concat(),
        stored.metadata().clone(),
    );

    let (rows, mut warnings) = (first.rows().filter(|_| parts.len() == 1), Vec::new());
    let selection =
        Selection::new(&schema, rows, chooser, options, &mut warnings).map_err(in_input)?;
    if parts.len() > 1 {
        log.assume(Count(parts.len() as u64, "file"));
    }
    log.assume(&selection.description);
    let (needed, chosen) = (
        Vec::from_iter(selection.needed.iter().map(|&at| (at, schema.field(at).name()))),
        selection.fields.clone(),
    );
    let mut reader = TableReader::new(intake, selection, Some(&name))?;
    let mut first = Some(first);
    for index in 0..parts.len().max(1) {
        let (part, is_first) = (parts.get(index), first.is_some());
        let file = first.take().map_or_else(|| Opened::file(&parts[index].path, format), Ok)?;
        let name = part.map_or(name.clone(), |part| display_path(&part.path));
        // The first file may have two columns of one name, and the others may have theirs in another order.
        let find = |&(at, name): &(usize, &String)| {
            if is_first {
                Some(at).filter(|&at| at < stored.fields().len())
            } else {
                file.schema().index_of(name).ok()
            }
        };
        let own = Vec::from_iter(needed.iter().map(find));
        let mut projection = Vec::from_iter(own.iter().flatten().copied());
        projection.sort_unstable();
        reader.start_file(&name);
        file.for_each_batch(&projection, options, &mut |batch| {
            let column = |(own, (_, column)): (&Option<usize>, &(usize, &String))| match own {
                Some(at) => {
                    Ok(batch.column(projection.partition_point(|other| other < at)).clone())
                }
                None => part
                    .and_then(|part| part.column(column, batch.num_rows()))
                    .ok_or_else(|| lacks(&name, column)),
            };
            reader.read(
                &own.iter().zip(&needed).map(column).collect::<Result<Vec<_>>>()?,
                batch.num_rows(),
                None,
            )
        })?;
    }
    warnings.extend(
        reader
            .finish(if parts.len() > 1 { RowOrder::Unknown } else { RowOrder::AsSaved })
            .map_err(in_input)?,
    );
    (log.entries, log.skipped_records) = (reader.entries, reader.skipped);
    notes.table_rows += reader.rows;
    for side in [Side::Key, Side::Value] {
        let columns = chosen[side as usize].iter().zip(intake.types[side as usize].types());
        let mut numbers = columns
            .filter(|(field, own)| own.width().is_some() && stored.index_of(field.name()).is_err());
        warnings.extend(numbers.find_map(|(field, _)| changed_folder(field.name(), &parts, side)));
    }
    log.warn_if_empty();
    notes
        .warnings
        .extend(warnings.into_iter().map(|warning| warning.about(&format!("in {name},"))));
    log.close(notes);
    Ok(())
}

fn changed_folder(column: &str, parts: &[Part], side: Side) -> Option<Warning> {
    let text = partitions::changed_by_number(column, parts)?;
    Some(Warning::new(
        format!(
            "the folder {} was read as a number",
            Quoted(format!("{column}={text}").as_bytes())
        ),
        phrase!("to keep its text, {}", pass(side.type_option().is(Type::Str))),
    ))
}

fn empty_folder(name: &str) -> Diagnostic {
    Diagnostic::input(
        format!("{name} is a folder with no {} or {} files", Format::Parquet, Format::Arrow),
        "give the files themselves",
    )
}

fn lacks(file: &str, column: &str) -> Diagnostic {
    let message = format!(
        "{file} has no column {}, as the first file of its folder has",
        Quoted(column.as_bytes())
    );
    Diagnostic::input(message, "give every file the same columns")
}
