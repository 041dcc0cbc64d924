//! Building an image from files, from Python's objects or from Arrow data.

mod choice;
mod columns;
mod feed;
mod objects;

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use fks_compiler::{Duplicates, Event, Table};
use fks_options::{Diagnostic, Group, Options, option};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};

use self::choice::WantedColumns;
use self::columns::Columns;
use self::feed::{Feed, Interruption, Receiver};
use self::objects::Objects;
pub use self::objects::key_type_of;
use crate::error::{raise, warn};
use crate::options::options_from;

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
    let (py, options) = (options.py(), options_from(options)?);
    py.detach(|| save(Table::from_files(files).with_options(options), &output, &Pending::default()))
}

#[pyfunction]
pub fn build_from_objects(
    entries: &Bound<'_, PyAny>,
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let options = options_from(options)?;
    let feed = Objects::new(entries, &options)?;
    entries.py().detach(|| save_feed(feed, options, &output))
}

#[pyfunction]
pub fn build_from_arrow(
    parts: Bound<'_, PyIterator>,
    columns: WantedColumns,
    output: Output,
    options: &Bound<'_, PyDict>,
) -> PyResult<Built> {
    let options = options_from(options)?;
    let feed = Columns::new(&parts, &columns, &options)?;
    parts.py().detach(|| save_feed(feed, options, &output))
}

/// The index among `names` of the keys, and of the values if there are any.
#[pyfunction]
pub fn choose_columns(
    names: Vec<String>,
    columns: WantedColumns,
    options: &Bound<'_, PyDict>,
) -> PyResult<(usize, Option<usize>)> {
    Ok(columns.choose(&names, &options_from(options)?)?)
}

fn save_feed(feed: impl Feed, mut options: Options, output: &Output) -> PyResult<Built> {
    reject_file_options(&options)?;
    let (pending, counts) = (Pending::default(), Cell::new((0, 0)));
    let (types, skips_missing) = (feed.types(), options.skips_missing());
    if types.has_lists {
        options.duplicates = Some(Duplicates::All);
    }
    let table = Table::from_stored(types.key, types.value, |push| {
        let mut receiver = Receiver::new(push, skips_missing);
        let drained = feed.drain(&mut receiver);
        counts.set((receiver.entry, receiver.skipped));
        drained.map_err(|interruption| match interruption {
            Interruption::Rejected(error) => error.into(),
            Interruption::Raised(exception) => {
                pending.set(Some(exception));
                Diagnostic::input("Python raised an exception", "see its traceback").into()
            }
        })
    });
    let mut built = save(table.with_options(options), output, &pending)?;
    let (rows, skipped) = counts.get();
    built.rows = rows;
    if skipped > 0 {
        built.report.insert_str(0, &format!("{skipped} skipped for a missing key or value\n"));
    }
    Ok(built)
}

/// Rejects the options that make sense only for a file.
fn reject_file_options(options: &Options) -> PyResult<()> {
    let is_for_files = |group| matches!(group, Group::Reading | Group::Columns);
    if options.given().any(|given| is_for_files(given.group) && given.name != option::MISSING) {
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
        rows: summary.entries(),
        keys: summary.keys(),
        file_bytes: summary.file_bytes(),
        duplicates_dropped: summary.duplicates_dropped(),
        fingerprint: summary.fingerprint(),
        report: summary.to_string(),
    })
}
