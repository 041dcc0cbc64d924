//! Converting Rust's errors into Python's exceptions.

use std::error::Error as _;
use std::fmt::Display;
use std::io;
use std::path::Path;

use fks_options::message::display_path;
use fks_options::{Diagnostic, FrontEnd, Warning, Worded};
use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;

pyo3::create_exception!(
    fks,
    Error,
    PyException,
    "Bad input, a bad option or a damaged image. The message gives the cause, the place and the remedy."
);

/// Converts an error of the runtime.
pub fn runtime_error(error: fks::Error) -> PyErr {
    with_cause(error.to_string(), error.source().and_then(|cause| cause.downcast_ref()))
}

/// Converts an error of the compiler, and words its remedy for Python.
pub fn raise(error: impl Into<Diagnostic>) -> PyErr {
    let diagnostic = error.into();
    with_cause(diagnostic.worded_for(FrontEnd::Python), diagnostic.io_error())
}

/// An `OSError` if the system is the `cause`, and otherwise an `fks.Error`.
fn with_cause(message: String, cause: Option<&io::Error>) -> PyErr {
    let Some(cause) = cause else { return Error::new_err(message) };
    match cause.raw_os_error().filter(|_| cfg!(unix)) {
        // Python chooses the subclass by the number.
        Some(number) => PyOSError::new_err((number, message)),
        None => io::Error::new(cause.kind(), message).into(),
    }
}

/// The exception for an `error` in an image, with the path of the image in front.
pub fn in_image(path: Option<&Path>, error: impl Display) -> PyErr {
    let place = path.map(|path| display_path(path) + ": ").unwrap_or_default();
    Error::new_err(format!("{place}{error}"))
}

/// The exception for a key or a value that is not of the type that the header gives.
#[cold]
pub fn damaged(path: Option<&Path>) -> PyErr {
    let help = "copy the image again, or build it again from its input";
    in_image(path, format_args!("damaged image: an entry cannot be read\n  help: {help}"))
}

/// Issues an `fks.InputWarning`. That raises an exception if warnings have been turned into errors.
pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    py.import("fks._warnings")?.call_method1("warn", (message,)).map(drop)
}

/// Issues each of the compiler's `warnings`, with its remedy worded for Python.
pub fn warn_of(warnings: impl IntoIterator<Item = Warning>) -> PyResult<()> {
    let issue = |one: Warning| Python::attach(|py| warn(py, &one.worded_for(FrontEnd::Python)));
    warnings.into_iter().try_for_each(issue)
}
