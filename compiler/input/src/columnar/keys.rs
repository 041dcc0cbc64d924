//! Converting an array of keys that are to be looked up. A key of several fields is a struct, whose
//! fields are matched by their position.

use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StructArray};
use fks_format::Type;
use fks_options::{ItemType, Parts};

use super::cells::{Conversion, StoredArray, can_match};

/// Fields are joined for this many rows at a time, so that the copies stay in the cache.
const JOINED_ROWS: usize = 8_192;

/// The rows of `array` as keys of the type `own`, in consecutive pieces. A row that has a null, or that
/// no key of this type equals, reads as a null.
pub fn stored_keys<'a>(
    array: &'a ArrayRef,
    own: &'a ItemType,
) -> impl Iterator<Item = StoredArray> + 'a {
    let step = if own.has_fields() { JOINED_ROWS } else { array.len().max(1) };
    (0..array.len()).step_by(step).map(move |start| {
        let piece = array.slice(start, step.min(array.len() - start));
        match as_tuples(&piece, own) {
            Some(tuples) => StoredArray::new(&join(tuples, own), Type::Bytes, Conversion::Exact),
            // Nothing converts to a tuple. The stored type will not do, since it may be an integer.
            None if own.has_fields() => StoredArray::new(&piece, Type::Tuple, Conversion::Exact),
            None => StoredArray::new(&piece, own.stored(), Conversion::Exact),
        }
    })
}

/// Whether the type of `array` lets its rows equal keys of the type `own`. A column that has only nulls
/// may be of any type.
pub fn can_find(array: &ArrayRef, own: &ItemType) -> bool {
    let is_all_null = |column: &ArrayRef| column.logical_null_count() == column.len();
    let fits = |(column, stored)| is_all_null(column) || can_match(column.data_type(), stored);
    match as_tuples(array, own) {
        Some(tuples) => tuples.columns().iter().zip(own.types()).all(fits),
        None if own.has_fields() => is_all_null(array),
        None => fits((array, own.stored())),
    }
}

/// `array`, if it has structs with as many fields as `own` has.
fn as_tuples<'a>(array: &'a ArrayRef, own: &ItemType) -> Option<&'a StructArray> {
    let count = own.fields().len();
    array.as_struct_opt().filter(|tuples| count > 0 && tuples.num_columns() == count)
}

fn join(tuples: &StructArray, own: &ItemType) -> ArrayRef {
    let convert = |(column, stored)| StoredArray::new(column, stored, Conversion::Exact);
    let columns = Vec::from_iter(tuples.columns().iter().zip(own.types()).map(convert));
    let (mut keys, mut parts, mut key) = (LargeBinaryBuilder::new(), Parts::default(), Vec::new());
    for row in 0..tuples.len() {
        parts.clear();
        columns.iter().for_each(|column| parts.push(column.get(row)));
        if tuples.is_null(row) || parts.iter().any(|field| field.is_none()) {
            keys.append_null();
            continue;
        }
        key.clear();
        own.join(&parts, &mut key);
        keys.append_value(&key);
    }
    Arc::new(keys.finish())
}
