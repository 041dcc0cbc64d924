//! Reading entries from an iterable of keys or of pairs. The first complete entry decides the
//! types.

use std::borrow::Borrow;

use fks::Type;
use fks_compiler::Duplicates;
use fks_options::{Options, Side, phrase};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyIterator, PyList, PyMemoryView, PyString, PyTuple};

use super::feed::{AtEntry, EntryTypes, Feed, Interruption, Receiver, allow_lists, rejection};
use crate::object::{Stored, encode, is_bytes, is_missing};
use crate::options::source_value_type;

type Object<'py> = Bound<'py, PyAny>;

pub struct Objects {
    /// For each entry before the first complete one, the half that it lacks.
    lacking: Vec<Side>,
    first: Option<Py<PyAny>>,
    rest: Py<PyIterator>,
    form: EntryForm,
    types: EntryTypes,
}

#[derive(Clone, Copy, PartialEq)]
enum EntryForm {
    Keys,
    Pairs,
    /// Pairs whose values must all be lists, because the first one is and no option allows repeated
    /// keys.
    Lists,
}

impl Objects {
    pub fn new(entries: &Object<'_>, options: &Options) -> Result<Self, Interruption> {
        let mut rest = entries.try_iter()?;
        let types = EntryTypes {
            key: options.key_type.unwrap_or(Type::Str),
            value: source_value_type(options).unwrap_or(Type::Unit),
            has_lists: options.duplicates == Some(Duplicates::All),
        };
        let mut objects = Self {
            lacking: Vec::new(),
            first: None,
            rest: rest.clone().unbind(),
            form: EntryForm::Keys,
            types,
        };
        if entries.is_instance(&entries.py().import("collections.abc")?.getattr("ItemsView")?)? {
            objects.types.value = source_value_type(options).unwrap_or(Type::Str);
        }
        while let Some(entry) = rest.next().transpose()? {
            entries.py().check_signals()?;
            match objects.infer(&entry, options, objects.lacking.len() as u64 + 1)? {
                Some(side) => objects.lacking.push(side),
                None => {
                    objects.first = Some(entry.unbind());
                    break;
                }
            }
        }
        Ok(objects)
    }

    /// Infers the form and the types from `entry`. If it is incomplete, returns the half that it
    /// lacks.
    fn infer(
        &mut self,
        entry: &Object<'_>,
        options: &Options,
        at: u64,
    ) -> Result<Option<Side>, Interruption> {
        let (key, value) =
            pair(entry).map_or((entry.clone(), None), |(key, value)| (key, Some(value)));
        if is_missing(&key) {
            return Ok(Some(Side::Key));
        }
        self.form = if value.is_some() { EntryForm::Pairs } else { EntryForm::Keys };
        self.types.key = options.key_type.map_or_else(|| type_of(&key, Side::Key, at), Ok)?;
        let Some(mut value) = value.filter(|_| source_value_type(options) != Some(Type::Unit))
        else {
            return Ok(None);
        };
        if is_list(&value) {
            allow_lists(options, AtEntry(at))?;
            self.types.has_lists = true;
            self.form =
                if options.duplicates.is_some() { EntryForm::Pairs } else { EntryForm::Lists };
            let mut present = value.try_iter()?.flatten().filter(|element| !is_missing(element));
            let Some(element) = present.next() else { return Ok(Some(Side::Value)) };
            value = element;
        }
        if is_missing(&value) {
            return Ok(Some(Side::Value));
        }
        self.types.value =
            source_value_type(options).map_or_else(|| type_of(&value, Side::Value, at), Ok)?;
        Ok(None)
    }

