//! Choosing which column of a table, or which field of a record, holds the keys and which holds the
//! values.

use fks_format::{Case, fold};
use fks_options::message::{Count, Quoted};
use fks_options::{
    Column, Diagnostic, FrontEnd, OptionValue, Options, Result, Warning, option, pass, phrase,
};

use crate::blanks::trim;

/// The columns that an input has.
#[derive(Clone, Copy)]
pub enum Heading<'a> {
    Named(&'a [&'a [u8]]),
    Unnamed(usize),
}

/// The columns of the keys and of the values.
#[derive(Clone, Copy)]
pub struct ColumnChoice {
    pub key: ChosenColumn,
    pub value: Option<ChosenColumn>,
}

impl ColumnChoice {
    /// The column of the keys, and then the column of the values if there is one.
    pub fn places(self) -> impl Iterator<Item = ChosenColumn> {
        [self.key].into_iter().chain(self.value)
    }
}

/// A column that has been chosen, and how it was chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ChosenColumn {
    /// The index of the column, counted from 0.
    pub index: usize,
    pub coverage: Coverage,
    pub chosen_by: ChosenBy,
}

/// How many columns a choice covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    One,
    /// That column and all after it.
    Onward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChosenBy {
    Name,
    Number,
    /// No option chose the column. It was taken because of its position.
    Default,
}

impl ChosenColumn {
    pub const fn by_default(index: usize) -> Self {
        Self { index, coverage: Coverage::One, chosen_by: ChosenBy::Default }
    }

    const fn by_name(index: usize) -> Self {
        Self { index, coverage: Coverage::One, chosen_by: ChosenBy::Name }
    }
}

/// Chooses columns for each input in turn.
#[derive(Default)]
pub struct Chooser {
    /// The names of the columns that were chosen last. A later input may have them in another
    /// order.
    names: Vec<Vec<u8>>,
    defaults: Defaults,
}

/// Which columns are taken when no option names them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Defaults {
    /// Those called `key` and `value` if there are such columns, and otherwise the first two.
    #[default]
    ByName,
    /// Always the first two.
    ByPosition,
}

/// Chooses the columns of a data frame that has these `names`. Returns the index of the keys, and the
/// index of the values if there are any.
///
/// The rules are those of a CSV file, except that columns called `key` and `value` are not
/// preferred. Where that makes a difference, it also returns a warning.
pub fn choose_in_frame(
    names: &[&[u8]],
    options: &Options,
) -> Result<(usize, Option<usize>, Option<Warning>)> {
    let heading = Heading::Named(names);
    let required = if options.needs_values() && options.value.is_none() { 2 } else { 1 };
    heading.locate(&Column::Number(required), "column")?;
    let mut chooser = Chooser { defaults: Defaults::ByPosition, ..Chooser::default() };
    let choice = chooser.choose(heading, "column", options)?;
    let as_in_csv = Chooser::default().choose(heading, "column", options)?;
    let indices = |choice: ColumnChoice| (choice.key.index, choice.value.map(|value| value.index));
    let options_for = |ColumnChoice { key, value }| {
        let key = option::KEY.is(names[key.index]);
        value.map_or(key.clone(), |value| key.and(option::VALUE.is(names[value.index])))
    };
    let warning = (indices(choice) != indices(as_in_csv)).then(|| {
        Warning::new(
            format!(
                "the frame gave {} by their position, although the names suggest others",
                heading.describe(choice)
            ),
            phrase!(
                "{} to go by the names, or {} if not",
                pass(options_for(as_in_csv)),
                options_for(choice)
            ),
        )
    });
    Ok((indices(choice).0, indices(choice).1, warning))
}

