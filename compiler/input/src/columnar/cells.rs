//! Reading the items of an Arrow array as the bytes that an image stores.

mod encoding;
mod text;

use arrow_array::cast::AsArray;
use arrow_array::types::{ArrowPrimitiveType, Float16Type, Float32Type, Float64Type};
use arrow_array::{
    Array, ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray, downcast_integer_array,
};
use arrow_buffer::{Buffer, NullBuffer, NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field};
use fks_format::fields::scalar::{Integer, Scalar, Stored};
use fks_format::{Type, types};
use fks_options::message::Quoted;

use self::encoding::{distinct_items, plain};
pub use self::text::text_of;
use crate::stored::parse;

/// Which items count as being of a type other than their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// Only equal numbers, as in Python.
    Exact,
    /// Also whatever would be read as that type if the table were saved as CSV.
    ThroughText,
}

/// The items of an array as an image stores them, with no copy if they are of its type already.
#[derive(Debug)]
pub struct StoredArray {
    /// The items as they were given.
    given: ArrayRef,
    buffers: Buffers,
    /// Which items are null, or cannot be converted.
    nulls: Option<NullBuffer>,
    /// For a dictionary or a run-length encoding, which item each row is. The items are never copied for
    /// each row. A null row has an index that is out of range.
    indices: Option<Vec<usize>>,
    len: usize,
}

#[derive(Debug)]
enum Buffers {
    Offsets(BinaryArray),
    LargeOffsets(LargeBinaryArray),
    Views(BinaryViewArray),
    Fixed(Buffer, usize),
}

impl StoredArray {
    /// Converts `array` to the type `stored`. An item that cannot be converted reads as a null.
    pub(super) fn new(array: &ArrayRef, stored: Type, conversion: Conversion) -> Self {
        let (given, indices) = distinct_items(array);
        let own = natural_type(given.data_type());
        let (buffers, nulls) = match own_buffers(&given) {
            Some(buffers) if own == Some(stored) => (buffers, given.nulls().cloned()),
            _ => convert(&given, stored, conversion),
        };
        Self {
            len: given.len(),
            given,
            buffers,
            nulls: nulls.filter(|nulls| nulls.null_count() > 0),
            indices,
        }
    }

