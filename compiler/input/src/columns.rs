//! Choosing which column of a table, or which field of a record, holds the keys and which holds the
//! values.

use fks_format::{Case, fold};
use fks_options::message::{Count, Quoted};
use fks_options::{
    Column, Diagnostic, FrontEnd, OptionValue, Options, Result, Side, columns, option, phrase,
};

use crate::blanks::trim;

/// The columns that an input has.
#[derive(Clone, Copy)]
pub enum Heading<'a> {
    Named(&'a [&'a [u8]]),
    Unnamed(usize),
}

/// The columns of the keys and of the values.
#[derive(Clone, PartialEq, Eq)]
pub struct ColumnChoice {
    /// There is at least one.
    pub keys: Vec<ChosenColumn>,
    pub values: Vec<ChosenColumn>,
}

impl ColumnChoice {
    pub fn single(key: ChosenColumn, value: Option<ChosenColumn>) -> Self {
        Self { keys: vec![key], values: Vec::from_iter(value) }
    }

    /// The column of the keys, or of their first field.
    pub fn key(&self) -> ChosenColumn {
        self.keys[0]
    }

    /// The column of the values, if there is exactly one.
    pub fn value(&self) -> Option<ChosenColumn> {
        if let [only] = self.values[..] { Some(only) } else { None }
    }

    /// The columns of the keys, and then those of the values.
    pub fn places(&self) -> impl Iterator<Item = ChosenColumn> {
        self.keys.iter().chain(&self.values).copied()
    }

    pub fn of(&self, side: Side) -> &[ChosenColumn] {
        match side {
            Side::Key => &self.keys,
            Side::Value => &self.values,
        }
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
#[derive(Clone, Default)]
pub struct Chooser {
    /// The names of the columns that were chosen last, for the keys and for the values. A later input
    /// may have them in another order.
    pub names: [Vec<Vec<u8>>; 2],
    pub defaults: Defaults,
    /// Whether the inputs update an image. Their user has not said again which columns are meant.
    pub updates_image: bool,
    /// Whether the latest choice for such an input took columns by position, and left others.
    pub left_columns: bool,
}

/// Which columns are taken when no option names them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Defaults {
    /// Those called `key` and `value` if there are such columns, and otherwise the first two.
    #[default]
    ByName,
    /// Always the first two.
    ByPosition,
}

impl Chooser {
    /// A chooser for tables that have a schema. In Python, their columns go by position, as those of a frame do.
    pub fn for_front_end(options: &Options) -> Self {
        let defaults = if options.front_end == FrontEnd::Python {
            Defaults::ByPosition
        } else {
            Defaults::ByName
        };
        Self { defaults, ..Self::default() }
    }

    /// Applies the options and the defaults to the columns of one input. Errors call a column a
    /// `noun`.
    pub fn choose(
        &mut self,
        heading: Heading<'_>,
        noun: &'static str,
        options: &Options,
    ) -> Result<ColumnChoice> {
        let locate = |side| {
            let columns = heading.expand(options.column(side));
            columns.iter().map(|column| heading.locate(column, noun)).collect::<Result<Vec<_>>>()
        };
        let (keys, values) = (locate(Side::Key)?, locate(Side::Value)?);
        let counts = [keys.len(), values.len(), options.key_type.len(), options.value_type.len()];
        let choice = if counts.iter().all(|&count| count <= 1) {
            self.choose_one_each(keys.first().copied(), values.first().copied(), heading, options)
        } else {
            self.choose_several(ColumnChoice { keys, values }, heading, noun, options)?
        };
        if let Heading::Named(names) = heading {
            if self.updates_image {
                reject_patch(names, &choice, options)?;
                self.check_update(&choice, heading, noun)?;
            }
            let names_of =
                |side| choice.of(side).iter().map(|at| names[at.index].to_vec()).collect();
            self.names = [Side::Key, Side::Value].map(names_of);
        }
        Ok(choice)
    }

    /// Refuses to take fields by position if only some of their names are there.
    fn check_update(
        &mut self,
        choice: &ColumnChoice,
        heading: Heading<'_>,
        noun: &str,
    ) -> Result<()> {
        let is_by_position =
            |side: &Side| choice.of(*side).iter().any(|at| at.chosen_by == ChosenBy::Default);
        for side in [Side::Key, Side::Value].into_iter().filter(is_by_position) {
            let (found, missing): (Vec<_>, Vec<_>) =
                self.names[side as usize].iter().partition(|name| heading.find(name).is_some());
            if let ([_, ..], [name, ..]) = (&found[..], &missing[..]) {
                return Err(Diagnostic::input(
                    format!(
                        "there is no {noun} {}, which is a field of the image's {side}s",
                        Quoted(name)
                    ),
                    phrase!(
                        "rename it, or list the {noun}s with {} in the order of the fields",
                        side.column_option()
                    ),
                ));
            }
            self.left_columns |= heading.width() > choice.places().count();
        }
        Ok(())
    }

