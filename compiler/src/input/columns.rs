//! Which column of a table, or field of a record, has the keys and which the values.

use fks_format::{Case, fold};

use crate::options::Reading;
use crate::text::{Count, Quoted, trim};
use crate::{Column, Error, Result};

/// The columns that an input has.
#[derive(Clone, Copy)]
pub enum Heading<'a> {
    Named(&'a [&'a [u8]]),
    Unnamed(usize),
}

/// The columns of the keys and of the values.
#[derive(Clone, Copy)]
pub struct Choice {
    pub key: Place,
    pub value: Option<Place>,
}

impl Choice {
    /// The key's place, and then the value's if there is one.
    pub fn places(self) -> impl Iterator<Item = Place> {
        [self.key].into_iter().chain(self.value)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place {
    /// From 0.
    pub index: usize,
    pub reach: Reach,
    pub chosen_by: ChosenBy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    One,
    /// That column and all after it.
    Onward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChosenBy {
    Name,
    Number,
    /// Nothing but the order of the columns.
    Default,
}

impl Place {
    pub const fn by_default(index: usize) -> Self {
        Self { index, reach: Reach::One, chosen_by: ChosenBy::Default }
    }

    const fn by_name(index: usize) -> Self {
        Self { index, reach: Reach::One, chosen_by: ChosenBy::Name }
    }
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
        let all_are_keys = key.is_some_and(|key| key.index == 0 && key.reach == Reach::Onward);
        let has_value =
            reading.reads_values() && (heading.width() > 1 && !all_are_keys || value.is_some());

        let index = |place: Option<Place>| place.map(|place| place.index);
        let named = |name: &[u8]| heading.find(name).map(Place::by_name);
        let earlier = |side: usize| named(self.names.get(side)?);
        key = key.or(earlier(0).filter(|at| Some(at.index) != index(value)));
        value = value.or(earlier(1).filter(|at| Some(at.index) != index(key)));
        let (named_key, named_value) = (key.or(named(b"key")), value.or(named(b"value")));
        let are_apart = named_key.is_some() && index(named_key) != index(named_value);
        if are_apart && (named_value.is_some() || !has_value) {
            (key, value) = (named_key, named_value);
        }
        let value = value.filter(|_| has_value);
        let first_is_taken = index(value) == Some(0) && heading.width() > 1;
        let key = key.unwrap_or(Place::by_default(first_is_taken.into()));
        let value = has_value.then(|| value.unwrap_or(Place::by_default((key.index != 1).into())));
        let choice = Choice { key, value };
        if let Heading::Named(names) = heading {
            self.names = choice.places().map(|at| names[at.index].to_vec()).collect();
        }
        Ok(choice)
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
    pub fn locate(self, column: &Column, noun: &'static str) -> Result<Place> {
        self.position(column, noun)?.ok_or_else(|| {
            Error::input(format!("there is no {noun} {}", show(column)), self.remedy(noun))
        })
    }

    /// The same, if there is one.
    pub fn position(self, column: &Column, noun: &'static str) -> Result<Option<Place>> {
        let numbered = |number: usize, reach| {
            Some(Place { index: number - 1, reach, chosen_by: ChosenBy::Number })
        };
        let name = match *column {
            Column::Number(number) if number <= self.width() => {
                return Ok(numbered(number, Reach::One));
            }
            Column::From(number)
                if number <= self.width() && self.find(show(column).as_bytes()).is_none() =>
            {
                return Ok(numbered(number, Reach::Onward));
            }
            Column::Name(ref name) => name,
            _ => &show(column),
        };
        match (self, self.find(name.as_bytes())) {
            (Self::Named(names), Some(index)) if names[index + 1..].contains(&names[index]) => {
                let message = format!("more than one {noun} is called {}", show(column));
                Err(Error::input(message, "choose it by its number, from 1"))
            }
            (_, index) => Ok(index.map(Place::by_name)),
        }
    }

    pub fn remedy(self, noun: &'static str) -> String {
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
        let show = |Place { index, reach, .. }| {
            self.show(index) + if reach == Reach::Onward { " on" } else { "" }
        };
        let value = choice.value.map(|value| format!(", values from {}", show(value)));
        format!("keys from {}{}", show(choice.key), value.unwrap_or_default())
    }
}

/// A column as an option gives it, for a message.
pub fn show(column: &Column) -> String {
    match column {
        Column::Name(name) => Quoted(name.as_bytes()).to_string(),
        Column::Number(number) => number.to_string(),
        Column::From(number) => format!("{number}.."),
    }
}
