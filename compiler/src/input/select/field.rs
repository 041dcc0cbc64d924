//! Finding one field in JSON records, each of which has its own names in its own order.

use fks_format::{Case, fold};

use crate::input::columns::{self, Heading};
use crate::input::row::{Row, Shape};
use crate::text::{Quoted, trim};
use crate::{Column, Error, Result};

pub struct Lookup {
    column: Column,
    /// Whether a record has had the name in two cases, which makes case matter.
    has_twin: bool,
    /// The first line on which the name was taken in another case.
    loose_line: Option<u64>,
}

impl Lookup {
    pub fn new(column: Column) -> Self {
        Self { column, has_twin: false, loose_line: None }
    }

    /// The index of the field in `row`, if it has one.
    pub fn find(&mut self, row: &Row<'_>) -> Result<Option<usize>> {
        let (Column::Name(name), Shape::Object) = (&self.column, row.shape()) else {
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
                Err(Error::input(message, "give that one the field, as null if it has no value"))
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

    /// Why `row`, which a message calls `record`, gave nothing.
    pub fn absence(&self, row: &Row<'_>, record: &str) -> Error {
        let message = format!("{record} has no field {}", columns::show(&self.column));
        Error::input(message, with_heading(row, |heading| heading.remedy("field")))
    }
}

fn is_alike(one: &[u8], other: &[u8]) -> bool {
    let (one, other) = (trim(one), trim(other));
    let case = if one.is_ascii() && other.is_ascii() { Case::Ascii } else { Case::Unicode };
    fold::same(one, other, case)
}

fn with_heading<T>(row: &Row<'_>, work: impl FnOnce(Heading<'_>) -> T) -> T {
    let names: Vec<_> = row.names().collect();
    work(if names.is_empty() { Heading::Unnamed(row.len()) } else { Heading::Named(&names) })
}
