//! `fks build`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::reading::{ReadingOptions, column, integer};
use super::{Outcome, one_of, signals, tell, warn};
use crate::Type::{Bytes, Char, F32, F64, I8, I16, I32, I64, Str, U8, U16, U32, U64};
use crate::{Case, Column, Duplicates, Error, Progress, Result, Table, Type};

/// Compile key lists or tables into an image
///
/// A key list makes a set, and a table makes a map. The image is written beside its path, synced
/// and renamed, so a failed build leaves the old one whole.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks build words.txt -o words.fks
  fks build elements.csv --key symbol --value number --value-type u8 -o elements.fks
  fks build hosts --format spaces --key 2.. --set --comment '#' --inline-comments -o hosts.fks
  gzip -dc ids.tsv.gz | fks build - --format tsv --key-type u64 -o ids.fks")]
pub struct Build {
    /// Files to read, one after another; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where to write the image; - is standard output
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// Print no summary and no progress, only warnings and errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    columns: Columns,
    #[command(flatten)]
    contents: Contents,
    #[command(flatten)]
    resources: Resources,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing keys and values")]
struct Columns {
    /// The column or field of the keys: a name, a number from 1, or N.. for each from the Nth on
    /// [default: the first]
    #[arg(long, value_name = "COL", value_parser = column)]
    key: Option<Column>,
    /// The column or field of the values, or N.. for the rest of the line [default: the second]
    #[arg(long, value_name = "COL", value_parser = column)]
    value: Option<Column>,
    /// Where the table is within a JSON document, as in /model/vocab
    #[arg(long, value_name = "POINTER")]
    root: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What the image holds")]
struct Contents {
    /// Keep the keys only
    #[arg(long, conflicts_with_all = ["number", "value", "value_type"])]
    set: bool,
    /// Make each key's value its record number from 0, as u32
    #[arg(long)]
    number: bool,
    /// The type of the keys [default: str, or bytes for cdb]
    #[arg(long, value_name = "TYPE", value_parser = one_of(&[
        Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64,
    ]))]
    key_type: Option<Type>,
    /// The type of the values [default: str, or bytes for cdb]
    #[arg(long, value_name = "TYPE", value_parser = one_of(&[
        Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64, F32, F64,
    ]))]
    value_type: Option<Type>,
    /// What to do with a repeated key; all gives every key the list of its values [default: error]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[
        Duplicates::Error, Duplicates::First, Duplicates::Last, Duplicates::All,
    ]))]
    duplicates: Option<Duplicates>,
    /// Match keys in any case [default folding: unicode, or ascii for bytes keys]
    #[arg(long, value_name = "FOLDING", require_equals = true, value_parser = one_of(&[
        Case::Ascii, Case::Unicode,
    ]))]
    ignore_case: Option<Option<Case>>,
    /// Keep the input's order, for iteration and positions
    #[arg(long)]
    ordered: bool,
    /// The seed of the random search [default: 0]
    #[arg(long, value_name = "N", value_parser = integer::<u64>)]
    seed: Option<u64>,
    /// Keys per bucket, from 1 (the textbook's) to 2 [default: 2]
    #[arg(long, value_name = "X")]
    load: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Resources, which never change the image")]
struct Resources {
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N", value_parser = integer::<usize>)]
    threads: Option<usize>,
    /// The memory to use, as in 512M or 4G; entries that do not fit wait on disk [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Where they wait [default: the output's folder]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
}

/// Calls the `Table` method for each of the named options that was given.
macro_rules! apply {
    ($table:ident, $options:ident: $($valued:ident),*; $($flag:ident),*) => {
        $(if let Some(value) = $options.$valued {
            $table = $table.$valued(value);
        })*
        $(if $options.$flag {
            $table = $table.$flag();
        })*
    };
}

impl Build {
    pub fn run(self) -> Result<Outcome> {
        let Self { inputs, output, quiet, reading, columns, contents, resources } = self;
        let is_folding =
            |path: &&PathBuf| matches!(path.to_str(), Some("ascii" | "unicode")) && !path.exists();
        if let (Some(None), Some(folding)) = (contents.ignore_case, inputs.iter().find(is_folding))
        {
            let help = format!("join it to the option: --ignore-case={}", folding.display());
            return Err(Error::options(
                format!("there is no input called {}", folding.display()),
                help,
            ));
        }
        signals::tidy_when_interrupted();
        let mut meter = Meter::new();
        let mut table = Table::from_files(inputs);
        table.reading = reading.into();
        apply!(table, columns: key, value, root;);
        apply!(table, contents: key_type, value_type, duplicates, seed, load; set, number, ordered);
        apply!(table, resources: threads, memory, temp_dir;);
        if let Some(folding) = contents.ignore_case {
            let usual = if table.stored_key_type() == Bytes { Case::Ascii } else { Case::Unicode };
            table = table.ignore_case(folding.unwrap_or(usual));
        }
        if !quiet && io::stderr().is_terminal() {
            table = table.progress(move |progress| meter.show(progress));
        }
        let summary = if output != Path::new("-") {
            table.save(&output)?
        } else if io::stdout().is_terminal() {
            let help = "give -o a path, or redirect standard output";
            return Err(Error::options("an image is not text for a terminal", help));
        } else {
            table.write_to(io::stdout().lock())?
        };
        if !quiet {
            tell(&summary);
        }
        summary.warnings().for_each(warn);
        Ok(Outcome::Done)
    }
}

/// A line on the terminal that appears once the work is long, and is erased after it.
struct Meter {
    next: Instant,
    shown: bool,
}

impl Meter {
    const ERASE_LINE: &str = "\r\x1b[K";

    fn new() -> Self {
        Self { next: Instant::now() + Duration::from_millis(500), shown: false }
    }

    fn show(&mut self, progress: Progress) {
        if Instant::now() >= self.next {
            (self.next, self.shown) = (Instant::now() + Duration::from_millis(100), true);
            let _ = write!(io::stderr(), "{}{progress}", Self::ERASE_LINE);
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(io::stderr(), "{}", Self::ERASE_LINE);
        }
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    const HELP: &str = "give a size such as 64K, 512M or 1.5G";
    let text = text.to_ascii_uppercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let shift = match unit {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(HELP),
    };
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0).ok_or(HELP)?;
    Ok((number * (1_u64 << shift) as f64) as u64)
}
