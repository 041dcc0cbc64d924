//! Arrow's dictionaries and run-length encodings, which are read without being expanded.

use std::collections::HashMap;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, UInt64Array, downcast_run_array};
use arrow_schema::DataType;
use arrow_select::take::take;

/// The index of a null row.
const NULL: usize = usize::MAX;

/// The type of the items, if `given` is an encoding of them.
pub fn plain(given: &DataType) -> &DataType {
    match given {
        DataType::Dictionary(_, values) => plain(values),
        DataType::RunEndEncoded(_, values) => plain(values.data_type()),
        _ => given,
    }
}

/// Splits an encoded array into the items that it uses, and the index of each row's item. The time is
/// linear in the number of rows, even if they are a small slice of a large array.
pub fn distinct_items(array: &ArrayRef) -> (ArrayRef, Option<Vec<usize>>) {
    let (values, indices): (_, Vec<usize>) = match array.as_any_dictionary_opt() {
        Some(dictionary) if dictionary.values().is_empty() => {
            (dictionary.values(), vec![NULL; array.len()])
        }
        Some(dictionary) => {
            let keys = dictionary.normalized_keys().into_iter().enumerate();
            (
                dictionary.values(),
                keys.map(|(row, key)| if dictionary.is_null(row) { NULL } else { key }).collect(),
            )
        }
        None => downcast_run_array! {
            array => (array.values(), (0..array.len()).map(|row| array.get_physical_index(row)).collect()),
            _ => return (array.clone(), None),
        },
    };
    let used = (values.len() > indices.len()).then(|| only_used(values, &indices)).flatten();
    let (values, mut indices) = used.unwrap_or((values.clone(), indices));
    let (values, inner) = distinct_items(&values);
    if let Some(inner) = inner {
        indices.iter_mut().for_each(|index| *index = inner.get(*index).copied().unwrap_or(NULL));
    }
    (values, Some(indices))
}

/// The `values` that some index refers to, and the indices renumbered to match.
fn only_used(values: &ArrayRef, indices: &[usize]) -> Option<(ArrayRef, Vec<usize>)> {
    let (mut numbers, mut used, mut indices) = (HashMap::new(), Vec::new(), indices.to_vec());
    for index in indices.iter_mut().filter(|index| **index < values.len()) {
        *index = *numbers.entry(*index).or_insert_with(|| {
            used.push(*index as u64);
            used.len() - 1
        });
    }
    Some((take(values, &UInt64Array::from(used), None).ok()?, indices))
}
