//! Entries from two columns of an Arrow table, or keys from an array.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayReader, ArrayRef};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_cast::cast;
use arrow_cast::display::array_value_to_string;
use arrow_schema::{ArrowError, DataType, FieldRef};
use fks::Type;
use fks_compiler::cli::binding::Choices;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use pyo3_arrow::input::AnyArray;

use super::choice::Wanted;
use super::feed::{Feed, Shape, Side, Sink, Stop, allow_lists, refusal};
use crate::arrow::{Cells, foreign_extension, natural_type, next_chunk, unreadable};

type Batches = Box<dyn ArrayReader + Send>;

pub struct Columns {
    batches: Batches,
    /// The Arrow objects that follow the one that `batches` reads.
    later: Py<PyIterator>,
    names: Vec<String>,
    key: usize,
    value: Option<usize>,
    shape: Shape,
}

impl Columns {
    /// The first of `parts` sets the types.
    pub fn new(
        parts: &Bound<'_, PyIterator>,
        wanted: &Wanted,
        choices: Choices,
    ) -> Result<Self, Stop> {
        let batches = next_part(parts)?.ok_or_else(|| unreadable("there is none"))?;
        let (fields, names) = fields_of(&batches);
        let (key, value) = wanted.positions(&names, &choices)?;
        let key_type = type_of(&fields[key], fields[key].data_type(), Side::Key, choices.key_type)?;
        let mut shape = Shape { key: key_type, value: Type::Unit, has_lists: false };
        if let Some(field) = value.map(|value| &fields[value]) {
            let element = element_of(field.data_type());
            let item = element.unwrap_or(field).data_type();
            shape.value = type_of(field, item, Side::Value, choices.value_type)?;
            shape.has_lists = element.is_some();
            if shape.has_lists {
                allow_lists(&choices, place(field))?;
            }
        }
        Ok(Self { batches, later: parts.clone().unbind(), names, key, value, shape })
    }

    fn take(&self, batch: &ArrayRef, sink: &mut Sink<'_, '_>) -> Result<(), Stop> {
        let (columns, rows) = match batch.as_struct_opt() {
            Some(table) => (table.columns(), table.nulls()),
            None => (std::slice::from_ref(batch), None),
        };
        let keys = Items::new(&columns[self.key], Side::Key, self.shape.key)?;
        let (lists, values) = match self.value.map(|value| &columns[value]) {
            Some(column) => {
                let (lists, items) = unnest(column)?;
                (lists, Some(Items::new(&items, Side::Value, self.shape.value)?))
            }
            None => (None, None),
        };
        for row in 0..batch.len() {
            sink.entry += 1;
            if rows.is_some_and(|rows| rows.is_null(row)) {
                sink.lacks(Side::Key)?;
                continue;
            }
            let Some(key) = keys.get(row, sink)? else { continue };
            let Some(values) = &values else {
                (sink.push)(key, &[])?;
                continue;
            };
            let items = match &lists {
                Some((_, Some(nulls))) if nulls.is_null(row) => 0..0,
                Some((ends, _)) => ends[row] as usize..ends[row + 1] as usize,
                None => row..row + 1,
            };
            if items.is_empty() {
                sink.lacks(Side::Value)?;
            }
            for item in items {
                if let Some(value) = values.get(item, sink)? {
                    (sink.push)(key, value)?;
                }
            }
        }
        Ok(())
    }
}

impl Feed for Columns {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn drain(mut self, sink: &mut Sink<'_, '_>) -> Result<(), Stop> {
        loop {
            while let Some(batch) = next_chunk(&mut *self.batches)? {
                self.take(&batch, sink)?;
            }
            let Some(part) = Python::attach(|py| next_part(self.later.bind(py)))? else {
                return Ok(());
            };
            if fields_of(&part).1 != self.names {
                return Err(unreadable("a batch has other columns than the first").into());
            }
            self.batches = part;
        }
    }
}

fn next_part(parts: &Bound<'_, PyIterator>) -> PyResult<Option<Batches>> {
    parts.clone().next().map(|part| part?.extract::<AnyArray>()?.into_reader()).transpose()
}

/// The columns of a table, or an array as one, and their names.
fn fields_of(batches: &Batches) -> (Vec<FieldRef>, Vec<String>) {
    let fields = match batches.field().data_type() {
        DataType::Struct(fields) => fields.to_vec(),
        _ => vec![batches.field().clone()],
    };
    let names = fields.iter().map(|field| field.name().clone()).collect();
    (fields, names)
}

/// The keys or the values of one batch.
struct Items {
    given: ArrayRef,
    nulls: Option<NullBuffer>,
    cells: Cells,
    side: Side,
    stored: Type,
}

impl Items {
    fn new(given: &ArrayRef, side: Side, stored: Type) -> Result<Self, ArrowError> {
        let cells = Cells::new(given, stored)?;
        Ok(Self { given: given.clone(), nulls: given.logical_nulls(), cells, side, stored })
    }

    /// `None` if it is missing, and that is allowed.
    #[inline]
    fn get(&self, row: usize, sink: &mut Sink<'_, '_>) -> Result<Option<&[u8]>, Stop> {
        let Self { side, stored, .. } = *self;
        match self.cells.get(row) {
            // Nothing makes a library check the text that it exports.
            Some(text)
                if stored == Type::Str && !text.is_ascii() && str::from_utf8(text).is_err() =>
            {
                Err(sink.misfit(side, format_args!("b\"{}\"", text.escape_ascii()), stored))
            }
            Some(item) => Ok(Some(item)),
            None if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) => {
                sink.lacks(side).map(|()| None)
            }
            None => {
                let shown = array_value_to_string(&self.given, row).unwrap_or_default();
                Err(sink.misfit(
                    side,
                    format_args!("{shown:.60} ({})", self.given.data_type()),
                    stored,
                ))
            }
        }
    }
}

type Lists = (OffsetBuffer<i64>, Option<NullBuffer>);

/// Where the lists of `column` lie, if it has lists, and its items.
fn unnest(column: &ArrayRef) -> Result<(Option<Lists>, ArrayRef), ArrowError> {
    let Some(element) = element_of(column.data_type()) else { return Ok((None, column.clone())) };
    let lists = cast(column, &DataType::LargeList(element.clone()))?;
    let (_, ends, items, nulls) = lists.as_list::<i64>().clone().into_parts();
    Ok((Some((ends, nulls)), items))
}

fn element_of(given: &DataType) -> Option<&FieldRef> {
    use DataType::{FixedSizeList, LargeList, LargeListView, List, ListView};
    match given {
        List(one) | LargeList(one) | ListView(one) | LargeListView(one) | FixedSizeList(one, _) => {
            Some(one)
        }
        _ => None,
    }
}

fn type_of(
    field: &FieldRef,
    item: &DataType,
    side: Side,
    asked: Option<Type>,
) -> Result<Type, Stop> {
    let extension = foreign_extension(field);
    let can_be =
        |stored: &Type| extension.is_none() && (matches!(side, Side::Value) || stored.is_key());
    let natural = natural_type(item).filter(can_be);
    let item = extension.map_or(item.to_string(), String::from);
    asked.or(natural).ok_or_else(|| {
        refusal(
            format_args!("a {side} cannot be of type {item}"),
            place(field),
            format_args!("cast it to text, bytes or integers, or for a number give a {side}_type"),
        )
    })
}

fn place(field: &FieldRef) -> String {
    format!("in the column {:?}", field.name())
}

impl From<ArrowError> for Stop {
    fn from(error: ArrowError) -> Self {
        Self::Raised(unreadable(error))
    }
}