    fn choose_one_each(
        &self,
        mut key: Option<ChosenColumn>,
        mut value: Option<ChosenColumn>,
        heading: Heading<'_>,
        options: &Options,
    ) -> ColumnChoice {
        let all_are_keys =
            key.is_some_and(|key| key.index == 0 && key.coverage == Coverage::Onward);
        let has_value =
            options.reads_values() && (heading.width() > 1 && !all_are_keys || value.is_some());

        let index = |place: Option<ChosenColumn>| place.map(|place| place.index);
        let named = |name: &[u8]| heading.find(name).map(ChosenColumn::by_name);
        let earlier = |side: Side| named(self.names[side as usize].first()?);
        key = key.or(earlier(Side::Key).filter(|at| Some(at.index) != index(value)));
        value = value.or(earlier(Side::Value).filter(|at| Some(at.index) != index(key)));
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
        ColumnChoice::single(key, value)
    }

    /// Completes a `choice` in which a side has several columns or several types. A side that no
    /// option chose takes the first free columns, one for each of its types.
    fn choose_several(
        &self,
        mut choice: ColumnChoice,
        heading: Heading<'_>,
        noun: &'static str,
        options: &Options,
    ) -> Result<ColumnChoice> {
        if choice.keys.len() > 1 && choice.keys.iter().any(|key| key.coverage == Coverage::Onward) {
            let message =
                "a range makes an entry of each column, so it cannot be one field of a key";
            return Err(Diagnostic::options(message, "list the columns one by one"));
        }
        for side in [Side::Key, Side::Value] {
            if !choice.of(side).is_empty() || side == Side::Value && !options.reads_values() {
                continue;
            }
            let count = options.types(side).len().max(1);
            let is_free = |index: &usize| choice.places().all(|taken| taken.index != *index);
            let by_names = |names: &[Vec<u8>]| {
                let found = names
                    .iter()
                    .map(|name| heading.find(name).filter(is_free).map(ChosenColumn::by_name));
                found.collect::<Option<Vec<_>>>().filter(|found| found.len() == count)
            };
            let by_own_name = || {
                by_names(&[side.to_string().into()]).filter(|_| self.defaults == Defaults::ByName)
            };
            let found =
                by_names(&self.names[side as usize]).or_else(by_own_name).unwrap_or_else(|| {
                    (0..heading.width())
                        .filter(is_free)
                        .take(count)
                        .map(ChosenColumn::by_default)
                        .collect()
                });
            if found.len() < count && (side == Side::Key || options.needs_values()) {
                let message =
                    format!("too few {noun}s are left for the {side}, which needs {count}");
                return Err(Diagnostic::input(message, heading.remedy(noun)));
            }
            *if side == Side::Key { &mut choice.keys } else { &mut choice.values } = found;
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

    /// The columns that an option stands for. A name that is not itself a column is split at its commas.
    pub fn expand(self, column: Option<&Column>) -> Vec<Column> {
        let is_name = |name: &str| self.find(name.as_bytes()).is_some();
        column.map_or(Vec::new(), |column| columns::expanded(column, is_name))
    }

    /// The names for the fields that are read from these `columns`.
    pub fn field_names(self, columns: &[ChosenColumn]) -> Vec<String> {
        let name = |column: &ChosenColumn| match self {
            Self::Named(names) => String::from_utf8_lossy(names[column.index]).into_owned(),
            Self::Unnamed(_) => String::new(),
        };
        columns.iter().map(name).collect()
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
            Column::Number(0) | Column::From(0) => return Ok(None),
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
    pub fn describe(self, choice: &ColumnChoice) -> String {
        let show = |ChosenColumn { index, coverage, .. }| {
            self.show(index) + if coverage == Coverage::Onward { " on" } else { "" }
        };
        let list = |side| Vec::from_iter(choice.of(side).iter().copied().map(show)).join(" and ");
        let value =
            (!choice.values.is_empty()).then(|| format!(", values from {}", list(Side::Value)));
        format!("keys from {}{}", list(Side::Key), value.unwrap_or_default())
    }
}

/// A column as an option gives it, for a message.
pub fn show(column: &Column) -> String {
    match column {
        Column::Name(name) => Quoted(name.as_bytes()).to_string(),
        _ => column.written_in(FrontEnd::Shell),
    }
}

/// A patch that was read as the rows of an update would store its old entries again.
fn reject_patch(names: &[&[u8]], choice: &ColumnChoice, options: &Options) -> Result<()> {
    let is_patch = match names {
        [b"key", b"old"] | [b"key", b"old", b"new"] => true,
        [b"key", b"new"] => choice.values.is_empty(),
        _ => false,
    };
    let is_meant =
        options.key.is_some() || choice.values.iter().any(|at| at.chosen_by != ChosenBy::Default);
    if !is_patch || is_meant {
        return Ok(());
    }
    Err(Diagnostic::input(
        "this input looks like a patch, and not like rows to add",
        phrase!(
            "give a patch with {}; if it has rows, choose their columns with {} and {}",
            option::APPLY,
            option::KEY,
            option::VALUE
        ),
    ))
}
