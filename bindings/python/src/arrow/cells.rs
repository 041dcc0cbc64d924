//! Reading the items of an Arrow array as the bytes that an image stores.

use std::collections::HashMap;

use arrow_array::FixedSizeBinaryArray;
use arrow_array::cast::AsArray;
use arrow_array::types::Decimal256Type;
use arrow_array::types::{Float32Type, Float64Type, UInt32Type, UInt64Type};
use arrow_array::{
    Array, ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray, PrimitiveArray, UInt64Array,
    downcast_run_array, make_array, new_null_array,
};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer};
use arrow_cast::cast;
use arrow_schema::{ArrowError, DataType};
use arrow_select::take::take;
use fks::Type;

use crate::object::Integer;

/// The items of an array as an image stores them, with no copy if they are of its type already.
pub struct StoredArray {
    layout: Buffers,
    nulls: Option<NullBuffer>,
    /// The number of items in `layout`.
    len: usize,
    /// For a dictionary or a run-length encoding, which item each row is. The items are never copied for
    /// each row. A null row has an index that is out of range.
    indices: Option<Vec<usize>>,
}

enum Buffers {
    Offsets(BinaryArray),
    LargeOffsets(LargeBinaryArray),
    Views(BinaryViewArray),
    Fixed(Buffer, usize),
}

impl StoredArray {
    /// Converts `array` to the type `stored`. An item that is not equal to any value of that type
    /// becomes null.
    pub fn new(array: &ArrayRef, stored: Type) -> Result<Self, ArrowError> {
        let (array, indices) = distinct_items(array)?;
        let given = array.data_type();
        let array = match (natural_type(given), stored) {
            (Some(Type::Str), Type::Str) | (Some(Type::Bytes), Type::Bytes) => as_binary(&array)?,
            (Some(Type::Str), Type::Char) => characters(&array)?,
            (_, Type::Bool | Type::U128 | Type::I128) if is_number(given) => {
                by_way_of_decimals(&array, stored)?
            }
            _ if is_number(given) => numbers(&array, stored)?,
            _ => new_null_array(&DataType::UInt8, array.len()),
        };
        let layout = match array.data_type() {
            DataType::Binary => Buffers::Offsets(array.as_binary().clone()),
            DataType::LargeBinary => Buffers::LargeOffsets(array.as_binary().clone()),
            DataType::BinaryView => Buffers::Views(array.as_binary_view().clone()),
            &DataType::FixedSizeBinary(width) => {
                Buffers::Fixed(array.as_fixed_size_binary().values().clone(), width as usize)
            }
            number => Buffers::Fixed(
                array.to_data().buffers()[0].clone(),
                number.primitive_width().unwrap_or(0),
            ),
        };
        let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0).cloned();
        Ok(Self { layout, nulls, len: array.len(), indices })
    }

    #[inline(always)]
    fn has(&self, row: usize) -> bool {
        row < self.len && self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    /// The item in a row, unless it is null.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&[u8]> {
        self.item(self.indices.as_ref().map_or(row, |indices| indices[row]))
    }

    #[inline(always)]
    fn item(&self, row: usize) -> Option<&[u8]> {
        self.has(row).then(|| match &self.layout {
            Buffers::Offsets(array) => array.value(row),
            Buffers::LargeOffsets(array) => array.value(row),
            Buffers::Views(array) => array.value(row),
            Buffers::Fixed(bytes, width) => &bytes[row * width..][..*width],
        })
    }

    /// Calls `visit` with the result for each row. `results` has one for each of [`items`](Self::items).
    #[inline(always)]
    pub fn for_each_row<T: Copy>(
        &self,
        results: impl Iterator<Item = Option<T>>,
        mut visit: impl FnMut(Option<T>),
    ) {
        let results = results.enumerate().map(|(item, result)| result.filter(|_| self.has(item)));
        match &self.indices {
            None => results.for_each(visit),
            Some(indices) => {
                let results = Vec::from_iter(results);
                indices.iter().for_each(|&index| visit(results.get(index).copied().flatten()));
            }
        }
    }

    /// The items that the rows refer to. In an array with no encoding, those are the rows.
    #[inline(always)]
    pub fn items(&self) -> impl Iterator<Item = Option<&[u8]>> {
        (0..self.len).map(
            #[inline(always)]
            |row| self.item(row),
        )
    }
}

