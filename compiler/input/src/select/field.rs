//! Finding one field in JSON records, each of which has its own names in its own order.

use fks_format::{Case, fold};
use fks_options::message::Quoted;
use fks_options::{Column, Diagnostic, Result};

use crate::blanks::trim;
use crate::columns;
use crate::columns::Heading;
use crate::row::{JsonShape, Row};

pub struct FieldFinder {
    column: Column,
    /// Whether some record has had the name in two letter cases. From then on, only an exact match
    /// counts.
    has_twin: bool,
    /// The first line on which the name was taken in another case.
    loose_line: Option<u64>,
}

impl FieldFinder {
    pub fn new(column: Column) -> Self {
        Self { column, has_twin: false, loose_line: None }
    }

    /// The index of the field in `row`, if it has one.
    pub fn find(&mut self, row: &Row<'_>) -> Result<Option<usize>> {
        let (Column::Name(name), JsonShape::Object) = (&self.column, row.shape()) else {
            return self.find_by_heading(row);
        };
        let name = name.as_bytes();
        let (mut exact, mut count, mut twin) = (None, 0, None);
        for (index, other) in row.names().enumerate() {
            if other == name {
                (exact, count) = (Some(index), count + 1);
            } else if is_alike(other, name) {
                twin = twin.or(Some((index, other)));
            }
        }
        match (exact, twin, self.loose_line) {
            _ if count > 1 => self.find_by_heading(row),
            (Some(_), Some((_, twin)), Some(line)) => {
                let (name, twin) = (Quoted(name), Quoted(twin));
                let message = format!(
                    "the record has both {name} and {twin}, but one on line {line} lacks {name}"
                );
                Err(Diagnostic::input(
                    message,
                    "give that one the field, as null if it has no value",
                ))
            }
            (Some(_), ..) => {
                self.has_twin |= twin.is_some();
                Ok(exact)
            }
            (None, Some(_), _) if !self.has_twin => {
                self.loose_line.get_or_insert(row.line());
                self.find_by_heading(row)
            }
            (None, ..) => Ok(None),
        }
    }

    fn find_by_heading(&self, row: &Row<'_>) -> Result<Option<usize>> {
        let place = with_heading(row, |heading| heading.position(&self.column, "field"))?;
        Ok(place.map(|place| place.index))
    }

    /// The error for a `row` that lacks the field. The message calls the row `record`.
    pub fn missing_error(&self, row: &Row<'_>, record: &str) -> Diagnostic {
        let message = format!("{record} has no field {}", columns::show(&self.column));
        Diagnostic::input(message, with_heading(row, |heading| heading.remedy("field")))
    }
}

fn is_alike(one: &[u8], other: &[u8]) -> bool {
    let (one, other) = (trim(one), trim(other));
    let case = if one.is_ascii() && other.is_ascii() { Case::Ascii } else { Case::Unicode };
    fold::same(one, other, case)
}

fn with_heading<T>(row: &Row<'_>, work: impl FnOnce(Heading<'_>) -> T) -> T {
    let names: Vec<_> = row.names().collect();
    work(if names.is_empty() { Heading::Unnamed(row.width()) } else { Heading::Named(&names) })
}
