//! The native half of the Python package. It converts values at the boundary, and leaves all other
//! work to the fks crates.

#[cfg(target_endian = "big")]
compile_error!("Arrow's numbers are taken to be little-endian, as an image's are");

mod arrow;
mod build;
mod cursor;
mod error;
mod image;
mod notation;
mod object;
mod options;
mod shards;
mod source;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrow::Column,
        build::{
            Built, build_from_arrow, build_from_batches, build_from_files, build_from_objects,
            choose_columns,
        },
        error::Error,
        image::{Keys, Values},
        shards::{commit, shard_of_column, shard_of_key},
        source::Source,
    };

    /// Runs the `fks` command, and gives its exit status.
    #[pyfunction]
    fn command(words: Vec<OsString>) -> u8 {
        fks_compiler::cli::run(&words)
    }
}