/// Splits a dictionary or a run-length encoding into the items that it uses, and the index of each row's
/// item. The time is linear in the number of rows, even if they are a small slice of a large array.
fn distinct_items(array: &ArrayRef) -> Result<(ArrayRef, Option<Vec<usize>>), ArrowError> {
    let (values, indices): (_, Vec<usize>) = if let Some(dictionary) = array.as_any_dictionary_opt()
    {
        let keys = cast(dictionary.keys(), &DataType::UInt64)?;
        let index = |key: Option<u64>| key.map_or(usize::MAX, |key| key as usize);
        (dictionary.values().clone(), keys.as_primitive::<UInt64Type>().iter().map(index).collect())
    } else {
        downcast_run_array! {
            array => (array.values().clone(), array.get_physical_indices(&Vec::from_iter(0..array.len() as u64))?),
            _ => return Ok((array.clone(), None)),
        }
    };
    let (values, mut indices) =
        if values.len() > indices.len() { only_used(&values, indices)? } else { (values, indices) };
    let (values, inner) = distinct_items(&values)?;
    if let Some(inner) = inner {
        indices
            .iter_mut()
            .for_each(|index| *index = inner.get(*index).copied().unwrap_or(usize::MAX));
    }
    Ok((values, Some(indices)))
}

/// The `values` that some index refers to, and the indices renumbered to match.
fn only_used(
    values: &ArrayRef,
    mut indices: Vec<usize>,
) -> Result<(ArrayRef, Vec<usize>), ArrowError> {
    let (mut numbers, mut used) = (HashMap::new(), Vec::new());
    for index in indices.iter_mut().filter(|index| **index < values.len()) {
        *index = *numbers.entry(*index).or_insert_with(|| {
            used.push(*index as u64);
            used.len() - 1
        });
    }
    Ok((take(values, &UInt64Array::from(used), None)?, indices))
}

/// Whether an array of the type `given` can have any item that equals a key of the type `stored`.
pub fn can_match(given: &DataType, stored: Type) -> bool {
    match (natural_type(given), stored) {
        (Some(Type::Str), wanted) => matches!(wanted, Type::Str | Type::Char),
        (Some(Type::Bytes), wanted) => wanted == Type::Bytes,
        _ => is_number(plain(given)) && stored.width().is_some() && stored != Type::Char,
    }
}

fn is_number(given: &DataType) -> bool {
    given.is_numeric() || *given == DataType::Boolean
}

/// The type of the items, if `given` is an encoding of them.
fn plain(given: &DataType) -> &DataType {
    match given {
        DataType::Dictionary(_, values) => plain(values),
        DataType::RunEndEncoded(_, values) => plain(values.data_type()),
        _ => given,
    }
}

/// Arrow has no 128-bit integers. This is its narrowest type that holds them all.
pub const WIDE_INTEGER: DataType = DataType::Decimal256(39, 0);

const NUMBERS: [(Type, DataType); 10] = [
    (Type::U8, DataType::UInt8),
    (Type::U16, DataType::UInt16),
    (Type::U32, DataType::UInt32),
    (Type::U64, DataType::UInt64),
    (Type::I8, DataType::Int8),
    (Type::I16, DataType::Int16),
    (Type::I32, DataType::Int32),
    (Type::I64, DataType::Int64),
    (Type::F32, DataType::Float32),
    (Type::F64, DataType::Float64),
];

