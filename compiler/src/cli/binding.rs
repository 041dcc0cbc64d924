//! What the Python package takes from the command, so that the two cannot disagree. It is no part
//! of the public interface.

use std::fmt::Display;
use std::path::PathBuf;

use clap::{Args, FromArgMatches};

use super::options::TableOptions;
use super::reading::ReadingOptions;
use crate::{Column, Duplicates, Error, ErrorKind, Missing, Result, Table, Type, text};

/// What takes each key and its value, as they are stored.
pub type Push<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + 'a;

/// The options of `fks build`.
#[allow(missing_debug_implementations)]
pub struct Options(TableOptions);

/// Those that bear on entries before they are in their stored form.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Choices {
    pub key: Option<Column>,
    pub value: Option<Column>,
    pub key_type: Option<Type>,
    /// [`Type::Unit`] if no value is taken from the input.
    pub value_type: Option<Type>,
    pub duplicates: Option<Duplicates>,
    pub missing: Missing,
}

impl Options {
    /// Reads `words` such as `--seed=1`.
    pub fn parse(words: &[String]) -> Result<Self> {
        let command = TableOptions::augment_args(clap::Command::new("fks").no_binary_name(true));
        let matches = command.try_get_matches_from(words);
        matches.and_then(|found| TableOptions::from_arg_matches(&found)).map(Self).map_err(
            |usage| {
                let text = usage.render().to_string();
                let cause = text.trim_start_matches("error: ").split("\n\n").next();
                Error::options(cause.unwrap_or_default(), "fks build --help lists the options")
            },
        )
    }

    /// What the caller must heed in making the entries for [`stored`](Self::stored).
    pub fn choices(&self) -> Choices {
        let TableOptions { reading, columns, contents, .. } = &self.0;
        Choices {
            key: columns.key.clone(),
            value: columns.value.clone(),
            key_type: contents.key_type,
            value_type: (contents.set || contents.number)
                .then_some(Type::Unit)
                .or(contents.value_type),
            duplicates: contents.duplicates,
            missing: reading.missing.unwrap_or_default(),
        }
    }

    /// The table in `files`.
    pub fn files<'a>(self, files: Vec<PathBuf>) -> Table<'a> {
        self.0.apply(Table::from_files(files))
    }

    /// The table of the entries that `drain` pushes, which must be of the types `key` and `value`.
    pub fn stored<'a>(
        mut self,
        (key, value): (Type, Type),
        drain: impl FnOnce(&mut Push<'_>) -> Result<()> + 'a,
    ) -> Result<Table<'a>> {
        self.0.reading.missing = None;
        if self.0.reading != ReadingOptions::default() || self.0.columns.root.is_some() {
            let message = "an option says how to read a file, and these entries are not in one";
            return Err(Error::options(message, "leave it out, or give the path of the file"));
        }
        Ok(self.0.apply(Table::computed(key, value, drain)))
    }
}

/// Has `table` call `check` from time to time, and end with its error.
pub fn watched<'a>(mut table: Table<'a>, mut check: impl FnMut() -> Result<()> + 'a) -> Table<'a> {
    table.progress = Box::new(move |_| check());
    table
}

/// An error in the entries.
pub fn bad_input(message: impl Display, place: impl Display, help: impl Display) -> Error {
    Error::new(ErrorKind::Input, message, help).place(place)
}

/// What `fks stats --json` prints.
pub fn stats(image: &fks::Image<&[u8]>) -> Result<String> {
    Ok(super::stats::as_json(image, &image.stats()?))
}

/// A path for a message.
pub fn named(path: &std::path::Path) -> String {
    text::named(path)
}