    #[inline(always)]
    fn has(&self, item: usize) -> bool {
        item < self.len && self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(item))
    }

    #[inline(always)]
    fn index(&self, row: usize) -> usize {
        self.indices.as_ref().map_or(row, |indices| indices[row])
    }

    /// The item in a row, unless it is null or cannot be converted.
    #[inline(always)]
    pub(super) fn get(&self, row: usize) -> Option<&[u8]> {
        self.item(self.index(row))
    }

    /// Whether the row was null before it was converted.
    pub(super) fn is_null(&self, row: usize) -> bool {
        let item = self.index(row);
        item >= self.len || self.given.slice(item, 1).logical_null_count() > 0
    }

    /// The item in a row that is not null, as it was given, for a message.
    #[cold]
    pub(super) fn show(&self, row: usize) -> String {
        let text = text_of(&self.given, self.index(row)).unwrap_or_default();
        let shown = match natural_type(self.given.data_type()) {
            Some(Type::Str | Type::Bytes) => Quoted(&text).to_string(),
            _ => String::from_utf8_lossy(&text).into_owned(),
        };
        format!("{shown} ({})", self.given.data_type()).trim_start().to_owned()
    }

    #[inline(always)]
    fn item(&self, item: usize) -> Option<&[u8]> {
        self.has(item).then(|| self.buffers.get(item))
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

impl Buffers {
    #[inline(always)]
    fn get(&self, item: usize) -> &[u8] {
        match self {
            Self::Offsets(array) => array.value(item),
            Self::LargeOffsets(array) => array.value(item),
            Self::Views(array) => array.value(item),
            Self::Fixed(bytes, width) => &bytes[item * width..][..*width],
        }
    }
}

/// The buffers of `array`, if they have the bytes that an image stores for its natural type.
fn own_buffers(array: &ArrayRef) -> Option<Buffers> {
    Some(match array.data_type() {
        DataType::Utf8 => Buffers::Offsets(array.as_string().clone().into()),
        DataType::LargeUtf8 => Buffers::LargeOffsets(array.as_string().clone().into()),
        DataType::Utf8View => Buffers::Views(array.as_string_view().clone().to_binary_view()),
        DataType::Binary => Buffers::Offsets(array.as_binary().clone()),
        DataType::LargeBinary => Buffers::LargeOffsets(array.as_binary().clone()),
        DataType::BinaryView => Buffers::Views(array.as_binary_view().clone()),
        &DataType::FixedSizeBinary(width) => {
            Buffers::Fixed(array.as_fixed_size_binary().values().clone(), width as usize)
        }
        _ if cfg!(target_endian = "big") => return None,
        number => {
            Buffers::Fixed(array.to_data().buffers().first()?.clone(), number.primitive_width()?)
        }
    })
}

/// Converts each item of `array`, which has no encoding, to the type `stored`.
fn convert(
    array: &ArrayRef,
    stored: Type,
    conversion: Conversion,
) -> (Buffers, Option<NullBuffer>) {
    let (given, mut out) = (array.data_type(), Converted::new(stored, array));
    if is_number(given) && takes_numbers(stored) {
        downcast_integer_array! {
            array => out.scalars(|row| Scalar::Integer(Integer::signed(array.value(row).into()))),
            DataType::Boolean => out.scalars(|row| Scalar::Bool(array.as_boolean().value(row))),
            DataType::Float16 => out.floats::<Float16Type>(array, |number| Scalar::F32(number.into())),
            DataType::Float32 => out.floats::<Float32Type>(array, Scalar::F32),
            DataType::Float64 => out.floats::<Float64Type>(array, Scalar::F64),
            // Arrow has no other exact way from a decimal to the nearest float.
            _ => out.texts(array, parse_decimal),
        }
    } else if types::is_notation(stored) && natural_type(given) == Some(Type::Bytes) {
        out.texts(array, |bytes, stored, _| Scalar::Bytes(bytes).store(stored));
    } else if conversion == Conversion::ThroughText
        || types::is_notation(stored) && can_match(given, stored)
    {
        out.texts(array, parse);
    } else if natural_type(given) == Some(Type::Str) {
        out.texts(array, |text, stored, _| Scalar::Text(text).store(stored));
    } else {
        (0..array.len()).for_each(|_| out.push(None));
    }
    out.finish()
}

/// The decimals 0.0 and 1.0 equal false and true, although their text does not spell those.
fn parse_decimal<'a>(text: &'a [u8], stored: Type, room: &'a mut Vec<u8>) -> Option<Stored<'a>> {
    match stored {
        Type::Bool => parse(text, Type::U8, room).filter(|byte| matches!(byte.as_ref(), [0 | 1])),
        _ => parse(text, stored, room),
    }
}

/// A function like [`parse`].
type Parser = for<'a> fn(&'a [u8], Type, &'a mut Vec<u8>) -> Option<Stored<'a>>;

/// The items that have been converted so far.
struct Converted {
    stored: Type,
    len: usize,
    given_nulls: Option<NullBuffer>,
    bytes: Vec<u8>,
    /// Where each item ends, if their width varies.
    ends: Vec<i64>,
    nulls: NullBufferBuilder,
}

impl Converted {
    fn new(stored: Type, array: &ArrayRef) -> Self {
        let (len, given_nulls) = (array.len(), array.logical_nulls());
        let bytes = Vec::with_capacity(len * stored.width().unwrap_or(0));
        Self { stored, len, given_nulls, bytes, ends: vec![0], nulls: NullBufferBuilder::new(len) }
    }

    #[inline(always)]
    fn is_given(&self, row: usize) -> bool {
        self.given_nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    #[inline(always)]
    fn scalars(&mut self, read: impl Fn(usize) -> Scalar<'static>) {
        for row in 0..self.len {
            self.push(read(row).store(self.stored).filter(|_| self.is_given(row)));
        }
    }

    fn floats<T: ArrowPrimitiveType>(
        &mut self,
        array: &ArrayRef,
        scalar: impl Fn(T::Native) -> Scalar<'static>,
    ) {
        let numbers = array.as_primitive::<T>().values();
        self.scalars(|row| scalar(numbers[row]));
    }

    fn texts(&mut self, array: &ArrayRef, convert: Parser) {
        let mut room = Vec::new();
        for row in 0..self.len {
            let text = self.is_given(row).then(|| text_of(array, row)).flatten();
            self.push(text.as_deref().and_then(|text| convert(text, self.stored, &mut room)));
        }
    }

    #[inline(always)]
    fn push(&mut self, item: Option<Stored<'_>>) {
        self.nulls.append(item.is_some());
        match (item, self.stored.width()) {
            (Some(item), _) => self.bytes.extend_from_slice(item.as_ref()),
            (None, width) => self.bytes.resize(self.bytes.len() + width.unwrap_or(0), 0),
        }
        if self.stored.width().is_none() {
            self.ends.push(self.bytes.len() as i64);
        }
    }

    fn finish(mut self) -> (Buffers, Option<NullBuffer>) {
        let (bytes, ends) = (Buffer::from_vec(self.bytes), OffsetBuffer::new(self.ends.into()));
        let buffers = match self.stored.width() {
            Some(width) => Buffers::Fixed(bytes, width),
            None => Buffers::LargeOffsets(LargeBinaryArray::new(ends, bytes, None)),
        };
        (buffers, self.nulls.finish())
    }
}

/// Whether an array of the type `given` can have any item that equals a key of the type `stored`.
pub fn can_match(given: &DataType, stored: Type) -> bool {
    match (natural_type(given), stored) {
        (Some(Type::Str | Type::Bytes), wanted) if types::is_notation(wanted) => true,
        (Some(Type::Str), wanted) => matches!(wanted, Type::Str | Type::Char),
        (Some(Type::Bytes), wanted) => wanted == Type::Bytes,
        _ => is_number(plain(given)) && takes_numbers(stored),
    }
}

fn is_number(given: &DataType) -> bool {
    given.is_numeric() || *given == DataType::Boolean
}

fn takes_numbers(stored: Type) -> bool {
    stored.width().is_some() && stored != Type::Char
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

/// Whether the items of the type `given` have a text.
pub fn has_text(given: &DataType) -> bool {
    use DataType::{Date32, Date64, Null, Time32, Time64, Timestamp};
    let given = plain(given);
    natural_type(given).is_some()
        || given.is_numeric()
        || matches!(given, Null | Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(..))
}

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

/// The Arrow type that has the same bytes as the numbers of the type `stored`.
pub fn number_type(stored: Type) -> Option<DataType> {
    NUMBERS.into_iter().find(|&(number, _)| number == stored).map(|(_, number)| number)
}

/// The name of the field's type, if that is an extension type of some library. The stored values of
/// such a type do not mean what they seem to.
pub fn foreign_extension(field: &Field) -> Option<&str> {
    field.extension_type_name().filter(|name| !name.starts_with("arrow."))
}
