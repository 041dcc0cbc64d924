//! Building an image from files, from Python's objects or from Arrow data.

mod columns;
mod feed;
mod objects;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fks_compiler::cli::binding::{self, Options};
use fks_compiler::{Duplicates, Table};
use pyo3::prelude::*;
use pyo3_arrow::input::AnyArray;

use self::columns::Columns;
use self::feed::{Feed, Sink, Stop};
use self::objects::Objects;
use crate::error::exception;

/// The keys, the bytes and the duplicates that were dropped; the summary; and the warnings.
type Built = (u64, u64, u64, String, Vec<String>);

#[pyfunction]
pub fn build_from_files(
    py: Python<'_>,
    files: Vec<PathBuf>,
    output: PathBuf,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    py.detach(|| save(options.files(files), &output, &Raised::default()))
}

#[pyfunction]
pub fn build_from_objects(
    entries: &Bound<'_, PyAny>,
    output: PathBuf,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    let feed = Objects::new(entries, options.choices())?;
    entries.py().detach(|| save_fed(feed, options, &output))
}

#[pyfunction]
pub fn build_from_arrow(
    py: Python<'_>,
    table: AnyArray,
    output: PathBuf,
    options: Vec<String>,
) -> PyResult<Built> {
    let options = Options::parse(&options).map_err(exception)?;
    let feed = Columns::new(table.into_reader()?, options.choices())?;
    py.detach(|| save_fed(feed, options, &output))
}

fn save_fed(feed: impl Feed, options: Options, output: &Path) -> PyResult<Built> {
    let (raised, skipped) = (Raised::default(), Cell::new(0));
    let (shape, missing) = (feed.shape(), options.choices().missing);
    let table = options.stored((shape.key, shape.value), |push| {
        let mut sink = Sink::new(push, missing);
        let fed = feed.drain(&mut sink);
        skipped.set(sink.skipped);
        fed.map_err(|stop| match stop {
            Stop::Refused(error) => error,
            Stop::Raised(exception) => raised.keep(exception),
        })
    });
    let table = table.map_err(exception)?;
    let table = if shape.has_lists { table.duplicates(Duplicates::All) } else { table };
    let mut built = save(table, output, &raised)?;
    if skipped.get() > 0 {
        built.3.insert_str(0, &format!("{} skipped for a missing key or value\n", skipped.get()));
    }
    Ok(built)
}

fn save<'a>(table: Table<'a>, output: &Path, raised: &'a Raised) -> PyResult<Built> {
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
    let summary =
        table.save(output).map_err(|error| raised.0.take().unwrap_or_else(|| exception(error)))?;
    let warnings = summary.warnings().map(String::from).collect();
    let dropped = summary.duplicates_dropped();
    Ok((summary.keys(), summary.file_bytes(), dropped, summary.to_string(), warnings))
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
