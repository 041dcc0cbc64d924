//! Keyword arguments as the options of a build.

use std::ffi::OsString;

use fks::Type;
use fks_options::message::printable;
use fks_options::syntax::{Argument, Arity};
use fks_options::{DEFINITIONS, Definition, Diagnostic, FrontEnd, Options};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyTuple};

use crate::error::raise;

/// Converts a dictionary of keyword arguments. `None` and `False` mean that an option is not given.
pub fn options_from(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options { front_end: FrontEnd::Python, ..Options::default() };
    for (name, setting) in keywords {
        let (name, is_false) =
            (name.extract::<String>()?, setting.is(PyBool::new(name.py(), false)));
        match DEFINITIONS.iter().find(|definition| definition.name.name == name) {
            // The command has this flag, and Python prints nothing anyway.
            None if name == "quiet" => {}
            None => {
                return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")));
            }
            Some(_) if is_false => options.no_header |= name == "header",
            Some(_) if setting.is_none() => {}
            Some(definition) => store_all(definition, &setting, &mut options)?,
        }
    }
    Ok(options)
}

/// Stores `setting`, which may be a list if the option can be repeated.
fn store_all(
    definition: &Definition<Options>,
    setting: &Bound<'_, PyAny>,
    options: &mut Options,
) -> PyResult<()> {
    let is_list = setting.is_instance_of::<PyList>() || setting.is_instance_of::<PyTuple>();
    let items = if is_list { setting.extract()? } else { vec![setting.clone()] };
    let stored = if items.len() > 1 && (definition.usage)().arity != Arity::Repeated {
        Err("give one value, not a list".to_owned())
    } else {
        let arguments = items.iter().map(Setting::of).collect::<PyResult<Vec<_>>>()?;
        arguments.iter().try_for_each(|argument| (definition.store)(options, argument.borrowed()))
    };
    stored.or_else(|help| {
        let (name, shown) = (definition.name.name, printable(setting.repr()?.to_str()?));
        Err(raise(Diagnostic::options(format!("{name}={shown} is not valid"), help)))
    })
}

/// An [`Argument`] that owns its text.
enum Setting {
    True,
    Integer(i128),
    Text(OsString),
}

impl Setting {
    fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if object.is(PyBool::new(object.py(), true)) {
            Self::True
        } else if let Ok(number) = object.extract() {
            Self::Integer(number)
        } else if let Ok(path) = object.extract::<std::path::PathBuf>() {
            Self::Text(path.into())
        } else {
            Self::Text(object.str()?.extract()?)
        })
    }

    fn borrowed(&self) -> Argument<'_> {
        match self {
            Self::True => Argument::Present,
            Self::Integer(number) => Argument::Integer(*number),
            Self::Text(text) => Argument::Text(text),
        }
    }
}

/// The type that the values of a source must be converted to, if the options say. It is
/// [`Type::Unit`] if no value is taken from the source.
pub fn source_value_type(options: &Options) -> Option<Type> {
    if options.reads_values() { options.value_type } else { Some(Type::Unit) }
}
