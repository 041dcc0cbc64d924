//! Writing what lookups find as an Arrow array.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Decimal256Array, LargeListArray, LargeStringArray, StructArray,
    make_array,
};
use arrow_buffer::{Buffer, MutableBuffer, NullBuffer, NullBufferBuilder, OffsetBuffer, i256};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};
use fks::Type;
use fks_format::types;
use fks_input::columnar::number_type;
use fks_input::render::render;
use fks_options::ItemType;

use crate::source::{Image, OpenImage};

/// Arrow has no 128-bit integers. This is its narrowest type that holds them all.
const WIDE_INTEGER: DataType = DataType::Decimal256(39, 0);

/// A value or a null for each key; for a set, whether the key is present.
pub struct Answers<'a> {
    image: &'a Image<'a>,
    own: &'a ItemType,
    found: NullBufferBuilder,
    /// One buffer for each field of a record, or the only one for any other value.
    fields: Vec<ValueBuffer>,
    /// Where each list ends among the items, if the values are lists.
    lists: Option<Vec<i64>>,
    /// The answer for an absent key, unless that is a null. It has one item unless it is a list.
    default: Option<Vec<Vec<u8>>>,
}

impl<'a> Answers<'a> {
    /// Prepares for about `expected` values.
    pub fn new(opened: &'a OpenImage, expected: usize, default: Option<Vec<Vec<u8>>>) -> Self {
        let lists = opened.image().element_type().map(|_| vec![0]);
        Self { lists, default, ..Self::of_type(opened.image(), &opened.types.value, expected) }
    }

    /// Prepares for about `expected` items of the type `own`, which are not lists.
    pub fn of_type(image: &'a Image<'a>, own: &'a ItemType, expected: usize) -> Self {
        Self {
            image,
            own,
            found: NullBufferBuilder::new(expected),
            fields: own.types().map(|stored| ValueBuffer::new(stored, expected)).collect(),
            lists: None,
            default: None,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, value: Option<&[u8]>) {
        if value.is_none() && self.default.is_some() {
            return self.push_default();
        }
        self.found.append(value.is_some());
        match self.lists {
            None => self.push_item(value),
            Some(_) => self.push_list(value),
        }
    }

    fn push_default(&mut self) {
        let default = self.default.take();
        self.found.append(true);
        self.push_items(default.iter().flatten().map(Vec::as_slice));
        self.default = default;
    }

    fn push_list(&mut self, list: Option<&[u8]>) {
        let image = self.image;
        self.push_items(list.into_iter().flat_map(|list| image.elements(list)));
    }

    fn push_items<'i>(&mut self, items: impl Iterator<Item = &'i [u8]>) {
        items.for_each(|item| self.push_item(Some(item)));
        self.lists.iter_mut().for_each(|ends| ends.push(self.fields[0].count as i64));
    }

    #[inline(always)]
    fn push_item(&mut self, item: Option<&[u8]>) {
        if self.own.has_fields() {
            self.push_record(item);
        } else {
            self.fields[0].push(item.unwrap_or_default());
        }
    }

    /// Every field of an absent record is null, so that each field is also a column by itself.
    fn push_record(&mut self, record: Option<&[u8]>) {
        let mut fields = record.map(|record| self.own.split(record));
        for buffer in &mut self.fields {
            let field = fields.as_mut().map_or(Some(None), |own| Some(own.next()?.1));
            buffer.is_damaged |= field.is_none();
            let field = field.flatten();
            buffer.field_nulls.append(field.is_some());
            buffer.push(field.as_ref().map_or(&[], AsRef::as_ref));
        }
    }

    /// `None` if a value is not of the image's type.
    pub fn finish(mut self) -> Option<ArrayRef> {
        let (rows, found) = (self.found.len(), self.found.finish());
        Some(if self.own.stored() == Type::Unit {
            let found = found.unwrap_or_else(|| NullBuffer::new_valid(rows));
            Arc::new(BooleanArray::from(found.into_inner()))
        } else if let Some(lists) = self.lists.take() {
            let items = self.items(None)?;
            let field = Field::new_list_field(items.data_type().clone(), true);
            let ends = OffsetBuffer::new(lists.into());
            Arc::new(LargeListArray::try_new(field.into(), ends, items, found).ok()?)
        } else {
            self.items(found)?
        })
    }

    fn items(mut self, nulls: Option<NullBuffer>) -> Option<ArrayRef> {
        if !self.own.has_fields() {
            return self.fields.pop()?.finish(nulls);
        }
        let (mut fields, mut columns) = (Vec::new(), Vec::new());
        for (own, mut buffer) in self.own.fields().iter().zip(self.fields) {
            let field_nulls = buffer.field_nulls.finish();
            let column = buffer.finish(field_nulls)?;
            fields.push(Field::new(&own.name, column.data_type().clone(), true));
            columns.push(column);
        }
        Some(Arc::new(StructArray::try_new(fields.into(), columns, nulls).ok()?))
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
    /// Which values are null, if they are a field of a record.
    field_nulls: NullBufferBuilder,
    is_damaged: bool,
}

impl ValueBuffer {
    fn new(stored: Type, expected: usize) -> Self {
        let bytes = MutableBuffer::new(expected * stored.width().unwrap_or(0));
        let (width, field_nulls) = (stored.width(), NullBufferBuilder::new(expected));
        Self { stored, width, count: 0, bytes, ends: vec![0], field_nulls, is_damaged: false }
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
            None if types::is_notation(self.stored) => {
                self.bytes.extend_from_slice(render(item, self.stored, &mut Vec::new()));
                self.ends.push(self.bytes.len() as i64);
            }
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
        if self.is_damaged {
            return None;
        }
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
        let text = if self.stored == Type::Str || types::is_notation(self.stored) {
            DataType::LargeUtf8
        } else {
            DataType::LargeBinary
        };
        let data = match number_type(self.stored) {
            Some(number) => ArrayData::builder(number),
            None => ArrayData::builder(text).add_buffer(Buffer::from_vec(self.ends)),
        };
        data.add_buffer(self.bytes.into()).len(self.count).nulls(nulls).build().ok().map(make_array)
    }
}
