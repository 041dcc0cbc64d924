//! Building an image from files, from Python's objects or from Arrow data.

mod choice;
mod columns;
mod feed;
mod objects;

use std::cell::Cell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use fks_compiler::cli::binding::{self, Options};
use fks_compiler::{Duplicates, Table};
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use self::choice::Wanted;
use self::columns::Columns;
use self::feed::{Feed, Sink, Stop};
use self::objects::Objects;
pub use self::objects::key_type_of;
use crate::error::exception;

/// A path, and for one shard of the folder there, its number and how many there are.
#[derive(FromPyObject)]
pub struct Output(PathBuf, Option<(u32, u32)>);

#[pyclass(frozen, get_all, module = "fks._native")]
pub struct Built {
    /// Those of the source, with any that were skipped or dropped.
    rows: u64,
    keys: u64,
    file_bytes: u64,
    duplicates_dropped: u64,
    /// That of a shard.
    fingerprint: u64,
    report: String,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn build_from_files(
    py: Python<'_>,
    files: Vec<PathBuf>,
    output: Output,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    py.detach(|| save(options.files(files), &output, &Raised::default()))
}

#[pyfunction]
pub fn build_from_objects(
    entries: &Bound<'_, PyAny>,
    output: Output,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    let feed = Objects::new(entries, options.choices())?;
    entries.py().detach(|| save_fed(feed, options, &output))
}

#[pyfunction]
pub fn build_from_arrow(
    parts: Bound<'_, PyIterator>,
    columns: Wanted,
    output: Output,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    let feed = Columns::new(&parts, &columns, options.choices())?;
    parts.py().detach(|| save_fed(feed, options, &output))
}

/// The positions among `names` of the keys and of the values.
#[pyfunction]
pub fn choose_columns(
    names: Vec<String>,
    columns: Wanted,
    options: Vec<String>,
) -> PyResult<(usize, Option<usize>)> {
    Ok(columns.positions(&names, &Options::parse(&options).map_err(exception)?.choices())?)
}

fn save_fed(feed: impl Feed, options: Options, output: &Output) -> PyResult<Built> {
    let (raised, counts) = (Raised::default(), Cell::new((0, 0)));
    let (shape, missing) = (feed.shape(), options.choices().missing);
    let table = options.stored((shape.key, shape.value), |push| {
        let mut sink = Sink::new(push, missing);
        let fed = feed.drain(&mut sink);
        counts.set((sink.entry, sink.skipped));
        fed.map_err(|stop| match stop {
            Stop::Refused(error) => error,
            Stop::Raised(exception) => raised.keep(exception),
        })
    });
    let table = table.map_err(exception)?;
    let table = if shape.has_lists { table.duplicates(Duplicates::All) } else { table };
    let (mut built, (rows, skipped)) = (save(table, output, &raised)?, counts.get());
    built.rows = rows;
    if skipped > 0 {
        built.report.insert_str(0, &format!("{skipped} skipped for a missing key or value\n"));
    }
    Ok(built)
}

fn save<'a>(table: Table<'a>, output: &Output, raised: &'a Raised) -> PyResult<Built> {
    /// Each look at the signals may have to wait for another thread's turn to end.
    const PATIENCE: Duration = Duration::from_millis(50);
    let mut looked = Instant::now();
    let table = binding::watched(table, move || {
        if looked.elapsed() > PATIENCE {
            Python::attach(|py| py.check_signals()).map_err(|signal| raised.keep(signal))?;
            looked = Instant::now();
        }
        Ok(())
    });
    let saved = match *output {
        Output(ref path, None) => table.save(path).map(|summary| (summary, 0)),
        Output(ref folder, Some((number, shards))) => {
            binding::save_shard(table, folder, number, shards)
        }
    };
    let (summary, fingerprint) =
        saved.map_err(|error| raised.0.take().unwrap_or_else(|| exception(error)))?;
    Ok(Built {
        rows: binding::entries(&summary),
        keys: summary.keys(),
        file_bytes: summary.file_bytes(),
        duplicates_dropped: summary.duplicates_dropped(),
        fingerprint,
        report: summary.to_string(),
        warnings: summary.warnings().map(String::from).collect(),
    })
}

/// An exception on its way through the compiler, which knows only its own errors.
#[derive(Default)]
struct Raised(Cell<Option<PyErr>>);

impl Raised {
    fn keep(&self, exception: PyErr) -> fks_compiler::Error {
        self.0.set(Some(exception));
        binding::bad_input("Python raised an exception", "", "")
    }
}
