//! The record of what was assumed, counted and noticed while an input was read.

use std::fmt::{Display, Write as _};

use fks_options::message::Count;
use fks_options::{Format, Warning, option, phrase};

use crate::origin::Spelling;
use crate::stream::Encoding;

/// What was learnt from all the inputs, for the summary of a build.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// A description of how each input was read.
    pub inputs: Vec<String>,
    /// The warnings about all of them.
    pub warnings: Vec<Warning>,
    /// How many records were skipped because they lack a key or a value.
    pub skipped_records: u64,
    /// How many rows the Parquet and Arrow files had.
    pub table_rows: u64,
}

/// The record of one input.
#[derive(Debug)]
pub struct InputLog {
    /// The name of the input in messages.
    pub name: String,
    /// The format that it is read as.
    pub format: Format,
    /// How its text is encoded.
    pub encoding: Encoding,
    assumptions: String,
    warnings: Vec<Warning>,
    pub(crate) findings: ReaderFindings,
    pub(crate) entries: u64,
    pub(crate) trimmed_fields: u64,
    pub(crate) unquoted_fields: u64,
    pub(crate) skipped_lines: u64,
    /// The records that were skipped because they lack a key or a value.
    pub(crate) skipped_records: u64,
}

/// What a reader noticed that cannot be seen in the rows that it returns.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReaderFindings {
    /// The first line with a quote that was taken as a character although it closes on a later one.
    pub ambiguous_quote: Option<u64>,
    /// The line of a `\.` that more text follows.
    pub early_end: Option<u64>,
    /// The first indented line that was skipped for a missing field.
    pub skipped_indented_line: Option<u64>,
    /// The line of the last comment before the header, if that comment looks like a header.
    pub commented_header: Option<u64>,
    /// Whether cdbmake's last empty line is missing.
    pub is_unclosed: bool,
}

impl InputLog {
    pub(crate) fn new(name: String, format: Format) -> Self {
        Self {
            name,
            format,
            encoding: Encoding::default(),
            assumptions: String::new(),
            warnings: Vec::new(),
            findings: ReaderFindings::default(),
            entries: 0,
            trimmed_fields: 0,
            unquoted_fields: 0,
            skipped_lines: 0,
            skipped_records: 0,
        }
    }

    /// Counts what reading has done to one field.
    #[inline(always)]
    pub(crate) fn count(&mut self, change: Spelling) {
        match change {
            Spelling::AsWritten => {}
            Spelling::Trimmed => self.trimmed_fields += 1,
            Spelling::Unquoted => self.unquoted_fields += 1,
        }
    }

    /// Notes something that was assumed, for the summary.
    pub(crate) fn assume(&mut self, assumption: impl Display) {
        let _ = write!(self.assumptions, ", {assumption}");
    }

    /// Adds a warning. Its message continues a sentence that starts with the name of the input.
    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning.about(&self.name));
    }

    /// Warns if the input has given no entries.
    pub(crate) fn warn_if_empty(&mut self) {
        match (self.entries, self.skipped_records) {
            (0, 0) => self.warn(Warning::without_help("has no entries")),
            (0, skipped @ 1..) => self.warn(Warning::new(
                format!("has no entries, and {} with a missing field", Count(skipped, "record")),
                phrase!("check {} and {}", option::KEY, option::VALUE),
            )),
            _ => {}
        }
    }

    /// Adds the input's summary and warnings to `notes`.
    pub(crate) fn close(self, notes: &mut Notes) {
        let Self { name, format, assumptions, .. } = &self;
        let any = |count, noun, what| (count > 0).then(|| format!("{} {what}", Count(count, noun)));
        let is_text = !matches!(format, Format::Parquet | Format::Arrow);
        let counts = [
            Some(Count(self.entries, "entry").to_string()),
            any(self.unquoted_fields, "field", "unquoted"),
            is_text.then(|| format!("{} trimmed", Count(self.trimmed_fields, "field"))),
            is_text.then(|| format!("{} skipped", Count(self.skipped_lines, "line"))),
            any(self.skipped_records, "record", "skipped for a missing field"),
        ];
        let counts = Vec::from_iter(counts.into_iter().flatten()).join(", ");
        notes.inputs.push(format!("read {name} as {format}{assumptions}\n  {counts}"));
        notes.skipped_records += self.skipped_records;
        notes.warnings.extend(self.warnings);
    }
}
