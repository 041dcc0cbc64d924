//! Which columns of a table hold the keys and the values.

use fks::Type;
use fks_compiler::cli::binding::Choices;
use pyo3::FromPyObject;

use super::feed::{Stop, refusal};

/// The arguments `key` and `value`.
#[derive(FromPyObject)]
pub struct Wanted(Option<Choice>, Option<Choice>);

#[derive(FromPyObject)]
enum Choice {
    Name(String),
    /// From 1.
    Number(isize),
}

impl Wanted {
    pub fn positions(
        &self,
        names: &[String],
        choices: &Choices,
    ) -> Result<(usize, Option<usize>), Stop> {
        let key = self.0.as_ref().unwrap_or(&Choice::Number(1)).position(names)?;
        let value = match (&self.1, choices.value_type) {
            (_, Some(Type::Unit)) => None,
            (Some(choice), _) => Some(choice.position(names)?),
            (None, None) if names.len() == 1 => None,
            // The second column, unless that is the key's.
            (None, _) => Some(Choice::Number(if key == 1 { 1 } else { 2 }).position(names)?),
        };
        Ok((key, value))
    }
}

impl Choice {
    fn position(&self, names: &[String]) -> Result<usize, Stop> {
        let only = |is_it: &dyn Fn(&str) -> bool| {
            let mut found = (0..names.len()).filter(|&index| is_it(&names[index]));
            found.next().filter(|_| found.next().is_none())
        };
        let (found, wanted) = match self {
            Self::Name(name) => {
                let any_case = || only(&|own| own.to_lowercase() == name.to_lowercase());
                (only(&|own| own == name).or_else(any_case), format!("called {name:?}"))
            }
            Self::Number(number) => (
                (1..=names.len() as isize).position(|own| own == *number),
                format!("number {number}"),
            ),
        };
        found.ok_or_else(|| {
            refusal(
                format_args!("there is no one column {wanted}"),
                format_args!("in a table of {names:?}"),
                "give key and value a name each, or a number from 1",
            )
        })
    }
}
