//! Entries from two columns of an Arrow table, or keys from an array.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayReader, ArrayRef};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_cast::cast;
use arrow_cast::display::array_value_to_string;
use arrow_schema::{ArrowError, DataType, FieldRef};
use fks::Type;
use fks_compiler::Column;
use fks_compiler::cli::binding::Choices;

use super::feed::{Feed, Shape, Side, Sink, Stop, allow_lists, refusal};
use crate::arrow::{Cells, natural_type, unreadable};

pub struct Columns {
    batches: Box<dyn ArrayReader + Send>,
    key: usize,
    value: Option<usize>,
    shape: Shape,
}

impl Columns {
    pub fn new(batches: Box<dyn ArrayReader + Send>, choices: Choices) -> Result<Self, Stop> {
        let fields = match batches.field().data_type() {
            DataType::Struct(fields) => fields.to_vec(),
            _ => vec![batches.field().clone()],
        };
        let key = position(&fields, choices.key.as_ref().unwrap_or(&Column::Number(1)))?;
        let value = match (&choices.value, choices.value_type) {
            (_, Some(Type::Unit)) => None,
            (Some(column), _) => Some(position(&fields, column)?),
            (None, None) if fields.len() == 1 => None,
            // The second column, unless that is the key's.
            (None, _) => Some(position(&fields, &Column::Number(if key == 1 { 1 } else { 2 }))?),
        };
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
        Ok(Self { batches, key, value, shape })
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
        while let Some(batch) = self.batches.next().transpose()? {
            self.take(&batch, sink)?;
        }
        Ok(())
    }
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

fn position(fields: &[FieldRef], column: &Column) -> Result<usize, Stop> {
    let named = |same: &dyn Fn(&str) -> bool| {
        let mut found = (0..fields.len()).filter(|&index| same(fields[index].name()));
        found.next().filter(|_| found.next().is_none())
    };
    let (found, wanted) = match column {
        Column::Name(name) => {
            let any_case = || named(&|own| own.to_lowercase() == name.to_lowercase());
            (named(&|own| own == name).or_else(any_case), format!("called {name:?}"))
        }
        Column::Number(number) => (
            number.checked_sub(1).filter(|&index| index < fields.len()),
            format!("number {number}"),
        ),
        _ => (None, "for a range".to_owned()),
    };
    found.ok_or_else(|| {
        let names = Vec::from_iter(fields.iter().map(|field| field.name()));
        refusal(
            format_args!("there is no one column {wanted}"),
            format_args!("in a table of {names:?}"),
            "give key and value a name each, or a number from 1",
        )
    })
}

fn type_of(
    field: &FieldRef,
    item: &DataType,
    side: Side,
    asked: Option<Type>,
) -> Result<Type, Stop> {
    let natural =
        natural_type(item).filter(|stored| matches!(side, Side::Value) || stored.is_key());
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
