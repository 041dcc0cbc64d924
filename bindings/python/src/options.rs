//! Keyword arguments as the options of a build.

use std::ffi::OsString;

use fks_options::message::printable;
use fks_options::syntax::{Argument, Arity};
use fks_options::{Column, DEFINITIONS, Definition, Diagnostic, FrontEnd, Options};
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

/// The same for a source whose columns have names. There, text in `key` and `value` is a name even if it
/// consists of digits, and `value` is ignored if no values are read.
pub fn table_options_from(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let column = |name| match keywords.get_item(name)? {
        Some(wanted) if !wanted.is_none() => column_from(&wanted).map(Some),
        _ => Ok(None),
    };
    let options = options_from(keywords)?;
    let (key, value) = (column("key")?, column("value")?.filter(|_| options.reads_values()));
    Ok(Options { key, value, ..options })
}

fn column_from(wanted: &Bound<'_, PyAny>) -> PyResult<Column> {
    if let Ok(name) = wanted.extract::<String>() {
        Ok(Column::Name(name))
    } else if let Ok(number) = wanted.extract::<isize>() {
        Ok(usize::try_from(number).map_or_else(|_| number.to_string().into(), Column::Number))
    } else if is_list(wanted) {
        let columns = wanted.try_iter()?.map(|one| column_from(&one?));
        columns.collect::<PyResult<_>>().map(Column::Several)
    } else {
        let given = wanted.get_type().name()?;
        let help = "give its name or its number, or a list of those";
        Err(PyTypeError::new_err(format!("a column cannot be chosen by {given}: {help}")))
    }
}

fn is_list(setting: &Bound<'_, PyAny>) -> bool {
    setting.is_instance_of::<PyList>() || setting.is_instance_of::<PyTuple>()
}

/// Stores `setting`, which may be a list if the option can be repeated.
fn store_all(
    definition: &Definition<Options>,
    setting: &Bound<'_, PyAny>,
    options: &mut Options,
) -> PyResult<()> {
    let items = if is_list(setting) { setting.extract()? } else { vec![setting.clone()] };
    let takes_several = matches!((definition.usage)().arity, Arity::Repeated | Arity::Several);
    let stored = if items.len() > 1 && !takes_several {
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
