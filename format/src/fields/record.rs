//! The encoding of a value that has several fields.
//!
//! | If | A record has |
//! |---|---|
//! | every field has a fixed width | the fields, and then the null bits |
//! | some field varies in width | a head, the fields of fixed width, where each other field but the last ends, the null bits, and those other fields |
//!
//! A record with no null leaves its null bits out. So a record can be written, and a shard built,
//! before anyone knows whether the table has nulls.

use super::Output;
use crate::types::Type;

/// The flags of a head. They say that each end takes four bytes and not one, and that there are null bits.
const WIDE_ENDS: u8 = 1;
const HAS_NULLS: u8 = 2;

/// How many fields of each kind the records of an image have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// The number of all fields.
    pub fields: u16,
    /// The bytes that the fields of fixed width take together.
    pub fixed_len: u16,
    /// The number of fields whose width varies.
    pub varying: u16,
}

impl Shape {
    /// The shape of a record with no fields.
    pub const EMPTY: Self = Self { fields: 0, fixed_len: 0, varying: 0 };

    /// The *place* of a field of type `stored` that follows these: its offset among the fields of
    /// fixed width, or its number among the others.
    #[inline(always)]
    pub const fn next_place(self, stored: Type) -> u16 {
        if stored.width().is_some() { self.fixed_len } else { self.varying }
    }

    /// The shape with one more field.
    #[inline(always)]
    #[must_use]
    pub const fn with(mut self, stored: Type) -> Self {
        self.fields += 1;
        match stored.width() {
            Some(width) => self.fixed_len += width as u16,
            None => self.varying += 1,
        }
        self
    }

    /// The bytes that the null bits take, if a record has them.
    #[inline(always)]
    pub const fn nulls_len(self) -> u16 {
        self.fields.div_ceil(8)
    }

    /// Writes a record. `fields` has the type of each field, and its bytes unless it is null.
    #[inline]
    pub fn write<'a>(
        self,
        fields: impl Iterator<Item = (Type, Option<&'a [u8]>)> + Clone,
        out: &mut impl Output,
    ) {
        let has_nulls = fields.clone().any(|(_, field)| field.is_none());
        let varying = fields.clone().filter(|(stored, _)| stored.width().is_none());
        let varying = varying.map(|(_, field)| field.unwrap_or_default());
        let inner = varying.clone().take(usize::from(self.varying).saturating_sub(1));
        let is_wide = inner.clone().map(<[u8]>::len).sum::<usize>() > u8::MAX.into();
        if self.varying > 0 {
            out.append(&[u8::from(is_wide) * WIDE_ENDS + u8::from(has_nulls) * HAS_NULLS]);
        }
        for (width, field) in fields.clone().filter_map(|(own, field)| Some((own.width()?, field)))
        {
            out.append(field.unwrap_or(&[0; 16][..width]));
        }
        let mut end = 0;
        for field in inner {
            end += field.len();
            out.append(&(end as u32).to_le_bytes()[..if is_wide { 4 } else { 1 }]);
        }
        let mut nulls = fields.map(|(_, field)| u8::from(field.is_none()));
        for _ in 0..if has_nulls { self.nulls_len() } else { 0 } {
            out.append(&[(0..8).zip(&mut nulls).map(|(bit, is_null)| is_null << bit).sum()]);
        }
        varying.for_each(|field| out.append(field));
    }
}

/// A record as it is stored.
#[derive(Clone, Copy, Debug)]
pub struct StoredRecord<'a> {
    fixed: &'a [u8],
    ends: &'a [u8],
    end_len: usize,
    /// The null bits. They may be left out or followed by padding, and neither makes a field null.
    pub nulls: &'a [u8],
    varying: &'a [u8],
}

impl<'a> StoredRecord<'a> {
    /// The record in `bytes`, unless they are too few for this `shape`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], shape: Shape) -> Option<Self> {
        let Some(inner) = usize::from(shape.varying).checked_sub(1) else {
            let (fixed, nulls) = bytes.split_at_checked(shape.fixed_len.into())?;
            return Some(Self { fixed, ends: &[], end_len: 1, nulls, varying: &[] });
        };
        let (&head, rest) = bytes.split_first()?;
        let end_len = if head & WIDE_ENDS == 0 { 1 } else { 4 };
        let nulls_len = if head & HAS_NULLS == 0 { 0 } else { shape.nulls_len() };
        let (fixed, rest) = rest.split_at_checked(shape.fixed_len.into())?;
        let (ends, rest) = rest.split_at_checked(inner * end_len)?;
        let (nulls, varying) = rest.split_at_checked(nulls_len.into())?;
        (head <= WIDE_ENDS | HAS_NULLS).then_some(Self { fixed, ends, end_len, nulls, varying })
    }

    /// Whether the field with this `index` is null.
    #[inline(always)]
    pub fn is_null(&self, index: usize) -> bool {
        self.nulls.get(index / 8).is_some_and(|bits| (bits >> (index % 8)) & 1 == 1)
    }

    /// The bytes of the field of type `stored` at this [place](Shape::next_place), in constant time.
    /// Returns `None` if the record is damaged.
    #[inline(always)]
    pub fn field(&self, stored: Type, place: u16) -> Option<&'a [u8]> {
        let place = usize::from(place);
        if let Some(width) = stored.width() {
            return self.fixed.get(place..)?.get(..width);
        }
        let start = if place == 0 { 0 } else { self.end(place - 1)? };
        self.varying.get(start..self.end(place).unwrap_or(self.varying.len()))
    }

    #[inline(always)]
    fn end(&self, place: usize) -> Option<usize> {
        if self.end_len == 1 {
            return self.ends.get(place).map(|&end| end.into());
        }
        Some(u32::from_le_bytes(*self.ends.get(4 * place..)?.first_chunk()?) as usize)
    }
}
