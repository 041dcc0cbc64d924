//! Reading entries from two columns of an Arrow table, or keys from an Arrow array.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayReader, ArrayRef};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_cast::cast;
use arrow_cast::display::array_value_to_string;
use arrow_schema::{ArrowError, DataType, FieldRef};
use fks::Type;
use fks_options::{Options, Side, phrase};
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use pyo3_arrow::input::AnyArray;

use super::choice::WantedColumns;
use super::feed::{EntryTypes, Feed, Interruption, Receiver, allow_lists, rejection};
use crate::arrow::{StoredArray, foreign_extension, natural_type, next_chunk, unreadable};
use crate::options::source_value_type;

type Batches = Box<dyn ArrayReader + Send>;

pub struct Columns {
    batches: Batches,
    /// The Arrow objects that follow the one that `batches` reads.
    later: Py<PyIterator>,
    names: Vec<String>,
    key: usize,
    value: Option<usize>,
    types: EntryTypes,
}

impl Columns {
    /// `parts` is an iterator of Arrow objects. The first one decides the types.
    pub fn new(
        parts: &Bound<'_, PyIterator>,
        wanted: &WantedColumns,
        options: &Options,
    ) -> Result<Self, Interruption> {
        let batches = next_part(parts)?.ok_or_else(|| unreadable("there is none"))?;
        let (fields, names) = fields_of(&batches);
        let (key, value) = wanted.choose(&names, options)?;
        let key_type = type_of(&fields[key], fields[key].data_type(), Side::Key, options.key_type)?;
        let mut types = EntryTypes { key: key_type, value: Type::Unit, has_lists: false };
        if let Some(field) = value.map(|value| &fields[value]) {
            let element = element_of(field.data_type());
            let item = element.unwrap_or(field).data_type();
            types.value = type_of(field, item, Side::Value, source_value_type(options))?;
            types.has_lists = element.is_some();
            if types.has_lists {
                allow_lists(options, place(field))?;
            }
        }
        Ok(Self { batches, later: parts.clone().unbind(), names, key, value, types })
    }

    fn take(&self, batch: &ArrayRef, receiver: &mut Receiver<'_, '_>) -> Result<(), Interruption> {
        let (columns, rows) = match batch.as_struct_opt() {
            Some(table) => (table.columns(), table.nulls()),
            None => (std::slice::from_ref(batch), None),
        };
        let keys = BatchColumn::new(&columns[self.key], Side::Key, self.types.key)?;
        let (lists, values) = match self.value.map(|value| &columns[value]) {
            Some(column) => {
                let (lists, items) = unnest(column)?;
                (lists, Some(BatchColumn::new(&items, Side::Value, self.types.value)?))
            }
            None => (None, None),
        };
        for row in 0..batch.len() {
            receiver.entry += 1;
            if rows.is_some_and(|rows| rows.is_null(row)) {
                receiver.handle_missing(Side::Key)?;
                continue;
            }
            let Some(key) = keys.get(row, receiver)? else { continue };
            let Some(values) = &values else {
                (receiver.push)(key, &[])?;
                continue;
            };
            let items = match &lists {
                Some((_, Some(nulls))) if nulls.is_null(row) => 0..0,
                Some((ends, _)) => ends[row] as usize..ends[row + 1] as usize,
                None => row..row + 1,
            };
            if items.is_empty() {
                receiver.handle_missing(Side::Value)?;
            }
            for item in items {
                if let Some(value) = values.get(item, receiver)? {
                    (receiver.push)(key, value)?;
                }
            }
        }
        Ok(())
    }
}

impl Feed for Columns {
    fn types(&self) -> EntryTypes {
        self.types
    }

    fn drain(mut self, receiver: &mut Receiver<'_, '_>) -> Result<(), Interruption> {
        loop {
            while let Some(batch) = next_chunk(&mut *self.batches)? {
                self.take(&batch, receiver)?;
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
struct BatchColumn {
    given: ArrayRef,
    cells: StoredArray,
    side: Side,
    stored: Type,
}

impl BatchColumn {
    fn new(given: &ArrayRef, side: Side, stored: Type) -> Result<Self, ArrowError> {
        let cells = StoredArray::new(given, stored)?;
        Ok(Self { given: given.clone(), cells, side, stored })
    }

    /// `None` if it is missing, and that is allowed.
    #[inline]
    fn get(
        &self,
        row: usize,
        receiver: &mut Receiver<'_, '_>,
    ) -> Result<Option<&[u8]>, Interruption> {
        let Self { side, stored, .. } = *self;
        match self.cells.get(row) {
            // A library can export text that is not valid UTF-8.
            Some(text)
                if stored == Type::Str && !text.is_ascii() && str::from_utf8(text).is_err() =>
            {
                Err(receiver.wrong_type(side, format_args!("b\"{}\"", text.escape_ascii()), stored))
            }
            Some(item) => Ok(Some(item)),
            None if self.given.slice(row, 1).logical_null_count() > 0 => {
                receiver.handle_missing(side).map(|()| None)
            }
            None => {
                let shown = array_value_to_string(&self.given, row).unwrap_or_default();
                Err(receiver.wrong_type(
                    side,
                    format_args!("{shown:.60} ({})", self.given.data_type()),
                    stored,
                ))
            }
        }
    }
}

type Lists = (OffsetBuffer<i64>, Option<NullBuffer>);

/// Splits a column of lists into the offsets of the lists and their items. Any other column is
/// returned as it is.
fn unnest(column: &ArrayRef) -> Result<(Option<Lists>, ArrayRef), ArrowError> {
    let Some(element) = element_of(column.data_type()) else { return Ok((None, column.clone())) };
    let lists = cast(column, &DataType::LargeList(element.clone()))?;
    let (_, ends, items, nulls) = lists.as_list::<i64>().clone().into_parts();
    // A slice of lists still refers to all the items, and only its own must be converted.
    let (first, last) = (ends[0], ends[ends.len() - 1]);
    let own_ends = OffsetBuffer::new(ends.iter().map(|end| end - first).collect());
    Ok((Some((own_ends, nulls)), items.slice(first as usize, (last - first) as usize)))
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
) -> Result<Type, Interruption> {
    let extension = foreign_extension(field);
    let can_be = |stored: &Type| {
        extension.is_none() && (matches!(side, Side::Value) || fks_format::types::is_key(*stored))
    };
    let natural = natural_type(item).filter(can_be);
    let item = extension.map_or(item.to_string(), String::from);
    asked.or(natural).ok_or_else(|| {
        rejection(
            format_args!("a {side} cannot be of type {item}"),
            place(field),
            phrase!(
                "cast it to text, bytes or integers, or for a number give a {}",
                side.type_option()
            ),
        )
    })
}

fn place(field: &FieldRef) -> String {
    format!("in the column {:?}", field.name())
}

impl From<ArrowError> for Interruption {
    fn from(error: ArrowError) -> Self {
        Self::Raised(unreadable(error))
    }
}