impl Chooser {
    /// The names of the columns that were chosen last: that of the keys, and then that of the values.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.names
    }

    /// Applies the options and the defaults to the columns of one input. Errors call a column a
    /// `noun`.
    pub fn choose(
        &mut self,
        heading: Heading<'_>,
        noun: &'static str,
        options: &Options,
    ) -> Result<ColumnChoice> {
        let locate =
            |column: &Option<Column>| column.as_ref().map(|c| heading.locate(c, noun)).transpose();
        let (mut key, mut value) = (locate(&options.key)?, locate(&options.value)?);
        let all_are_keys =
            key.is_some_and(|key| key.index == 0 && key.coverage == Coverage::Onward);
        let has_value =
            options.reads_values() && (heading.width() > 1 && !all_are_keys || value.is_some());

        let index = |place: Option<ChosenColumn>| place.map(|place| place.index);
        let named = |name: &[u8]| heading.find(name).map(ChosenColumn::by_name);
        let earlier = |side: usize| named(self.names.get(side)?);
        key = key.or(earlier(0).filter(|at| Some(at.index) != index(value)));
        value = value.or(earlier(1).filter(|at| Some(at.index) != index(key)));
        let (named_key, named_value) = (key.or(named(b"key")), value.or(named(b"value")));
        let are_distinct = named_key.is_some() && index(named_key) != index(named_value);
        if self.defaults == Defaults::ByName
            && are_distinct
            && (named_value.is_some() || !has_value)
        {
            (key, value) = (named_key, named_value);
        }
        let value = value.filter(|_| has_value);
        let first_is_taken = index(value) == Some(0) && heading.width() > 1;
        let key = key.unwrap_or(ChosenColumn::by_default(first_is_taken.into()));
        let value =
            has_value.then(|| value.unwrap_or(ChosenColumn::by_default((key.index != 1).into())));
        let choice = ColumnChoice { key, value };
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

    /// Finds the column with this name. An exact match is preferred to one in another case.
    pub fn find(self, name: &[u8]) -> Option<usize> {
        let Self::Named(names) = self else { return None };
        let loosely =
            || names.iter().position(|other| fold::same(trim(other), trim(name), Case::Unicode));
        names.iter().position(|other| *other == name).or_else(loosely)
    }

    /// Finds the column that an option asks for, or fails. The error calls a column a `noun`.
    pub fn locate(self, column: &Column, noun: &'static str) -> Result<ChosenColumn> {
        self.position(column, noun)?.ok_or_else(|| {
            Diagnostic::input(format!("there is no {noun} {}", show(column)), self.remedy(noun))
        })
    }

    /// Like [`locate`](Self::locate), but returns `None` if there is no such column.
    pub fn position(self, column: &Column, noun: &'static str) -> Result<Option<ChosenColumn>> {
        let numbered = |number: usize, coverage| {
            Some(ChosenColumn { index: number - 1, coverage, chosen_by: ChosenBy::Number })
        };
        let name = match *column {
            Column::Number(number) if number <= self.width() => {
                return Ok(numbered(number, Coverage::One));
            }
            Column::From(number)
                if number <= self.width() && self.find(show(column).as_bytes()).is_none() =>
            {
                return Ok(numbered(number, Coverage::Onward));
            }
            Column::Name(ref name) => name,
            _ => &show(column),
        };
        match (self, self.find(name.as_bytes())) {
            (Self::Named(names), Some(index)) if names[index + 1..].contains(&names[index]) => {
                let message = format!("more than one {noun} is called {}", show(column));
                Err(Diagnostic::input(message, "choose it by its number, from 1"))
            }
            (_, index) => Ok(index.map(ChosenColumn::by_name)),
        }
    }

    /// The remedy for a column that does not exist.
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

    /// Lists the names for a message. A very long list is cut short.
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

    /// Describes a choice for the summary.
    pub fn describe(self, choice: ColumnChoice) -> String {
        let show = |ChosenColumn { index, coverage, .. }| {
            self.show(index) + if coverage == Coverage::Onward { " on" } else { "" }
        };
        let value = choice.value.map(|value| format!(", values from {}", show(value)));
        format!("keys from {}{}", show(choice.key), value.unwrap_or_default())
    }
}

/// A column as an option gives it, for a message.
pub fn show(column: &Column) -> String {
    match column {
        Column::Name(name) => Quoted(name.as_bytes()).to_string(),
        _ => column.written_in(FrontEnd::Shell),
    }
}
