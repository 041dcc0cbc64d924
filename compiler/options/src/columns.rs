//! Lists of columns and of their types. These are functions and not methods, because `fks-compiler`
//! exports [`Column`].

use fks_format::Type;

use crate::choices::{Column, parse_column};
use crate::diagnostic::{Diagnostic, Result};
use crate::message::Count;
use crate::options::{Options, Side};

/// The columns that `column` lists, or `column` itself.
pub fn listed(column: &Column) -> Vec<&Column> {
    match column {
        Column::Several(columns) => columns.iter().flat_map(listed).collect(),
        _ => vec![column],
    }
}

/// The columns that `column` stands for. A name is split at its commas, unless `is_name` accepts it whole.
pub fn expanded(column: &Column, is_name: impl Fn(&str) -> bool) -> Vec<Column> {
    let expand = |column: &Column| match column {
        Column::Name(name) if name.contains(',') && !is_name(name) => {
            name.split(',').map(|part| parse_column(part.trim())).collect()
        }
        _ => vec![column.clone()],
    };
    listed(column).into_iter().flat_map(expand).collect()
}

impl Options {
    /// The option that chooses the columns of one `side`.
    pub fn column(&self, side: Side) -> Option<&Column> {
        match side {
            Side::Key => self.key.as_ref(),
            Side::Value => self.value.as_ref(),
        }
    }

    /// Each column that was chosen for the keys or for the values. Names are not split.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.key.iter().chain(&self.value).flat_map(listed)
    }

    /// The types that were given for one `side`: none, one for all its columns, or one for each.
    pub fn types(&self, side: Side) -> &[Type] {
        match side {
            Side::Key => &self.key_type,
            Side::Value => &self.value_type,
        }
    }

    /// The type of each of the `count` columns of one `side`, if any was given.
    pub fn types_of_columns(&self, side: Side, count: usize) -> Result<Option<Vec<Type>>> {
        let packed = &self.packed_fields[side as usize];
        match if count > 1 && !packed.is_empty() { packed } else { self.types(side) } {
            [] => Ok(None),
            &[all] => Ok(Some(vec![all; count])),
            each if each.len() == count => Ok(Some(each.to_vec())),
            each => Err(Diagnostic::options(
                phrase!(
                    "{} has {}, but the {side} has {}",
                    side.type_option(),
                    Count(each.len() as u64, "type"),
                    Count(count as u64, "column")
                ),
                phrase!(
                    "give one type for each column of {}, or one for all",
                    side.column_option()
                ),
            )),
        }
    }
}