/// The image type that corresponds to the Arrow type `given`.
pub fn natural_type(given: &DataType) -> Option<Type> {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary, LargeUtf8, Utf8, Utf8View};
    match plain(given) {
        Utf8 | LargeUtf8 | Utf8View => Some(Type::Str),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Some(Type::Bytes),
        DataType::Boolean => Some(Type::Bool),
        other => NUMBERS.into_iter().find(|(_, number)| number == other).map(|(stored, _)| stored),
    }
}

pub fn number_type(stored: Type) -> Option<DataType> {
    NUMBERS.into_iter().find(|&(number, _)| number == stored).map(|(_, number)| number)
}

fn as_binary(array: &ArrayRef) -> Result<ArrayRef, ArrowError> {
    let binary = match array.data_type() {
        DataType::Utf8 | DataType::Binary => DataType::Binary,
        DataType::Utf8View | DataType::BinaryView => DataType::BinaryView,
        _ => DataType::LargeBinary,
    };
    cast(array, &binary)
}

fn characters(array: &ArrayRef) -> Result<ArrayRef, ArrowError> {
    let one =
        |text: Option<&[u8]>| Some(u32::from(str::from_utf8(text?).ok()?.parse::<char>().ok()?));
    let codes = PrimitiveArray::<UInt32Type>::from_iter(
        StoredArray::new(array, Type::Str)?.items().map(one),
    );
    Ok(make_array(codes.into()))
}

fn numbers(array: &ArrayRef, stored: Type) -> Result<ArrayRef, ArrowError> {
    match number_type(stored) {
        Some(wanted) => cast_exactly(array, &wanted),
        None => Ok(new_null_array(&DataType::UInt8, array.len())),
    }
}

/// Converts numbers to a type that Arrow lays out in another way than an image does, or lacks.
fn by_way_of_decimals(array: &ArrayRef, stored: Type) -> Result<ArrayRef, ArrowError> {
    let is_boolean = *array.data_type() == DataType::Boolean;
    if is_boolean && stored == Type::Bool {
        return cast(array, &DataType::UInt8);
    }
    let array = if is_boolean { &cast(array, &DataType::UInt8)? } else { array };
    let decimals = cast_exactly(array, &WIDE_INTEGER)?;
    let items = decimals.as_primitive::<Decimal256Type>().iter().map(|number| {
        let is_negative = number?.is_negative();
        let (magnitude, 0) = number?.wrapping_abs().to_parts() else { return None };
        Integer { is_negative, magnitude }.stored_as(stored)
    });
    let width = stored.width().unwrap_or(0) as i32;
    Ok(make_array(FixedSizeBinaryArray::try_from_sparse_iter_with_size(items, width)?.into()))
}

fn cast_exactly(array: &ArrayRef, wanted: &DataType) -> Result<ArrayRef, ArrowError> {
    let is_whole = !wanted.is_floating();
    // The cast turns an integer that is out of range into a null. The code below does the same for
    // any other value that the cast has changed.
    let (given, numbers) = (array.data_type(), cast(array, wanted)?);
    let is_kept = if *wanted == DataType::Float32 && given != wanted {
        let (wide, narrow) =
            (cast(array, &DataType::Float64)?, numbers.as_primitive::<Float32Type>());
        let wide = wide.as_primitive::<Float64Type>();
        BooleanBuffer::collect_bool(array.len(), |row| {
            narrow.value(row).is_finite() || !wide.value(row).is_finite()
        })
    } else if is_whole && given.is_floating() {
        let wide = cast(array, &DataType::Float64)?;
        let wide = wide.as_primitive::<Float64Type>();
        BooleanBuffer::collect_bool(array.len(), |row| wide.value(row).fract() == 0.0)
    } else if is_whole && given.is_decimal() {
        arrow_ord::cmp::eq(&cast(&numbers, given)?, array)?.values().clone()
    } else {
        return Ok(numbers);
    };
    let nulls = NullBuffer::union(numbers.nulls(), Some(&is_kept.into()));
    Ok(make_array(numbers.to_data().into_builder().nulls(nulls).build()?))
}
