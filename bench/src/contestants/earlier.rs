//! The fks of an earlier commit, which only `bench/against` enters.

use std::borrow::Borrow;

use earlier_compiler::Table;
use earlier_fks::{Case, Map, Mapping, Value};
// Otherwise the present crates stand in, so that this file is always compiled and linted.
#[cfg(not(has_earlier))]
use {fks as earlier_fks, fks_compiler as earlier_compiler};

use super::dictionary::{Dictionary, Field, Str};
use crate::keys::{self, Key};
use crate::setup::Result;

const NAME: &str = "fks, earlier";

pub struct Earlier<K: ?Sized, V: ?Sized>(Map<K, V, Mapping>);

dictionary!(Earlier<str, u32>, Str: str, |this| this.0, u64::from);
dictionary!(Earlier<str, str>, Str: str, |this| this.0, |text| keys::read_text(text).into());
dictionary!(Earlier<str, ()>, Str: str, |this| this.0, |()| 0);
dictionary!(Earlier<u64, u64>, u64: u64, |this| this.0, u64::from);

pub fn strings(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    enter::<_, str, u32>(field, Table::from_keys(keys).number())
}

pub fn any_case(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    enter::<_, str, u32>(field, Table::from_keys(keys).number().ignore_case(Case::Unicode))
}

pub fn set(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    enter::<_, str, ()>(field, Table::from_keys(keys))
}

pub fn texts(field: &mut Field<'_, Str>, keys: &[Str], texts: &[Str]) -> Result {
    enter::<_, str, str>(field, Table::from_entries(keys.iter().zip(texts)))
}

pub fn integers(field: &mut Field<'_, u64>, keys: &[u64]) -> Result {
    enter::<_, u64, u64>(field, Table::from_entries(keys.iter().copied().zip(0_u64..)))
}

/// Enters `table` twice: read by the earlier code that wrote it, and read by the present code.
fn enter<Q: Key, K, V>(field: &mut Field<'_, Q>, table: Table<'_>) -> Result
where
    K: earlier_fks::Key + fks::Key + ?Sized + 'static,
    V: Value + fks::Value + ?Sized + 'static,
    Earlier<K, V>: Dictionary<Q>,
    fks::Map<K, V, fks::Mapping>: Dictionary<Q>,
{
    if !cfg!(has_earlier) {
        return Ok(());
    }
    let path = field.folder.join("earlier.fks");
    field.build(NAME, || {
        let bytes = table.save(&path)?.file_bytes() as usize;
        // SAFETY: the file is in a folder of this process's own, and is only ever replaced.
        Ok((Earlier::<K, V>(unsafe { Map::open(&path) }?), bytes))
    })?;
    // SAFETY: as above.
    field.embed("fks, earlier image", unsafe { fks::Map::<K, V, _>::open(&path) }?, None);
    Ok(())
}
