//! Routing keys to shards, and committing a folder.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::Int32Array;
use fks::Type;
use fks_format::{shard, types};
use fks_input::columnar::natural_type;
use fks_input::item_type;
use fks_options::{Diagnostic, ItemType, Options, Side};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::Column;
use crate::build::kinds::{as_fields, type_of};
use crate::error::raise;
use crate::object::encode_item;
use crate::options::options_from;

#[pyfunction]
pub fn shard_of_key(
    key: &Bound<'_, PyAny>,
    shards: u32,
    options: &Bound<'_, PyDict>,
) -> PyResult<Option<u32>> {
    let options = options_from(options)?;
    let fields = as_fields(key).map_or_else(|| vec![key.clone()], |tuple| tuple.iter().collect());
    let natural = |field: &Bound<'_, PyAny>| {
        // A key that has a null has no shard, whatever its type.
        let is_needed = options.key_type.is_empty() && !field.is_none();
        Ok(Some(if is_needed { type_of(field, Side::Key, 1)? } else { Type::Str }))
    };
    let natural = fields.iter().map(natural).collect::<PyResult<Vec<_>>>()?;
    let own = key_type(&natural, &options, shards).map_err(raise)?;
    Ok(encode_item(key, &own)?.map(|key| shard::of(key.as_ref(), own.stored(), own.case, shards)))
}

#[pyfunction]
pub fn shard_of_column(
    py: Python<'_>,
    keys: &Column,
    shards: u32,
    options: &Bound<'_, PyDict>,
) -> PyResult<Column> {
    let natural = |given| natural_type(given).filter(|&stored| types::is_key(stored));
    let natural = Vec::from_iter(keys.types().into_iter().map(natural));
    let own = key_type(&natural, &options_from(options)?, shards).map_err(raise)?;
    let route = |key: &[u8]| shard::of(key, own.stored(), own.case, shards).cast_signed();
    py.detach(|| {
        let mut homes = Int32Array::builder(keys.len());
        for cells in keys.as_keys(&own) {
            let shards = cells.items().map(|key| key.map(route));
            cells.for_each_row(shards, |shard| homes.append_option(shard));
        }
        Ok(Column::of(Arc::new(homes.finish())))
    })
}

#[pyfunction]
pub fn commit(py: Python<'_>, folder: PathBuf, shards: Vec<(u64, u64)>) -> PyResult<()> {
    py.detach(|| fks_compiler::commit_shards(&folder, &shards)).map_err(raise)
}

/// The type that a build with these `options` gives to keys whose fields have these `natural` types.
fn key_type(
    natural: &[Option<Type>],
    options: &Options,
    shards: u32,
) -> Result<ItemType, Diagnostic> {
    let count = if options.key_type.len() > 1 { options.key_type.len() } else { natural.len() };
    let own = item_type(Side::Key, &vec![String::new(); count], options, &|_, index| {
        let help = "cast them, or give a key_type";
        natural[index]
            .ok_or_else(|| Diagnostic::input("the keys are not text, bytes or integers", help))
    })?;
    options.check_key_type(&own)?;
    options.check_shards(shards)?;
    Ok(own)
}
