//! The options of the search and of the image.

use std::path::PathBuf;

use fks_format::region::Layout;
use fks_format::{Case, Type, shard};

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
    pub load: f64,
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
            load: 2.0,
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
        if !(1.0..=2.0).contains(&self.load) {
            let message = format!("a load of {} keys per bucket is out of range", self.load);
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

    /// The layout of an image whose entries have these types.
    pub fn layout(&self, key: Type, value: Type) -> Result<Layout> {
        match (self.duplicates, value) {
            (Duplicates::All, Type::Unit) => Err(Error::options(
                "--duplicates all makes lists of values, and a set has none",
                "pass --duplicates first; or --number, for the records in which each key occurs",
            )),
            (Duplicates::All, Type::Structured) => Err(Error::options(
                "structured values cannot be in lists",
                "give each key one value that holds a `Vec`",
            )),
            (Duplicates::All, _) => Ok(Layout { key, value: Type::List, element: Some(value) }),
            _ => Ok(Layout::new(key, value)),
        }
    }

    /// The number of buckets for `keys` keys. IEEE division is exact in the same way everywhere.
    pub fn buckets(&self, keys: u32) -> u32 {
        (f64::from(keys) / self.load).ceil() as u32
    }

    pub fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}
