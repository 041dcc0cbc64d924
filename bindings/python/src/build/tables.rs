//! Passing the batches of Arrow tables to the reader that the command also uses.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayReader};
use arrow_schema::{DataType, Fields, Schema};
use fks_input::columnar::{RowOrder, Selection, TableReader};
use fks_options::Options;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use pyo3_arrow::PySchema;
use pyo3_arrow::input::AnyArray;

use super::intake::{Counts, Intake};
use super::interruption::Interruption;
use crate::arrow::{next_chunk, unreadable};
use crate::error::warn_of;

type Part = Box<dyn ArrayReader + Send>;

/// The class `fks._tables.Batches`: a table of which only the needed columns have to be read.
#[derive(FromPyObject)]
pub struct Batches<'py> {
    schema: PySchema,
    read: Bound<'py, PyAny>,
    rows: Option<u64>,
    is_one_file: bool,
}

/// A table whose columns have been chosen.
pub struct Chosen {
    selection: Selection,
    order: RowOrder,
    /// The first part, if it has already been taken from `parts`.
    first: Option<Part>,
    parts: Py<PyIterator>,
    /// The names of the columns of every part, and the indices among those of the needed ones.
    names: Vec<String>,
    needed: Vec<usize>,
}

impl Chosen {
    /// `parts` is an iterator of Arrow objects that have all the columns. The first one decides the types.
    pub fn in_parts(
        parts: &Bound<'_, PyIterator>,
        options: &Options,
    ) -> Result<Self, Interruption> {
        let first = next_part(parts)?.ok_or_else(|| unreadable("there is none"))?;
        let selection = select(&Schema::new(fields_of(&first)), None, options)?;
        let (names, needed) = (names_of(&first), selection.needed.clone());
        let (first, parts) = (Some(first), parts.clone().unbind());
        Ok(Self { selection, order: RowOrder::Unknown, first, parts, names, needed })
    }

    pub fn in_batches(table: Batches<'_>, options: &Options) -> Result<Self, Interruption> {
        let schema = table.schema.into_inner();
        let selection = select(&schema, table.rows, options)?;
        let name = |&index: &usize| schema.field(index).name().clone();
        let names = Vec::from_iter(selection.needed.iter().map(name));
        let parts = table.read.call1((&names,))?.try_iter()?.unbind();
        let order = if table.is_one_file { RowOrder::AsSaved } else { RowOrder::Unknown };
        Ok(Self { selection, order, first: None, parts, needed: (0..names.len()).collect(), names })
    }

    /// Passes every entry to `intake`.
    pub fn read(mut self, intake: &mut Intake<'_, '_>) -> Result<Counts, Interruption> {
        let mut reader = TableReader::new(intake, self.selection, None)?;
        let next = || Python::attach(|py| next_part(self.parts.bind(py))).transpose();
        for part in self.first.take().map(Ok).into_iter().chain(std::iter::from_fn(next)) {
            let mut part = part?;
            if names_of(&part) != self.names {
                return Err(unreadable("a batch has other columns than the first").into());
            }
            while let Some(batch) = next_chunk(&mut *part)? {
                let (columns, nulls) = match batch.as_struct_opt() {
                    Some(table) => (table.columns(), table.nulls()),
                    None => (std::slice::from_ref(&batch), None),
                };
                let needed = Vec::from_iter(self.needed.iter().map(|&at| columns[at].clone()));
                reader.read(&needed, batch.len(), nulls)?;
            }
        }
        warn_of(reader.finish(self.order)?)?;
        Ok(Counts { rows: reader.rows, skipped: reader.skipped })
    }
}

fn select(
    schema: &Schema,
    rows: Option<u64>,
    options: &Options,
) -> Result<Selection, Interruption> {
    options.check()?;
    let mut warnings = Vec::new();
    let selection = Selection::in_frame(schema, rows, options, &mut warnings);
    warn_of(warnings)?;
    Ok(selection?)
}

fn next_part(parts: &Bound<'_, PyIterator>) -> PyResult<Option<Part>> {
    parts.clone().next().map(|part| part?.extract::<AnyArray>()?.into_reader()).transpose()
}

/// The columns of a table, or an array as its own only column.
fn fields_of(part: &Part) -> Fields {
    match part.field().data_type() {
        DataType::Struct(fields) => fields.clone(),
        _ => [part.field().clone()].into(),
    }
}

fn names_of(part: &Part) -> Vec<String> {
    fields_of(part).iter().map(|field| field.name().clone()).collect()
}
