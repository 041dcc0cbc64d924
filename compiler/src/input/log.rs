//! What was assumed, counted and noticed while one input was read.

use std::fmt::{Display, Write as _};

use super::stream::Encoding;
use crate::Format;
use crate::summary::Notes;
use crate::text::Count;

pub struct Log {
    pub name: String,
    pub format: Format,
    pub encoding: Encoding,
    assumptions: String,
    warnings: Vec<String>,
    pub oddities: Oddities,
    pub entries: u64,
    pub trimmed_fields: u64,
    pub unquoted_fields: u64,
    pub skipped_lines: u64,
    /// Those that lack a key or a value.
    pub skipped_records: u64,
}

/// What a reader met that leaves no trace in its rows.
#[derive(Clone, Copy, Default)]
pub struct Oddities {
    /// The first line with a quote that was taken as a character although it closes on a later one.
    pub doubtful_quote: Option<u64>,
    /// The line of a `\.` that more text follows.
    pub early_end: Option<u64>,
    /// Whether cdbmake's last empty line is missing.
    pub is_unclosed: bool,
}

impl Log {
    pub fn new(name: String, format: Format) -> Self {
        Self {
            name,
            format,
            encoding: Encoding::default(),
            assumptions: String::new(),
            warnings: Vec::new(),
            oddities: Oddities::default(),
            entries: 0,
            trimmed_fields: 0,
            unquoted_fields: 0,
            skipped_lines: 0,
            skipped_records: 0,
        }
    }

    /// Notes something that was assumed, for the summary.
    pub fn assume(&mut self, assumption: impl Display) {
        let _ = write!(self.assumptions, ", {assumption}");
    }

    /// Warns of this input. `warning` goes on from its name.
    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.push(format!("{} {warning}", self.name));
    }

    pub fn close(self, notes: &mut Notes) {
        let Self { name, format, assumptions, .. } = &self;
        let any = |count, noun, what| (count > 0).then(|| format!("{} {what}", Count(count, noun)));
        let counts = [
            Some(Count(self.entries, "entry").to_string()),
            any(self.unquoted_fields, "field", "unquoted"),
            Some(format!("{} trimmed", Count(self.trimmed_fields, "field"))),
            Some(format!("{} skipped", Count(self.skipped_lines, "line"))),
            any(self.skipped_records, "record", "skipped for a missing field"),
        ];
        let counts = Vec::from_iter(counts.into_iter().flatten()).join(", ");
        notes.inputs.push(format!("read {name} as {format}{assumptions}\n  {counts}"));
        notes.warnings.extend(self.warnings);
    }
}
