//! The options that say how a table is built.

use std::path::PathBuf;

use super::one_of;
use super::reading::{ReadingOptions, column, integer};
use crate::Type::{Bytes, Char, F32, F64, I8, I16, I32, I64, Str, U8, U16, U32, U64};
use crate::{Case, Column, Duplicates, Table, Type};

#[derive(clap::Args)]
pub struct TableOptions {
    #[command(flatten)]
    pub reading: ReadingOptions,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub contents: Contents,
    #[command(flatten)]
    resources: Resources,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing keys and values")]
pub struct Columns {
    /// The column or field of the keys: a name, a number from 1, or N.. for each from the Nth on
    /// [default: the first]
    #[arg(long, value_name = "COL", value_parser = column)]
    key: Option<Column>,
    /// The column or field of the values, or N.. for the rest of the line [default: the second]
    #[arg(long, value_name = "COL", value_parser = column)]
    value: Option<Column>,
    /// Where the table is within a JSON document, as in /model/vocab
    #[arg(long, value_name = "POINTER")]
    pub root: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What the image holds")]
pub struct Contents {
    /// Keep the keys only
    #[arg(long, conflicts_with_all = ["number", "value", "value_type"])]
    pub set: bool,
    /// Make each key's value its record number from 0, as u32
    #[arg(long)]
    pub number: bool,
    /// The type of the keys [default: str, or bytes for cdb]
    #[arg(long, value_name = "TYPE", value_parser = one_of(&[
        Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64,
    ]))]
    pub key_type: Option<Type>,
    /// The type of the values [default: str, or bytes for cdb]
    #[arg(long, value_name = "TYPE", value_parser = one_of(&[
        Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64, F32, F64,
    ]))]
    pub value_type: Option<Type>,
    /// What to do with a repeated key; all gives every key the list of its values [default: error]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[
        Duplicates::Error, Duplicates::First, Duplicates::Last, Duplicates::All,
    ]))]
    pub duplicates: Option<Duplicates>,
    /// Match keys in any case [default folding: unicode, or ascii for bytes keys]
    #[arg(long, value_name = "FOLDING", require_equals = true, value_parser = one_of(&[
        Case::Ascii, Case::Unicode,
    ]))]
    pub ignore_case: Option<Option<Case>>,
    /// Keep the input's order, for iteration and positions
    #[arg(long)]
    ordered: bool,
    /// Use the compact layout even for a small table, where size matters more than speed
    #[arg(long)]
    compact: bool,
    /// The seed of the random search [default: 0]
    #[arg(long, value_name = "N", value_parser = integer::<u64>)]
    seed: Option<u64>,
    /// Keys per bucket, from 1 (the textbook's) to 2; it implies --compact [default: 2]
    #[arg(long, value_name = "X")]
    load: Option<f64>,
    /// Write a folder of N images and a manifest, which every command takes as one image
    #[arg(long, value_name = "N", value_parser = integer::<u32>)]
    shards: Option<u32>,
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

impl TableOptions {
    pub fn apply(self, mut table: Table<'_>) -> Table<'_> {
        let Self { reading, columns, contents, resources } = self;
        table.reading = reading.into();
        apply!(table, columns: key, value, root;);
        apply!(table, contents: key_type, value_type, duplicates, seed, load, shards; set, number, ordered, compact);
        apply!(table, resources: threads, memory, temp_dir;);
        if let Some(folding) = contents.ignore_case {
            let usual = Case::usual_folding(table.stored_key_type());
            table = table.ignore_case(folding.unwrap_or(usual));
        }
        table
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
