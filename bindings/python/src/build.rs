//! Building an image from files, from Python's objects or from Arrow data.

mod form;
mod intake;
mod interruption;
pub mod kinds;
mod objects;
mod tables;

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use fks::Type;
use fks_compiler::{Event, Table};
use fks_input::Input;
use fks_input::columnar::choose_in_frame;
use fks_options::{Diagnostic, Format, Group, Options, option};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};

use self::form::{Fields, Form};
use self::intake::{Counts, Intake};
use self::interruption::Interruption;
use self::objects::Objects;
use self::tables::{Batches, Chosen};
use crate::error::{raise, warn, warn_of};
use crate::options::{options_from, table_options_from};

/// The path to write. To write one shard of a folder, it is followed by the number of the shard and
/// the number of shards.
#[derive(FromPyObject)]
pub struct Output(PathBuf, Option<(u32, u32)>);

/// The result of a build.
#[pyclass(frozen, get_all, module = "fks._native")]
pub struct Built {
    /// The rows of the source, including any that were skipped or dropped.
    rows: u64,
    keys: u64,
    file_bytes: u64,
    duplicates_dropped: u64,
    fingerprint: u64,
    report: String,
}

#[pyfunction]
pub fn build_from_files(
    files: Vec<PathBuf>,
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let (py, for_text) = (options.py(), options_from(options)?);
    let format = |path: &PathBuf| Input::File(path.clone()).format(&for_text);
    let are_tables =
        files.iter().map(format).all(|own| matches!(own, Format::Parquet | Format::Arrow));
    let options = if are_tables { table_options_from(options)? } else { for_text };
    py.detach(|| save(Table::from_files(files).with_options(options), &output, &Pending::default()))
}

/// If the entries come from a frame, `columns` has the name and perhaps the type of each column of the
/// keys, and the same for the values.
#[pyfunction]
pub fn build_from_objects(
    entries: &Bound<'_, PyAny>,
    columns: [Vec<(String, Option<String>)>; 2],
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let (py, options) = (entries.py(), options_from(options)?);
    let is_mapping = entries.is_instance(&py.import("collections.abc")?.getattr("ItemsView")?)?;
    let (entries, columns) = (entries.try_iter()?.unbind(), columns.map(Fields::of_columns));
    save_entries(py, options, &output, |intake, options| {
        Objects::new(Form::new(columns, is_mapping, options), options, intake).read(&entries)
    })
}

#[pyfunction]
pub fn build_from_arrow(
    parts: Bound<'_, PyIterator>,
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let (py, options) = (options.py(), table_options_from(options)?);
    let chosen = Chosen::in_parts(&parts, &options)?;
    save_entries(py, options, &output, |intake, _| chosen.read(intake))
}

#[pyfunction]
pub fn build_from_batches(
    table: Batches<'_>,
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let (py, options) = (options.py(), table_options_from(options)?);
    let chosen = Chosen::in_batches(table, &options)?;
    save_entries(py, options, &output, |intake, _| chosen.read(intake))
}

/// The indices among `names` of the columns of the keys, and of the values. The first `levels` of the
/// names are those of a pandas index.
#[pyfunction]
pub fn choose_columns(
    names: Vec<String>,
    levels: usize,
    options: &Bound<'_, PyDict>,
) -> PyResult<[Vec<usize>; 2]> {
    let (options, mut warnings) = (table_options_from(options)?, Vec::new());
    options.check().map_err(raise)?;
    let chosen = choose_in_frame(&names, levels, &options, &mut warnings).map_err(raise)?;
    warn_of(warnings).map(|()| chosen)
}

/// Builds an image of the entries that `read` passes to an intake. Other Python threads can run meanwhile.
fn save_entries(
    py: Python<'_>,
    options: Options,
    output: &Output,
    read: impl FnOnce(&mut Intake<'_, '_>, &Options) -> Result<Counts, Interruption> + Send,
) -> PyResult<Built> {
    reject_file_options(&options)?;
    py.detach(|| {
        let (pending, counts) = (Pending::default(), Cell::default());
        let table = Table::from_function(|sink, options| {
            let mut intake = Intake::new(options, sink);
            counts.set(read(&mut intake, options).map_err(|interruption| match interruption {
                Interruption::Rejected(error) => error,
                Interruption::Raised(exception) => {
                    pending.set(Some(exception));
                    Diagnostic::input("Python raised an exception", "see its traceback")
                }
            })?);
            intake.finish(Type::Str)
        });
        let mut built = save(table.with_options(options), output, &pending)?;
        let Counts { rows, skipped } = counts.get();
        built.rows = rows;
        if skipped > 0 {
            built.report.insert_str(0, &format!("{skipped} skipped for a missing key or value\n"));
        }
        Ok(built)
    })
}

/// Rejects the options that make sense only for a file.
fn reject_file_options(options: &Options) -> PyResult<()> {
    let is_for_files = |group| matches!(group, Group::Reading | Group::Columns);
    let others = [option::MISSING, option::KEY, option::VALUE];
    if options.given().any(|given| is_for_files(given.group) && !others.contains(&given.name)) {
        let message = "an option says how to read a file, and these entries are not in one";
        return Err(raise(Diagnostic::options(
            message,
            "leave it out, or give the path of the file",
        )));
    }
    Ok(())
}

/// An exception that has stopped the build. It waits here, because the compiler can return only its
/// own errors.
type Pending = Cell<Option<PyErr>>;

fn save<'a>(table: Table<'a>, output: &Output, pending: &'a Pending) -> PyResult<Built> {
    /// Checking for signals may have to wait for another Python thread, so it is not done more often.
    const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
    let mut last_check = Instant::now();
    let table = table.watch(move |event| {
        if matches!(event, Event::Progress(_)) && last_check.elapsed() < SIGNAL_INTERVAL {
            return ControlFlow::Continue(());
        }
        // Whatever can raise an exception happens here, while the old image is still in place.
        let checked = Python::attach(|py| match event {
            Event::Warning(message) => warn(py, message),
            _ => py.check_signals(),
        });
        last_check = Instant::now();
        checked.map_or_else(
            |exception| {
                pending.set(Some(exception));
                ControlFlow::Break(())
            },
            ControlFlow::Continue,
        )
    });
    let saved = match *output {
        Output(ref path, None) => table.save(path),
        Output(ref folder, Some((number, shards))) => table.save_shard(folder, number, shards),
    };
    let summary = saved.map_err(|error| pending.take().unwrap_or_else(|| raise(error)))?;
    Ok(Built {
        rows: if summary.table_rows() > 0 { summary.table_rows() } else { summary.entries() },
        keys: summary.keys(),
        file_bytes: summary.file_bytes(),
        duplicates_dropped: summary.duplicates_dropped(),
        fingerprint: summary.fingerprint(),
        report: summary.to_string(),
    })
}
