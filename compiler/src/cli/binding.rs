//! What the Python package takes from the command, so that the two cannot disagree. It is no part
//! of the public interface.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches};
use fks_format::manifest::Row;
use fks_format::shard;

use super::options::TableOptions;
use super::reading::ReadingOptions;
use crate::options::{Building, Reading};
use crate::output::Folder;
use crate::{Duplicates, Error, ErrorKind, Missing, Result, Summary, Table, Type, text};

/// What takes each key and its value, as they are stored.
pub type Push<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + 'a;

/// The options of `fks build`.
#[allow(missing_debug_implementations)]
pub struct Options(TableOptions);

/// Those that bear on entries before they are in their stored form.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Choices {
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
        let TableOptions { reading, contents, .. } = &self.0;
        Choices {
            key_type: contents.key_type,
            value_type: (contents.set || contents.number)
                .then_some(Type::Unit)
                .or(contents.value_type),
            duplicates: contents.duplicates,
            missing: reading.missing.unwrap_or_default(),
        }
    }

    /// What gives the shard, among `shards`, of a stored key of type `key`.
    pub fn router(self, key: Type, shards: u32) -> Result<impl Fn(&[u8]) -> u32 + Send + Sync> {
        let table = self.0.apply(Table::computed(key, Type::Unit, |_| Ok(())));
        table.building.check(key)?;
        table.building.check_shards(shards, &table.reading)?;
        let case = table.building.case;
        Ok(move |stored: &[u8]| shard::of(stored, key, case, shards))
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

/// Saves `table` as the shard `number` of `shards` in `folder`, and gives its fingerprint too.
pub fn save_shard(
    table: Table<'_>,
    folder: &Path,
    number: u32,
    shards: u32,
) -> Result<(Summary, u64)> {
    table.save_shard(folder, number, shards)
}

/// Makes the shards that have these fingerprints and numbers of keys, in order, the table in `folder`.
pub fn commit(folder: &Path, shards: &[(u64, u32)]) -> Result<()> {
    Building::default()
        .check_shards(shards.len().try_into().unwrap_or(u32::MAX), &Reading::default())?;
    let row =
        |(number, &(fingerprint, keys))| Row { name: shard::Name { number, fingerprint }, keys };
    Folder::lock(folder)?.commit_added(&Vec::from_iter((0..).zip(shards).map(row)))
}

/// How many entries were read, duplicates included.
pub fn entries(summary: &Summary) -> u64 {
    summary.entries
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
pub fn named(path: &Path) -> String {
    text::named(path)
}
