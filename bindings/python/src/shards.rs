//! Routing keys to shards, and committing a folder.

use std::borrow::Borrow;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::Int32Array;
use fks::Type;
use fks_compiler::cli::binding::{self, Options};
use pyo3::prelude::*;

use crate::arrow::Column;
use crate::build::key_type_of;
use crate::error::{Error, exception};
use crate::object::encode;

#[pyfunction]
pub fn shard_of_key(
    key: &Bound<'_, PyAny>,
    shards: u32,
    options: Vec<String>,
) -> PyResult<Option<u32>> {
    let options = Options::parse(&options).map_err(exception)?;
    let stored = match options.choices().key_type {
        Some(stored) => stored,
        None if key.is_none() => Type::Str,
        None => key_type_of(key)?,
    };
    let route = options.router(stored, shards).map_err(exception)?;
    Ok(encode(key, stored)?.map(|key| route(key.borrow())))
}

#[pyfunction]
pub fn shard_of_column(
    py: Python<'_>,
    keys: &Column,
    shards: u32,
    options: Vec<String>,
) -> PyResult<Column> {
    let options = Options::parse(&options).map_err(exception)?;
    let stored = options.choices().key_type.or(keys.natural_type().filter(|one| one.is_key()));
    let stored = stored.ok_or_else(|| {
        Error::new_err(
            "the keys are not text, bytes or integers\n  help: cast them, or give a key_type",
        )
    })?;
    let route = options.router(stored, shards).map_err(exception)?;
    py.detach(|| {
        let mut homes = Int32Array::builder(keys.len());
        for cells in keys.as_keys(stored) {
            homes.extend(cells?.iter().map(|key| Some(route(key?).cast_signed())));
        }
        Ok(Column::of(Arc::new(homes.finish())))
    })
}

#[pyfunction]
pub fn commit(py: Python<'_>, folder: PathBuf, shards: Vec<(u64, u32)>) -> PyResult<()> {
    py.detach(|| binding::commit(&folder, &shards)).map_err(exception)
}
