//! The crates' errors as Python's exceptions.

use std::fmt::Display;
use std::io;
use std::path::Path;

use fks_compiler::cli::binding::named;
use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;

pyo3::create_exception!(
    fks,
    Error,
    PyException,
    "Bad input, a bad option or a damaged image. The message gives the cause, the place and the remedy."
);

/// An `OSError` if a file is at fault, and otherwise an `Error`.
pub fn exception(error: impl std::error::Error) -> PyErr {
    let message = error.to_string();
    let Some(cause) = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()) else {
        return Error::new_err(message);
    };
    match cause.raw_os_error().filter(|_| cfg!(unix)) {
        // Python chooses the subclass by the number.
        Some(number) => PyOSError::new_err((number, message)),
        None => io::Error::new(cause.kind(), message).into(),
    }
}

/// For an error that does not know its image's path.
pub fn in_image(path: Option<&Path>, error: impl Display) -> PyErr {
    let place = path.map(|path| named(path) + ": ").unwrap_or_default();
    Error::new_err(format!("{place}{error}"))
}

/// For damage that shows only as a key or a value that cannot be what the header says.
#[cold]
pub fn damaged(path: Option<&Path>) -> PyErr {
    let help = "copy the image again, or build it again from its input";
    in_image(path, format_args!("damaged image: an entry cannot be read\n  help: {help}"))
}
