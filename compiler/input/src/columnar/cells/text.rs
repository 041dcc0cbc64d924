//! The text of an item of an Arrow array, as CSV would have it.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type,
    Float16Type, Float32Type, Float64Type,
};
use arrow_array::{Array, downcast_integer_array, downcast_temporal_array};
use arrow_schema::DataType;

/// The text of the item in a `row` of `array`, which has no encoding. Dates and times are as in ISO 8601,
/// and a time that has a zone is given in UTC.
pub fn text_of(array: &dyn Array, row: usize) -> Option<Cow<'_, [u8]>> {
    Some(Cow::Borrowed(match array.data_type() {
        DataType::Utf8 => array.as_string::<i32>().value(row).as_bytes(),
        DataType::LargeUtf8 => array.as_string::<i64>().value(row).as_bytes(),
        DataType::Utf8View => array.as_string_view().value(row).as_bytes(),
        DataType::Binary => array.as_binary::<i32>().value(row),
        DataType::LargeBinary => array.as_binary::<i64>().value(row),
        DataType::BinaryView => array.as_binary_view().value(row),
        DataType::FixedSizeBinary(_) => array.as_fixed_size_binary().value(row),
        _ => return written(array, row).map(|text| Cow::Owned(text.into())),
    }))
}

fn written(array: &dyn Array, row: usize) -> Option<String> {
    Some(downcast_integer_array! {
        array => array.value(row).to_string(),
        DataType::Boolean => array.as_boolean().value(row).to_string(),
        DataType::Float16 => format!("{:?}", array.as_primitive::<Float16Type>().value(row)),
        DataType::Float32 => format!("{:?}", array.as_primitive::<Float32Type>().value(row)),
        DataType::Float64 => format!("{:?}", array.as_primitive::<Float64Type>().value(row)),
        DataType::Decimal32(..) => array.as_primitive::<Decimal32Type>().value_as_string(row),
        DataType::Decimal64(..) => array.as_primitive::<Decimal64Type>().value_as_string(row),
        DataType::Decimal128(..) => array.as_primitive::<Decimal128Type>().value_as_string(row),
        DataType::Decimal256(..) => array.as_primitive::<Decimal256Type>().value_as_string(row),
        DataType::Date32 => array.as_primitive::<Date32Type>().value_as_date(row)?.to_string(),
        DataType::Date64 => array.as_primitive::<Date64Type>().value_as_date(row)?.to_string(),
        given => downcast_temporal_array! {
            array => match given {
                DataType::Timestamp(_, None) => format!("{:?}", array.value_as_datetime(row)?),
                DataType::Timestamp(..) => format!("{:?}Z", array.value_as_datetime(row)?),
                _ => array.value_as_time(row)?.to_string(),
            },
            _ => return None,
        },
    })
}
