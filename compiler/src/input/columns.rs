//! Which column of a table, or field of a record, has the keys and which the values.

use fks_format::{Case, fold};

use super::intake::trim;
use crate::options::Reading;
use crate::text::{Count, Quoted};
use crate::{Column, Error, Result};

/// The columns that an input has.
#[derive(Clone, Copy)]
pub enum Heading<'a> {
    Named(&'a [&'a [u8]]),
    Unnamed(usize),
}

/// Indices of columns, from 0.
#[derive(Clone, Copy)]
pub struct Choice {
    pub key: usize,
    pub value: Option<usize>,
}

/// Chooses columns for each input in turn.
#[derive(Default)]
pub struct Chooser {
    /// The names of the last choice. Another input may have those columns in another order.
    names: Vec<Vec<u8>>,
}

impl Chooser {
    pub fn choose(
        &mut self,
        heading: Heading<'_>,
        noun: &'static str,
        reading: &Reading,
    ) -> Result<Choice> {
        let locate =
            |column: &Option<Column>| column.as_ref().map(|c| heading.locate(c, noun)).transpose();
        let (mut key, mut value) = (locate(&reading.key)?, locate(&reading.value)?);
        let has_value = reading.reads_values() && (heading.width() > 1 || value.is_some());

        let earlier = |index: usize| heading.find(self.names.get(index)?);
        key = key.or(earlier(0).filter(|&at| Some(at) != value));
        value = value.or(earlier(1).filter(|&at| Some(at) != key));
        let (named_key, named_value) =
            (key.or(heading.find(b"key")), value.or(heading.find(b"value")));
        if named_key.is_some() && named_key != named_value && (named_value.is_some() || !has_value)
        {
            (key, value) = (named_key, named_value);
        }
        let value = value.filter(|_| has_value);
        let key = key.unwrap_or(usize::from(value == Some(0) && heading.width() > 1));
        let value = has_value.then(|| value.unwrap_or(usize::from(key != 1)));
        if let Heading::Named(names) = heading {
            self.names =
                [Some(key), value].into_iter().flatten().map(|at| names[at].to_vec()).collect();
        }
        Ok(Choice { key, value })
    }
}

impl Heading<'_> {
    pub fn width(self) -> usize {
        match self {
            Self::Named(names) => names.len(),
            Self::Unnamed(width) => width,
        }
    }

    /// The column with this name: exactly, or else in another case.
    pub fn find(self, name: &[u8]) -> Option<usize> {
        let Self::Named(names) = self else { return None };
        let loosely =
            || names.iter().position(|other| fold::same(trim(other), trim(name), Case::Unicode));
        names.iter().position(|other| *other == name).or_else(loosely)
    }

    /// The column that an option asks for. A message calls it a `noun`.
    pub fn locate(self, column: &Column, noun: &'static str) -> Result<usize> {
        let (name, shown) = match column {
            Column::Number(number) if *number <= self.width() => return Ok(number - 1),
            Column::Number(number) => (&number.to_string(), number.to_string()),
            Column::Name(name) => (name, Quoted(name.as_bytes()).to_string()),
        };
        let Some(index) = self.find(name.as_bytes()) else {
            return Err(Error::input(format!("there is no {noun} {shown}"), self.remedy(noun)));
        };
        match self {
            Self::Named(names) if names[index + 1..].contains(&names[index]) => Err(Error::input(
                format!("more than one {noun} is called {shown}"),
                "choose it by its number, from 1",
            )),
            _ => Ok(index),
        }
    }

    fn remedy(self, noun: &'static str) -> String {
        match self {
            Self::Named(_) => format!("the {noun}s here are {}", self.list()),
            Self::Unnamed(width) => {
                format!(
                    "there are no names here, and only {} to choose by number",
                    Count(width as u64, noun)
                )
            }
        }
    }

    /// The names, or the first of very many.
    pub fn list(self) -> String {
        const SHOWN: usize = 30;
        let mut names: Vec<_> =
            (0..self.width().min(SHOWN)).map(|index| self.show(index)).collect();
        names.extend((self.width() > SHOWN).then(|| format!("and {} more", self.width() - SHOWN)));
        names.join(", ")
    }

    pub fn show(self, index: usize) -> String {
        match self {
            Self::Named(names) => Quoted(names[index]).to_string(),
            Self::Unnamed(_) => format!("column {}", index + 1),
        }
    }

    /// A choice in words, for the summary.
    pub fn describe(self, choice: Choice) -> String {
        let value = choice.value.map(|value| format!(", values from {}", self.show(value)));
        format!("keys from {}{}", self.show(choice.key), value.unwrap_or_default())
    }
}
