//! Taking the items out of a column of lists, and putting the answers into lists of the same shape.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, FixedSizeListArray, LargeListArray};
use arrow_buffer::{NullBuffer, NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field};

/// The lists at one depth.
struct Level {
    lengths: Vec<usize>,
    nulls: Option<NullBuffer>,
    /// The length of every list, if their type fixes it.
    fixed: Option<i32>,
}

/// The lists that some items were in, from the outermost inwards.
#[derive(Default)]
pub struct Nesting(Vec<Level>);

impl Nesting {
    /// Replaces `chunks` by their items, for as long as they are lists.
    pub fn remove(chunks: &mut [ArrayRef]) -> Self {
        let mut levels = Vec::new();
        loop {
            let fixed = match chunks[0].data_type() {
                DataType::List(_) | DataType::LargeList(_) => None,
                &DataType::FixedSizeList(_, len) => Some(len),
                _ => return Self(levels),
            };
            let (mut lengths, mut nulls) = (Vec::new(), NullBufferBuilder::new(0));
            for chunk in &mut *chunks {
                (0..chunk.len()).for_each(|row| nulls.append(chunk.is_valid(row)));
                let (offsets, items) = offsets_and_items(chunk);
                lengths.extend(offsets.windows(2).map(|pair| pair[1] - pair[0]));
                *chunk = items.slice(offsets[0], offsets[chunk.len()] - offsets[0]);
            }
            levels.push(Level { lengths, nulls: nulls.finish(), fixed });
        }
    }

    /// Puts `answers`, of which there is one for each item, into such lists.
    pub fn restore(self, answers: ArrayRef) -> Option<ArrayRef> {
        self.0.into_iter().try_rfold(answers, |items, Level { lengths, nulls, fixed }| {
            let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
            let lists: ArrayRef = match fixed {
                Some(len) => Arc::new(
                    FixedSizeListArray::try_new_with_length(
                        field,
                        len,
                        items,
                        nulls,
                        lengths.len(),
                    )
                    .ok()?,
                ),
                None => Arc::new(
                    LargeListArray::try_new(
                        field,
                        OffsetBuffer::from_lengths(lengths),
                        items,
                        nulls,
                    )
                    .ok()?,
                ),
            };
            Some(lists)
        })
    }
}

/// Where each list of `lists` starts and where the last ends, and the items that those offsets count.
fn offsets_and_items(lists: &ArrayRef) -> (Vec<usize>, ArrayRef) {
    if let Some(lists) = lists.as_list_opt::<i32>() {
        (lists.value_offsets().iter().map(|&at| at as usize).collect(), lists.values().clone())
    } else if let Some(lists) = lists.as_list_opt::<i64>() {
        (lists.value_offsets().iter().map(|&at| at as usize).collect(), lists.values().clone())
    } else {
        let lists = lists.as_fixed_size_list();
        (
            (0..=lists.len()).map(|row| row * lists.value_length() as usize).collect(),
            lists.values().clone(),
        )
    }
}
