//! Columns of lists, whose items are the values of a key, and columns of structs, whose fields are those
//! of a key or of a record.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, GenericListArray, GenericListViewArray, OffsetSizeTrait};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType::{FixedSizeList, LargeList, LargeListView, List, ListView, Struct};
use arrow_schema::Field;

/// The field of the items, under the name of the column, if `column` has lists.
pub fn element_of(column: &Field) -> Option<Field> {
    match column.data_type() {
        List(one) | LargeList(one) | ListView(one) | LargeListView(one) | FixedSizeList(one, _) => {
            Some(Field::clone(one).with_name(column.name()))
        }
        _ => None,
    }
}

/// The fields of the struct that is the only one of `columns`, or otherwise those.
pub fn fields_within(columns: &[Field]) -> Vec<Field> {
    match columns.iter().map(Field::data_type).collect::<Vec<_>>()[..] {
        [Struct(fields)] if fields.len() > 1 => {
            fields.iter().map(|field| Field::clone(field)).collect()
        }
        _ => columns.to_vec(),
    }
}

/// The same for arrays. It also returns which of the structs are null.
pub fn split_struct(columns: Vec<ArrayRef>) -> (Vec<ArrayRef>, Option<NullBuffer>) {
    match columns.first().and_then(|only| only.as_struct_opt()) {
        Some(only) if columns.len() == 1 && only.num_columns() > 1 => {
            (only.columns().to_vec(), only.nulls().cloned())
        }
        _ => (columns, None),
    }
}

/// Splits a column of lists into the range of each list, and the items. A null list is empty.
pub fn split_lists(column: &ArrayRef) -> Option<(Vec<Range<usize>>, ArrayRef)> {
    let (mut ranges, items) = match *column.data_type() {
        List(_) => by_offsets::<i32>(column.as_list()),
        LargeList(_) => by_offsets::<i64>(column.as_list()),
        ListView(_) => by_sizes::<i32>(column.as_list_view()),
        LargeListView(_) => by_sizes::<i64>(column.as_list_view()),
        FixedSizeList(_, len) => {
            let range = |row| row * len as usize..(row + 1) * len as usize;
            ((0..column.len()).map(range).collect(), column.as_fixed_size_list().values())
        }
        _ => return None,
    };
    // A slice of lists still refers to all the items, and only its own must be converted.
    let first = ranges.iter().map(|range| range.start).min().unwrap_or(0);
    let last = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    for (row, range) in ranges.iter_mut().enumerate() {
        *range = if column.is_null(row) { 0..0 } else { range.start - first..range.end - first };
    }
    Some((ranges, items.slice(first, last - first)))
}

fn by_offsets<O: OffsetSizeTrait>(lists: &GenericListArray<O>) -> (Vec<Range<usize>>, &ArrayRef) {
    (
        lists.offsets().windows(2).map(|ends| ends[0].as_usize()..ends[1].as_usize()).collect(),
        lists.values(),
    )
}

fn by_sizes<O: OffsetSizeTrait>(lists: &GenericListViewArray<O>) -> (Vec<Range<usize>>, &ArrayRef) {
    let range = |(start, len): (&O, &O)| start.as_usize()..start.as_usize() + len.as_usize();
    (lists.offsets().iter().zip(lists.sizes()).map(range).collect(), lists.values())
}