    fn take(
        &self,
        entry: &Object<'_>,
        receiver: &mut Receiver<'_, '_>,
    ) -> Result<(), Interruption> {
        receiver.entry += 1;
        let EntryTypes { key: key_type, value: value_type, has_lists } = self.types;
        if is_missing(entry) {
            return receiver.handle_missing(Side::Key);
        }
        let (key, value) = match self.form {
            EntryForm::Keys if value_type == Type::Unit => (entry.clone(), entry.clone()),
            _ => pair(entry).ok_or_else(|| {
                let message = format!("{} is not a pair of a key and a value", shown(entry));
                rejection(
                    message,
                    AtEntry(receiver.entry),
                    "give only pairs for a map, and only keys for a set",
                )
            })?,
        };
        if is_missing(&key) {
            return receiver.handle_missing(Side::Key);
        }
        let key = stored(&key, Side::Key, key_type, receiver)?;
        if self.form == EntryForm::Lists && !is_list(&value) && !is_missing(&value) {
            let message = format!("the value {} is not a list, as the first is", shown(&value));
            return Err(rejection(
                message,
                AtEntry(receiver.entry),
                r#"make it one, or pass duplicates="all""#,
            ));
        }
        let mut push = |value: &Object<'_>| match value_type {
            Type::Unit => Ok((receiver.push)(key.borrow(), &[])?),
            _ if is_missing(value) => receiver.handle_missing(Side::Value),
            _ => {
                let value = stored(value, Side::Value, value_type, receiver)?;
                Ok((receiver.push)(key.borrow(), value.borrow())?)
            }
        };
        if !has_lists || value_type == Type::Unit || !is_list(&value) {
            push(&value)
        } else if value.is_empty()? {
            receiver.handle_missing(Side::Value)
        } else {
            value.try_iter()?.try_for_each(|element| push(&element?))
        }
    }

    /// Takes a limited number of entries, and returns whether there may be more.
    fn take_some(
        &self,
        py: Python<'_>,
        receiver: &mut Receiver<'_, '_>,
    ) -> Result<bool, Interruption> {
        const TURN: u64 = 1 << 16;
        for entry in self.rest.bind(py).clone() {
            self.take(&entry?, receiver)?;
            py.check_signals()?;
            if receiver.entry.is_multiple_of(TURN) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Feed for Objects {
    fn types(&self) -> EntryTypes {
        self.types
    }

    fn drain(self, receiver: &mut Receiver<'_, '_>) -> Result<(), Interruption> {
        for &side in &self.lacking {
            receiver.entry += 1;
            receiver.handle_missing(side)?;
        }
        let Some(first) = &self.first else { return Ok(()) };
        Python::attach(|py| self.take(first.bind(py), receiver))?;
        // Other Python threads can run between the calls.
        while Python::attach(|py| self.take_some(py, receiver))? {}
        Ok(())
    }
}

fn is_list(object: &Object<'_>) -> bool {
    let is_array = || {
        let dimensions = object.getattr_opt(intern!(object.py(), "ndim")).ok().flatten();
        dimensions.is_some_and(|count| count.eq(1).unwrap_or(false))
            && !object.is_instance_of::<PyMemoryView>()
    };
    object.is_instance_of::<PyTuple>() || object.is_instance_of::<PyList>() || is_array()
}

fn pair<'py>(entry: &Object<'py>) -> Option<(Object<'py>, Object<'py>)> {
    match entry.cast::<PyList>() {
        Ok(list) => list.to_tuple().extract().ok(),
        Err(_) => entry.extract().ok(),
    }
}

pub fn key_type_of(key: &Object<'_>) -> PyResult<Type> {
    Ok(type_of(key, Side::Key, 1)?)
}

/// The type in which objects like this one can be stored, so that a lookup returns them unchanged.
fn type_of(object: &Object<'_>, side: Side, at: u64) -> Result<Type, Interruption> {
    match side {
        _ if object.is_instance_of::<PyString>() => Ok(Type::Str),
        _ if is_bytes(object) => Ok(Type::Bytes),
        // This also takes NumPy's booleans.
        _ if object.extract::<bool>().is_ok() => Ok(Type::Bool),
        _ if object.hasattr(intern!(object.py(), "__index__"))? => Ok(Type::I64),
        Side::Value if object.is_instance_of::<PyFloat>() => Ok(Type::F64),
        Side::Key if object.hasattr("__fspath__")? => Err(rejection(
            format_args!("the key {} is a path", shown(object)),
            AtEntry(at),
            "to read the files, give a list of their paths; to store their names, convert them",
        )),
        _ => Err(rejection(
            format_args!("no type is sure to hold the {side} {}", shown(object)),
            AtEntry(at),
            phrase!(
                "convert it to str, bytes or int, or for a number give a {}",
                side.type_option()
            ),
        )),
    }
}

fn stored<'a>(
    object: &'a Object<'_>,
    side: Side,
    stored: Type,
    receiver: &Receiver<'_, '_>,
) -> Result<Stored<'a>, Interruption> {
    encode(object, stored)?.ok_or_else(|| receiver.wrong_type(side, shown(object), stored))
}

/// The start of an object's `repr`.
fn shown(object: &Object<'_>) -> String {
    let short =
        object.py().import("reprlib").and_then(|short| short.call_method1("repr", (object,)));
    short.map_or_else(|_| "?".to_owned(), |text| text.to_string())
}
