//! Signs that a table, though it can be read, was not read as it was meant.

use fks_format::region::Record;

use super::row::Row;
use crate::input::columns::Choice;
use crate::input::intake::Intake;
use crate::input::lines::TableLikeness;
use crate::options::{FirstRow, Reading};
use crate::text::Count;

/// How many rows the first is compared with.
const SAMPLE_ROWS: u64 = 100;

pub struct Doubts {
    first_row: FirstRow,
    /// Whether that was a default, and not the user's word.
    assumed: bool,
    first_key: Vec<u8>,
    first_value: Vec<u8>,
    /// Whether the first row has one field filled, and the others empty.
    padded: bool,
    usual_width: usize,
    rows: u64,
    /// Among the sampled rows.
    numeric_values: u64,
    empty_values: u64,
    /// How many rows are longer than usual, and the line of the first.
    longer_rows: Option<(u64, u64)>,
    repeated_header: Option<u64>,
    likeness: TableLikeness,
}

impl Doubts {
    pub fn new(
        first: &[&[u8]],
        choice: Choice,
        first_row: FirstRow,
        usual_width: usize,
        reading: &Reading,
    ) -> Self {
        let names_given =
            first_row == FirstRow::Header && (reading.key.is_some() || reading.value.is_some());
        Self {
            first_row,
            assumed: reading.first_row.is_none() && !names_given,
            first_key: first[choice.key].to_vec(),
            first_value: choice.value.map_or(Vec::new(), |at| first[at].to_vec()),
            padded: choice.value.is_some() && first[1..].iter().all(|field| field.is_empty()),
            usual_width: if first_row == FirstRow::Header {
                usual_width.max(first.len())
            } else {
                usual_width
            },
            rows: 0,
            numeric_values: 0,
            empty_values: 0,
            longer_rows: None,
            repeated_header: None,
            likeness: TableLikeness::default(),
        }
    }

    /// Notes a row of data, and the entry that it gave.
    #[inline]
    pub fn observe(&mut self, row: &Row<'_>, entry: Record<'_>, line: u64) {
        self.rows += 1;
        if self.rows <= SAMPLE_ROWS {
            self.numeric_values += u64::from(is_number(entry.value));
            self.empty_values += u64::from(entry.value.is_empty());
            if row.len() == 1 && row.field(0).is_some_and(|field| !field.quoted) {
                self.likeness.sample(entry.key);
            }
        }
        if row.len() > self.usual_width {
            self.longer_rows.get_or_insert((0, line)).0 += 1;
        }
        let names = Record { key: &self.first_key, value: &self.first_value };
        if self.first_row == FirstRow::Header && !names.value.is_empty() && entry == names {
            self.repeated_header.get_or_insert(line);
        }
    }

    /// `doubtful_quote` is the line of a quote that was taken as a character but could have opened
    /// a field of several lines.
    pub fn warn(&self, doubtful_quote: Option<u64>, intake: &mut Intake<'_, '_>) {
        self.likeness.warn(intake);
        let mut warn =
            |doubt: &str, help: &str| intake.warn(format_args!("{doubt}\n  help: {help}"));
        if let Some((doubt, help)) = self.of_first_row().filter(|_| self.assumed) {
            warn(doubt, help);
        }
        if let Some((rows, line)) = self.longer_rows {
            let doubt = format!(
                "has {} with more fields than most, first on line {line}",
                Count(rows, "row")
            );
            warn(&doubt, "if a field has the separator in it, put it in quotes");
        }
        if let Some(line) = self.repeated_header {
            let doubt = format!("has its header again on line {line}, which was taken as an entry");
            warn(&doubt, "give joined files as separate inputs");
        }
        if let Some(line) = doubtful_quote {
            let doubt = format!(
                "has a quote on line {line} that was taken as a character, but closes on a later line"
            );
            warn(&doubt, "if it opens a field of several lines, pass --format csv --delimiter tab");
        }
    }

    fn of_first_row(&self) -> Option<(&'static str, &'static str)> {
        let (key, value) = (&self.first_key[..], &self.first_value[..]);
        let sampled = self.rows.min(SAMPLE_ROWS);
        let only_word = sampled > 2 && self.numeric_values == sampled - 1 && !is_number(value);
        match self.first_row {
            FirstRow::Header if is_number(key) || is_number(value) => Some((
                "has a number in the row taken as its header",
                "pass --no-header if that row is data, or --header if not",
            )),
            FirstRow::Data if self.padded && sampled > 1 && self.empty_values == 1 => Some((
                "starts with a key that has an empty value",
                "pass --skip if that row is a title, or --no-header if it is data",
            )),
            FirstRow::Data
                if only_word
                    || key.eq_ignore_ascii_case(b"key") && value.eq_ignore_ascii_case(b"value") =>
            {
                Some((
                    "starts with a row that looks like a header, but was taken as data",
                    "pass --header if it is one, or --no-header if not",
                ))
            }
            _ => None,
        }
    }
}

fn is_number(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit) && text.iter().all(|byte| b"0123456789.-".contains(byte))
}
