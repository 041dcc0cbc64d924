//! The options of the search and of the image.

use std::path::PathBuf;

use fks_format::{Case, Type, Types, shard};

use super::{Duplicates, Reading};
use crate::text::named;
use crate::{Error, Result};

/// How to turn entries into an image.
#[derive(Clone, Debug)]
pub struct Building {
    pub duplicates: Duplicates,
    pub case: Case,
    pub ordered: bool,
    pub seed: u64,
    /// Keys for each bucket, if that was chosen.
    pub load: Option<f64>,
    /// Whether the compact layout was asked for by name.
    pub compact: bool,
    pub shards: Option<u32>,
    /// 0 is every core.
    pub threads: usize,
    pub memory: u64,
    pub temp_dir: Option<PathBuf>,
}

impl Default for Building {
    fn default() -> Self {
        Self {
            duplicates: Duplicates::Error,
            case: Case::Exact,
            ordered: false,
            seed: 0,
            load: None,
            compact: false,
            shards: None,
            threads: 0,
            memory: 1 << 30,
            temp_dir: None,
        }
    }
}

impl Building {
    /// Refuses options that cannot apply to keys of type `key`.
    pub fn check(&self, key: Type) -> Result<()> {
        if let Some(load) = self.load.filter(|load| !(1.0..=2.0).contains(load)) {
            let message = format!("a load of {load} keys per bucket is out of range");
            return Err(Error::options(message, "give --load a number from 1 to 2"));
        }
        if !self.case.suits(key) {
            let message = format!("{key} keys cannot have {} case folding", self.case);
            let help = "str keys can have either folding, and bytes keys --ignore-case=ascii";
            return Err(Error::options(message, help));
        }
        if let Some(folder) = self.temp_dir.as_ref().filter(|folder| !folder.is_dir()) {
            let message = format!("{} is not a folder", named(folder));
            return Err(Error::options(message, "give --temp-dir a folder that exists"));
        }
        Ok(())
    }

    /// Refuses a number of shards that is out of range, and options that need one order of all keys.
    pub fn check_shards(&self, shards: u32, reading: &Reading) -> Result<()> {
        if !(1..=shard::MAX).contains(&shards) {
            let help = format!("give --shards a number from 1 to {}", shard::MAX);
            return Err(Error::options(format!("a folder cannot have {shards} shards"), help));
        }
        let (option, help) = match (self.ordered, reading.number) {
            (true, _) => ("--ordered", "leave it out, or build one image"),
            (_, true) => ("--number", "number the rows in the input, and make that the value"),
            _ => return Ok(()),
        };
        Err(Error::options(
            format!("{option} needs one order of all keys, which shards lack"),
            help,
        ))
    }

    /// The types of an image whose entries have these types.
    pub fn types(&self, key: Type, value: Type) -> Result<Types> {
        match (self.duplicates, value) {
            (Duplicates::All, Type::Unit) => Err(Error::options(
                "--duplicates all makes lists of values, and a set has none",
                "pass --duplicates first; or --number, for the records in which each key occurs",
            )),
            (Duplicates::All, Type::Structured) => Err(Error::options(
                "structured values cannot be in lists",
                "give each key one value that holds a `Vec`",
            )),
            (Duplicates::All, _) => Ok(Types { key, value: Type::List, element: Some(value) }),
            _ => Ok(Types::new(key, value)),
        }
    }

    /// Whether the options rule out the direct layout, which has a load of its own.
    pub fn requires_compact(&self) -> bool {
        self.compact || self.load.is_some()
    }

    /// The options for each shard of a folder. Shards share the cache, so they are always compact.
    pub fn for_each_shard(&self) -> Self {
        Self { shards: None, compact: true, ..self.clone() }
    }

    /// The number of buckets for `keys` keys in the compact layout. IEEE division rounds in the
    /// same way everywhere.
    pub fn buckets(&self, keys: u32) -> u32 {
        (f64::from(keys) / self.load.unwrap_or(2.0)).ceil() as u32
    }

    pub fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}
