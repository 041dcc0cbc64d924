//! The arguments `key` and `value`, when they choose among the columns of a data frame.

use fks_options::{Column, FrontEnd, Options, Worded};
use pyo3::{FromPyObject, Python};

use super::feed::Interruption;
use crate::error::warn;

/// The arguments `key` and `value`.
#[derive(FromPyObject)]
pub struct WantedColumns(Option<NameOrNumber>, Option<NameOrNumber>);

/// Unlike for a file, text is always a name, even if it consists of digits.
#[derive(FromPyObject)]
enum NameOrNumber {
    Name(String),
    Number(isize),
}

impl WantedColumns {
    /// The index among `names` of the keys, and of the values if there are any.
    pub fn choose(
        &self,
        names: &[String],
        options: &Options,
    ) -> Result<(usize, Option<usize>), Interruption> {
        let key = self.0.as_ref().map(Column::from);
        let value = self.1.as_ref().filter(|_| options.reads_values()).map(Column::from);
        let options = Options { key, value, ..options.clone() };
        options.check()?;
        let names = Vec::from_iter(names.iter().map(String::as_bytes));
        let (key, value, warning) = fks_input::choose_in_frame(&names, &options)?;
        if let Some(warning) = warning {
            Python::attach(|py| warn(py, &warning.worded_for(FrontEnd::Python)))?;
        }
        Ok((key, value))
    }
}

impl From<&NameOrNumber> for Column {
    fn from(given: &NameOrNumber) -> Self {
        match given {
            NameOrNumber::Name(name) => name.as_str().into(),
            NameOrNumber::Number(number) => {
                usize::try_from(*number).map_or_else(|_| number.to_string().into(), Self::Number)
            }
        }
    }
}
