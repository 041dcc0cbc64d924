//! Finding the field of a row that is a key or a value, or a part of one.

use fks_options::{Column, Options, Result};

use super::field::FieldFinder;
use crate::columns::{ChosenColumn, Coverage};
use crate::row::{Field, Form, JsonShape, Row};

/// Where in a row a key or a value is.
pub enum FieldSource {
    At(usize),
    From(usize),
    Named(FieldFinder),
    /// The name of a member of a JSON object.
    Label,
    /// A numbered column of such a member. A member with a plain value counts as a row of two
    /// columns, its name and its value.
    OfPair(usize, FieldFinder),
}

impl FieldSource {
    /// The source for a `column` of an input whose first row is `first`.
    pub fn of(ChosenColumn { index, coverage, .. }: ChosenColumn, first: &Row<'_>) -> Self {
        match (coverage, first.names().nth(index)) {
            (Coverage::Onward, _) => Self::From(index),
            (_, Some(name)) => {
                Self::Named(FieldFinder::new(String::from_utf8_lossy(name).as_ref().into()))
            }
            (_, None) => Self::At(index),
        }
    }

    pub fn of_member(column: &Column, options: &Options) -> Self {
        // Column 1 is the name only if column 2 is chosen too. Otherwise it is the plain value,
        // just as it would be the first element of an array.
        let is_pair = options.columns().any(|column| *column == Column::Number(2));
        match *column {
            Column::From(number) => Self::From(number.max(1) - 1),
            Column::Number(number @ (1 | 2)) if is_pair => {
                Self::OfPair(number - 1, FieldFinder::new(column.clone()))
            }
            _ => Self::Named(FieldFinder::new(column.clone())),
        }
    }

    #[inline(always)]
    pub fn find<'r>(&mut self, row: &Row<'r>) -> Result<Option<Field<'r>>> {
        match *self {
            Self::At(index) => Ok(row.field(index)),
            _ => self.find_elsewhere(row),
        }
    }

    #[inline(never)]
    fn find_elsewhere<'r>(&mut self, row: &Row<'r>) -> Result<Option<Field<'r>>> {
        let label = row.label().map(|text| Field { text, form: Form::Decoded });
        Ok(match self {
            Self::At(index) => row.field(*index),
            Self::From(index) => match row.field(*index) {
                Some(only) if only.form == Form::Absent && row.width() == *index + 1 => Some(only),
                _ => row
                    .offset(*index)
                    .map(|at| Field { text: &row.content()[at..], form: Form::Bare }),
            },
            Self::Label => label,
            Self::OfPair(index, _) if row.shape() == JsonShape::Scalar => {
                [label, row.field(0)][*index]
            }
            Self::Named(finder) | Self::OfPair(_, finder) => {
                finder.find(row)?.and_then(|index| row.field(index))
            }
        })
    }
}
