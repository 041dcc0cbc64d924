//! Reading the items of an Arrow array as the bytes that an image stores.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, UInt32Type};
use arrow_array::{
    Array, ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray, PrimitiveArray, make_array,
    new_null_array,
};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer};
use arrow_cast::cast;
use arrow_schema::{ArrowError, DataType};
use fks::Type;

/// The items of an array as an image stores them, with no copy if they are of its type already.
pub struct StoredArray {
    layout: Buffers,
    nulls: Option<NullBuffer>,
    len: usize,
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
        let given = plain(array.data_type());
        let array = cast(array, given)?;
        let array = match (natural_type(given), stored) {
            (Some(Type::Str), Type::Str) | (Some(Type::Bytes), Type::Bytes) => as_binary(&array)?,
            (Some(Type::Str), Type::Char) => characters(&array)?,
            _ if given.is_numeric() || *given == DataType::Boolean => numbers(&array, stored)?,
            _ => new_null_array(&DataType::UInt8, array.len()),
        };
        let layout = match array.data_type() {
            DataType::Binary => Buffers::Offsets(array.as_binary().clone()),
            DataType::LargeBinary => Buffers::LargeOffsets(array.as_binary().clone()),
            DataType::BinaryView => Buffers::Views(array.as_binary_view().clone()),
            number => Buffers::Fixed(
                array.to_data().buffers()[0].clone(),
                number.primitive_width().unwrap_or(0),
            ),
        };
        let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0).cloned();
        Ok(Self { layout, nulls, len: array.len() })
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&[u8]> {
        self.has(row).then(|| match &self.layout {
            Buffers::Offsets(array) => array.value(row),
            Buffers::LargeOffsets(array) => array.value(row),
            Buffers::Views(array) => array.value(row),
            Buffers::Fixed(bytes, width) => &bytes[row * width..][..*width],
        })
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Option<&[u8]>> {
        (0..self.len).map(
            #[inline(always)]
            |row| self.get(row),
        )
    }
}

/// The type of the items, if `given` is an encoding of them.
fn plain(given: &DataType) -> &DataType {
    match given {
        DataType::Dictionary(_, values) => plain(values),
        DataType::RunEndEncoded(_, values) => plain(values.data_type()),
        _ => given,
    }
}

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
        StoredArray::new(array, Type::Str)?.iter().map(one),
    );
    Ok(make_array(codes.into()))
}

fn numbers(array: &ArrayRef, stored: Type) -> Result<ArrayRef, ArrowError> {
    let Some(wanted) = number_type(stored) else {
        return Ok(new_null_array(&DataType::UInt8, array.len()));
    };
    // The cast turns an integer that is out of range into a null. The code below does the same for
    // any other value that the cast has changed.
    let (given, numbers) = (array.data_type(), cast(array, &wanted)?);
    let is_kept = if stored == Type::F32 && *given != wanted {
        let (wide, narrow) =
            (cast(array, &DataType::Float64)?, numbers.as_primitive::<Float32Type>());
        let wide = wide.as_primitive::<Float64Type>();
        BooleanBuffer::collect_bool(array.len(), |row| {
            narrow.value(row).is_finite() || !wide.value(row).is_finite()
        })
    } else if wanted.is_integer() && given.is_floating() {
        let wide = cast(array, &DataType::Float64)?;
        let wide = wide.as_primitive::<Float64Type>();
        BooleanBuffer::collect_bool(array.len(), |row| wide.value(row).fract() == 0.0)
    } else if wanted.is_integer() && given.is_decimal() {
        arrow_ord::cmp::eq(&cast(&numbers, given)?, array)?.values().clone()
    } else {
        return Ok(numbers);
    };
    let nulls = NullBuffer::union(numbers.nulls(), Some(&is_kept.into()));
    Ok(make_array(numbers.to_data().into_builder().nulls(nulls).build()?))
}
