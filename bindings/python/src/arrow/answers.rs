//! Writing what lookups find as an Arrow array.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, LargeListArray, LargeStringArray, make_array};
use arrow_buffer::{Buffer, MutableBuffer, NullBuffer, NullBufferBuilder, OffsetBuffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};
use fks::Type;

use super::cells::{WIDE_INTEGER, number_type};
use super::column::Column;
use crate::source::Image;
use arrow_array::Decimal256Array;
use arrow_buffer::i256;

/// A value or a null for each key; for a set, whether the key is present.
pub struct Answers<'a> {
    image: &'a Image<'a>,
    found: NullBufferBuilder,
    items: ValueBuffer,
    /// Where each list ends among the items, if the values are lists.
    lists: Option<Vec<i64>>,
}

impl<'a> Answers<'a> {
    pub fn new(image: &'a Image<'a>, expected: usize) -> Self {
        let stored = image.element_type().unwrap_or(image.value_type());
        Self {
            image,
            found: NullBufferBuilder::new(expected),
            items: ValueBuffer::new(stored, expected),
            lists: image.element_type().map(|_| vec![0]),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, value: Option<&[u8]>) {
        self.found.append(value.is_some());
        let Some(lists) = &mut self.lists else {
            return self.items.push(value.unwrap_or_default());
        };
        for element in value.into_iter().flat_map(|list| self.image.elements(list)) {
            self.items.push(element);
        }
        lists.push(self.items.count as i64);
    }

    /// `None` if a value is not of the image's type.
    pub fn finish(mut self) -> Option<Column> {
        let (rows, found) = (self.found.len(), self.found.finish());
        Some(Column::of(if self.image.value_type() == Type::Unit {
            let found = found.unwrap_or_else(|| NullBuffer::new_valid(rows));
            Arc::new(BooleanArray::from(found.into_inner()))
        } else if let Some(lists) = self.lists {
            let items = self.items.finish(None)?;
            let field = Field::new_list_field(items.data_type().clone(), true);
            let ends = OffsetBuffer::new(lists.into());
            Arc::new(LargeListArray::try_new(field.into(), ends, items, found).ok()?)
        } else {
            self.items.finish(found)?
        }))
    }
}

/// Values in the layout of an Arrow array.
struct ValueBuffer {
    stored: Type,
    width: Option<usize>,
    count: usize,
    bytes: MutableBuffer,
    /// Where each value ends, if their width varies.
    ends: Vec<i64>,
}

impl ValueBuffer {
    fn new(stored: Type, expected: usize) -> Self {
        let bytes = MutableBuffer::new(expected * stored.width().unwrap_or(0));
        Self { stored, width: stored.width(), count: 0, bytes, ends: vec![0] }
    }

    #[inline(always)]
    fn push(&mut self, item: &[u8]) {
        self.count += 1;
        match self.width {
            Some(1) => self.push_fixed::<1>(item),
            Some(2) => self.push_fixed::<2>(item),
            Some(4) => self.push_fixed::<4>(item),
            Some(8) => self.push_fixed::<8>(item),
            Some(16) => self.push_fixed::<16>(item),
            Some(_) => {}
            None => {
                self.bytes.extend_from_slice(item);
                self.ends.push(self.bytes.len() as i64);
            }
        }
    }

    #[inline(always)]
    fn push_fixed<const WIDTH: usize>(&mut self, item: &[u8]) {
        self.bytes.extend_from_slice(item.first_chunk().unwrap_or(&[0_u8; WIDTH]));
    }

    fn finish(self, nulls: Option<NullBuffer>) -> Option<ArrayRef> {
        if self.stored == Type::Char {
            let is_valid = |row| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
            let codes = self.bytes.typed_data::<u32>().iter().enumerate();
            let texts = codes.map(|(row, &code)| {
                Some(is_valid(row).then_some(char::from_u32(code)?.to_string()))
            });
            return Some(Arc::new(texts.collect::<Option<LargeStringArray>>()?));
        }
        if self.stored == Type::Bool {
            let flags = self.bytes.iter().map(|&byte| byte != 0);
            return Some(Arc::new(BooleanArray::new(flags.collect(), nulls)));
        }
        if let Type::U128 | Type::I128 = self.stored {
            let widen = |&low: &u128| match self.stored {
                Type::I128 => i256::from_i128(low as i128),
                _ => i256::from_parts(low, 0),
            };
            let numbers = self.bytes.typed_data().iter().map(widen).collect();
            return Some(Arc::new(
                Decimal256Array::new(numbers, nulls).with_data_type(WIDE_INTEGER),
            ));
        }
        let text =
            if self.stored == Type::Str { DataType::LargeUtf8 } else { DataType::LargeBinary };
        let data = match number_type(self.stored) {
            Some(number) => ArrayData::builder(number),
            None => ArrayData::builder(text).add_buffer(Buffer::from_vec(self.ends)),
        };
        data.add_buffer(self.bytes.into()).len(self.count).nulls(nulls).build().ok().map(make_array)
    }
}
