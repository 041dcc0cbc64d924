//! The options with which every command reads rows.

use std::convert::Infallible;

use super::one_of;
use crate::options::{FirstRow, Reading};
use crate::text::hexadecimal;
use crate::{Column, Format, Missing, Quoting};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Reading the input")]
pub struct ReadingOptions {
    /// The input's format [default: by extension; otherwise lines, or tsv for filter and join]
    #[arg(long, value_parser = one_of(&[
        Format::Lines, Format::Tsv, Format::Csv, Format::Spaces, Format::Json, Format::Jsonl, Format::Cdb,
    ]))]
    format: Option<Format>,
    /// The first row names the columns (the default for CSV, or if a column is named)
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data (the default for TSV)
    #[arg(long)]
    no_header: bool,
    /// The character between fields; \t or tab is a tab [default: detected for CSV]
    #[arg(long, value_name = "C", value_parser = delimiter)]
    delimiter: Option<char>,
    /// none keeps every quote; backslash is what PostgreSQL and MySQL export [default: auto]
    #[arg(long, value_name = "STYLE", value_parser = one_of(&[Quoting::Auto, Quoting::None, Quoting::Backslash]))]
    quoting: Option<Quoting>,
    /// Ignore the first N lines of each input
    #[arg(long, value_name = "N", value_parser = integer::<u64>)]
    skip: Option<u64>,
    /// Ignore lines that start with PREFIX; it can be given more than once
    #[arg(long, value_name = "PREFIX", allow_hyphen_values = true)]
    comment: Vec<String>,
    /// A comment can also start after a space or a tab
    #[arg(long)]
    inline_comments: bool,
    /// What to do with a record that lacks its key or value [default: error]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[Missing::Error, Missing::Skip]))]
    pub missing: Option<Missing>,
    /// The input's encoding, such as windows-1252 [default: UTF-8, or by a byte-order mark]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Keep spaces around keys and values; an empty line of a key list is then the empty key
    #[arg(long)]
    verbatim: bool,
}

impl From<ReadingOptions> for Reading {
    fn from(options: ReadingOptions) -> Self {
        let ReadingOptions {
            format, delimiter, quoting, inline_comments, encoding, verbatim, ..
        } = options;
        Self {
            format,
            first_row: options
                .header
                .then_some(FirstRow::Header)
                .or(options.no_header.then_some(FirstRow::Data)),
            delimiter,
            quoting,
            skip: options.skip.unwrap_or(0),
            comments: options.comment,
            inline_comments,
            missing: options.missing.unwrap_or_default(),
            encoding,
            verbatim,
            ..Self::default()
        }
    }
}

pub fn column(text: &str) -> Result<Column, Infallible> {
    let number = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
    let range = text.strip_suffix("..").and_then(number).map(Column::From);
    Ok(range.or(number(text).map(Column::Number)).unwrap_or_else(|| text.into()))
}

pub fn integer<T: TryFrom<i128>>(text: &str) -> Result<T, &'static str> {
    let number = text.parse().ok().or_else(|| hexadecimal(text));
    number
        .and_then(|number| T::try_from(number).ok())
        .ok_or("give a whole number from 0, such as 30 or 0x1E")
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "\\t" | "tab" => Ok('\t'),
        _ => text.parse().map_err(|_| "give one character, such as ';'"),
    }
}
