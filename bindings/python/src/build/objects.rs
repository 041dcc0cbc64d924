//! Entries from an iterable of keys or of pairs. The first whole one sets the types.

use std::borrow::Borrow;

use fks::Type;
use fks_compiler::Duplicates;
use fks_compiler::cli::binding::Choices;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyFloat, PyIterator, PyList, PyMemoryView, PyString, PyTuple,
};

use super::feed::{At, Feed, Shape, Side, Sink, Stop, allow_lists, refusal};
use crate::object::{Stored, encode};

type Object<'py> = Bound<'py, PyAny>;

pub struct Objects {
    /// What each entry before the first whole one lacks.
    lacking: Vec<Side>,
    first: Option<Py<PyAny>>,
    rest: Py<PyIterator>,
    form: Form,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Keys,
    Pairs,
    /// Pairs whose values must all be lists, for no option says that a key can have several.
    Lists,
}

impl Objects {
    pub fn new(entries: &Object<'_>, choices: Choices) -> Result<Self, Stop> {
        let mut rest = entries.try_iter()?;
        let shape = Shape {
            key: choices.key_type.unwrap_or(Type::Str),
            value: choices.value_type.unwrap_or(Type::Unit),
            has_lists: choices.duplicates == Some(Duplicates::All),
        };
        let mut objects = Self {
            lacking: Vec::new(),
            first: None,
            rest: rest.clone().unbind(),
            form: Form::Keys,
            shape,
        };
        if entries.is_instance(&entries.py().import("collections.abc")?.getattr("ItemsView")?)? {
            objects.shape.value = choices.value_type.unwrap_or(Type::Str);
        }
        while let Some(entry) = rest.next().transpose()? {
            entries.py().check_signals()?;
            match objects.infer(&entry, &choices, objects.lacking.len() as u64 + 1)? {
                Some(side) => objects.lacking.push(side),
                None => {
                    objects.first = Some(entry.unbind());
                    break;
                }
            }
        }
        Ok(objects)
    }

    /// Takes the form and the types from `entry`, or gives the side that it lacks.
    fn infer(
        &mut self,
        entry: &Object<'_>,
        choices: &Choices,
        at: u64,
    ) -> Result<Option<Side>, Stop> {
        let (key, value) =
            pair(entry).map_or((entry.clone(), None), |(key, value)| (key, Some(value)));
        if key.is_none() {
            return Ok(Some(Side::Key));
        }
        self.form = if value.is_some() { Form::Pairs } else { Form::Keys };
        self.shape.key = choices.key_type.map_or_else(|| type_of(&key, Side::Key, at), Ok)?;
        let Some(mut value) = value.filter(|_| choices.value_type != Some(Type::Unit)) else {
            return Ok(None);
        };
        if is_list(&value) {
            allow_lists(choices, At(at))?;
            self.shape.has_lists = true;
            self.form = if choices.duplicates.is_some() { Form::Pairs } else { Form::Lists };
            let mut present = value.try_iter()?.flatten().filter(|element| !element.is_none());
            let Some(element) = present.next() else { return Ok(Some(Side::Value)) };
            value = element;
        }
        if value.is_none() {
            return Ok(Some(Side::Value));
        }
        self.shape.value =
            choices.value_type.map_or_else(|| type_of(&value, Side::Value, at), Ok)?;
        Ok(None)
    }

    fn take(&self, entry: &Object<'_>, sink: &mut Sink<'_, '_>) -> Result<(), Stop> {
        sink.entry += 1;
        let Shape { key: key_type, value: value_type, has_lists } = self.shape;
        if entry.is_none() {
            return sink.lacks(Side::Key);
        }
        let (key, value) = match self.form {
            Form::Keys if value_type == Type::Unit => (entry.clone(), entry.clone()),
            _ => pair(entry).ok_or_else(|| {
                let message = format!("{} is not a pair of a key and a value", shown(entry));
                refusal(
                    message,
                    At(sink.entry),
                    "give only pairs for a map, and only keys for a set",
                )
            })?,
        };
        if key.is_none() {
            return sink.lacks(Side::Key);
        }
        let key = stored(&key, Side::Key, key_type, sink)?;
        if self.form == Form::Lists && !is_list(&value) && !value.is_none() {
            let message = format!("the value {} is not a list, as the first is", shown(&value));
            return Err(refusal(
                message,
                At(sink.entry),
                r#"make it one, or pass duplicates="all""#,
            ));
        }
        let mut push = |value: &Object<'_>| match value_type {
            Type::Unit => Ok((sink.push)(key.borrow(), &[])?),
            _ if value.is_none() => sink.lacks(Side::Value),
            _ => {
                let value = stored(value, Side::Value, value_type, sink)?;
                Ok((sink.push)(key.borrow(), value.borrow())?)
            }
        };
        if !has_lists || value_type == Type::Unit || !is_list(&value) {
            push(&value)
        } else if value.is_empty()? {
            sink.lacks(Side::Value)
        } else {
            value.try_iter()?.try_for_each(|element| push(&element?))
        }
    }

    /// Takes some entries, and tells whether there may be more.
    fn take_some(&self, py: Python<'_>, sink: &mut Sink<'_, '_>) -> Result<bool, Stop> {
        const TURN: u64 = 1 << 16;
        for entry in self.rest.bind(py).clone() {
            self.take(&entry?, sink)?;
            py.check_signals()?;
            if sink.entry.is_multiple_of(TURN) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Feed for Objects {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn drain(self, sink: &mut Sink<'_, '_>) -> Result<(), Stop> {
        for &side in &self.lacking {
            sink.entry += 1;
            sink.lacks(side)?;
        }
        let Some(first) = &self.first else { return Ok(()) };
        Python::attach(|py| self.take(first.bind(py), sink))?;
        // Other threads run between the turns.
        while Python::attach(|py| self.take_some(py, sink))? {}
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

/// The type that holds `object` and its like, so that they come back as they were.
fn type_of(object: &Object<'_>, side: Side, at: u64) -> Result<Type, Stop> {
    let is_bytes = object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>();
    let is_integer =
        object.hasattr(intern!(object.py(), "__index__"))? && !object.is_instance_of::<PyBool>();
    match side {
        _ if object.is_instance_of::<PyString>() => Ok(Type::Str),
        _ if is_bytes => Ok(Type::Bytes),
        _ if is_integer => Ok(Type::I64),
        Side::Value if object.is_instance_of::<PyFloat>() => Ok(Type::F64),
        Side::Key if object.hasattr("__fspath__")? => Err(refusal(
            format_args!("the key {} is a path", shown(object)),
            At(at),
            "to read the files, give a list of their paths; to store their names, convert them",
        )),
        _ => Err(refusal(
            format_args!("no type is sure to hold the {side} {}", shown(object)),
            At(at),
            format_args!("convert it to str, bytes or int, or for a number give a {side}_type"),
        )),
    }
}

fn stored<'a>(
    object: &'a Object<'_>,
    side: Side,
    stored: Type,
    sink: &Sink<'_, '_>,
) -> Result<Stored<'a>, Stop> {
    encode(object, stored)?.ok_or_else(|| sink.misfit(side, shown(object), stored))
}

/// The start of an object's `repr`.
fn shown(object: &Object<'_>) -> String {
    let short =
        object.py().import("reprlib").and_then(|short| short.call_method1("repr", (object,)));
    short.map_or_else(|_| "?".to_owned(), |text| text.to_string())
}
