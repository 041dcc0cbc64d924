//! Telling what kind of thing a Python object is: a pair, a list, a record or a scalar of some type.

use fks::Type;
use fks_options::{Side, phrase};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyMemoryView, PyString, PyTuple};

use super::interruption::{Interruption, rejection};
use crate::notation::notation_of;
use crate::object::is_bytes;

pub type Object<'py> = Bound<'py, PyAny>;

pub fn pair<'py>(entry: &Object<'py>) -> Option<(Object<'py>, Object<'py>)> {
    match entry.cast::<PyList>() {
        Ok(list) => list.to_tuple().extract().ok(),
        Err(_) => entry.extract().ok(),
    }
}

/// Whether `object` is a list, a tuple or an array of one dimension.
pub fn is_sequence(object: &Object<'_>) -> bool {
    let is_array = || {
        let dimensions = object.getattr_opt(intern!(object.py(), "ndim")).ok().flatten();
        dimensions.is_some_and(|count| count.eq(1).unwrap_or(false))
            && !object.is_instance_of::<PyMemoryView>()
    };
    object.is_instance_of::<PyTuple>() || object.is_instance_of::<PyList>() || is_array()
}

/// `object`, if it is a tuple that can be a key of several fields or a record.
pub fn as_fields<'a, 'py>(object: &'a Object<'py>) -> Option<&'a Bound<'py, PyTuple>> {
    object.cast::<PyTuple>().ok().filter(|tuple| tuple.len() > 1)
}

fn is_dataclass(object: &Object<'_>) -> PyResult<bool> {
    object.get_type().hasattr(intern!(object.py(), "__dataclass_fields__"))
}

/// The names of the fields of a tuple or of a dataclass, if it has several. Those of a plain tuple are empty.
pub fn field_names(object: &Object<'_>) -> PyResult<Option<Vec<String>>> {
    if let Some(tuple) = as_fields(object) {
        let names = tuple.getattr_opt("_fields")?.and_then(|names| names.extract().ok());
        let names = names.filter(|names: &Vec<String>| names.len() == tuple.len());
        return Ok(Some(names.unwrap_or_else(|| vec![String::new(); tuple.len()])));
    }
    if !is_dataclass(object)? {
        return Ok(None);
    }
    let fields = object.py().import("dataclasses")?.call_method1("fields", (object,))?;
    let names = fields.try_iter()?.map(|field| field?.getattr("name")?.extract());
    Ok(Some(names.collect::<PyResult<Vec<_>>>()?).filter(|names| names.len() > 1))
}

/// The items of a tuple that has one for each of `names`, or those attributes of a dataclass.
pub fn fields_of<'py>(
    object: &Object<'py>,
    names: &[String],
) -> PyResult<Option<Vec<Object<'py>>>> {
    if let Ok(tuple) = object.cast::<PyTuple>() {
        return Ok((tuple.len() == names.len()).then(|| tuple.iter().collect()));
    }
    if !is_dataclass(object)? {
        return Ok(None);
    }
    names.iter().map(|name| object.getattr_opt(name)).collect()
}

/// The type in which objects like this one can be stored, so that a lookup returns them unchanged.
pub fn type_of(object: &Object<'_>, side: Side, entry: u64) -> Result<Type, Interruption> {
    match side {
        _ if object.is_instance_of::<PyString>() => Ok(Type::Str),
        _ if is_bytes(object) => Ok(Type::Bytes),
        // This also takes NumPy's booleans.
        _ if object.extract::<bool>().is_ok() => Ok(Type::Bool),
        _ if object.hasattr(intern!(object.py(), "__index__"))? => Ok(Type::I64),
        Side::Value if object.is_instance_of::<PyFloat>() => Ok(Type::F64),
        Side::Key if object.hasattr("__fspath__")? => Err(rejection(
            format_args!("the key {} is a path", shown(object)),
            entry,
            "to read the files, give a list of their paths; to store their names, convert them",
        )),
        _ => notation_of(object)?.ok_or_else(|| {
            rejection(
                format_args!("no type is sure to hold the {side} {}", shown(object)),
                entry,
                phrase!(
                    "convert it to str, bytes or int, or for a number give a {}",
                    side.type_option()
                ),
            )
        }),
    }
}

/// The start of an object's `repr`.
pub fn shown(object: &Object<'_>) -> String {
    let short =
        object.py().import("reprlib").and_then(|short| short.call_method1("repr", (object,)));
    short.map_or_else(|_| "?".to_owned(), |text| text.to_string())
}
