//! Routing keys to shards, and committing a folder.

use std::borrow::Borrow;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::Int32Array;
use fks::Type;
use fks_format::{shard, types};
use fks_options::Options;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::Column;
use crate::build::key_type_of;
use crate::error::{Error, raise};
use crate::object::encode;
use crate::options::options_from;

#[pyfunction]
pub fn shard_of_key(
    key: &Bound<'_, PyAny>,
    shards: u32,
    options: &Bound<'_, PyDict>,
) -> PyResult<Option<u32>> {
    let options = options_from(options)?;
    let stored = match options.key_type {
        Some(stored) => stored,
        None if key.is_none() => Type::Str,
        None => key_type_of(key)?,
    };
    let route = router(&options, stored, shards)?;
    Ok(encode(key, stored)?.map(|key| route(key.borrow())))
}

#[pyfunction]
pub fn shard_of_column(
    py: Python<'_>,
    keys: &Column,
    shards: u32,
    options: &Bound<'_, PyDict>,
) -> PyResult<Column> {
    let options = options_from(options)?;
    let stored = options.key_type.or(keys.natural_type().filter(|&one| types::is_key(one)));
    let stored = stored.ok_or_else(|| {
        Error::new_err(
            "the keys are not text, bytes or integers\n  help: cast them, or give a key_type",
        )
    })?;
    let route = router(&options, stored, shards)?;
    py.detach(|| {
        let mut homes = Int32Array::builder(keys.len());
        for cells in keys.as_keys(stored) {
            let cells = cells?;
            let shards = cells.items().map(|key| Some(route(key?).cast_signed()));
            cells.for_each_row(shards, |shard| homes.append_option(shard));
        }
        Ok(Column::of(Arc::new(homes.finish())))
    })
}

#[pyfunction]
pub fn commit(py: Python<'_>, folder: PathBuf, shards: Vec<(u64, u64)>) -> PyResult<()> {
    py.detach(|| fks_compiler::commit_shards(&folder, &shards)).map_err(raise)
}

/// The function that gives the shard of a stored key.
fn router(
    options: &Options,
    key_type: Type,
    shards: u32,
) -> PyResult<impl Fn(&[u8]) -> u32 + use<>> {
    options.check_key_type(key_type).and_then(|()| options.check_shards(shards)).map_err(raise)?;
    let case = options.case(key_type);
    Ok(move |key: &[u8]| shard::of(key, key_type, case, shards))
}
