//! The encoding of a key that has several fields.
//!
//! If the fields have a fixed width and fit in 16 bytes, the key is *packed*: it is the smallest
//! unsigned integer that holds their bytes. Any other key is one string, which the layouts hash and
//! compare like text. They also fold it like text, so where case is ignored, each field that is not
//! text is written in digits that no folding changes.

use super::scalar::{FixedBytes, Stored};
use super::{FieldSink, Output};
use crate::types::{Case, Type};

/// The byte that ends a field of text. UTF-8 never has it, so text needs no escapes and no length,
/// which folding could change.
pub const END: u8 = 0xFE;

/// A length of this many bytes or more is written as this byte and then a `u32`.
const LONG: u8 = u8::MAX;

/// The digit for the four bits 0000. The other fifteen follow it in ASCII, and none is a letter.
const ZERO: u8 = b'0';

/// The integer type of a packed key whose fields have `width` bytes together, if it can be packed.
pub const fn packed_type(width: usize) -> Option<Type> {
    Some(match width {
        0..=1 => Type::U8,
        2 => Type::U16,
        3..=4 => Type::U32,
        5..=8 => Type::U64,
        9..=FixedBytes::LONGEST => Type::U128,
        _ => return None,
    })
}

/// Packs a key. The result must then be [padded](FixedBytes::padded) to the width of its type.
impl FieldSink for FixedBytes {
    #[inline(always)]
    fn put(&mut self, _: Type, field: Option<&[u8]>) {
        self.push(field.unwrap_or_default());
    }
}

/// What a reader and a writer must know to tell where a field ends.
#[derive(Clone, Copy, Debug)]
struct Progress {
    is_folded: bool,
    /// The fields that are still to come, not counting one that ends with the key.
    delimited: usize,
}

impl Progress {
    /// A key of one field is delimited too, so that no key is empty.
    #[inline(always)]
    fn new(fields: usize, case: Case) -> Self {
        Self { is_folded: case != Case::Exact, delimited: fields.max(2) - 1 }
    }

    /// Moves on to the next field, and returns whether its end has to be marked.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let is_delimited = self.delimited > 0;
        self.delimited = self.delimited.saturating_sub(1);
        is_delimited
    }
}

/// Writes a key that is not packed.
#[derive(Debug)]
pub struct TupleWriter<'a, O: ?Sized> {
    out: &'a mut O,
    progress: Progress,
}

impl<'a, O: Output + ?Sized> TupleWriter<'a, O> {
    /// Starts a key that has this many `fields`, for an image with this `case` folding.
    #[inline(always)]
    pub fn new(out: &'a mut O, fields: usize, case: Case) -> Self {
        Self { out, progress: Progress::new(fields, case) }
    }

    #[inline(never)]
    fn append_digits(out: &mut O, bytes: &[u8]) {
        bytes.iter().for_each(|byte| out.append(&[ZERO + (byte >> 4), ZERO + (byte & 15)]));
    }
}

impl<O: Output + ?Sized> FieldSink for TupleWriter<'_, O> {
    #[inline(always)]
    fn put(&mut self, stored: Type, field: Option<&[u8]>) {
        let (bytes, is_delimited) = (field.unwrap_or_default(), self.progress.advance());
        match (stored, stored.width(), self.progress.is_folded) {
            (Type::Str, ..) => {
                self.out.append(bytes);
                if is_delimited {
                    self.out.append(&[END]);
                }
            }
            (_, Some(_), false) => self.out.append(bytes),
            (_, Some(_), true) => Self::append_digits(self.out, bytes),
            (_, None, false) => {
                if is_delimited && bytes.len() < LONG.into() {
                    self.out.append(&[bytes.len() as u8]);
                } else if is_delimited {
                    self.out.append(&[LONG]);
                    self.out.append(&(bytes.len() as u32).to_le_bytes());
                }
                self.out.append(bytes);
            }
            // The digits decide whether two keys match. The copy lets a reader borrow the bytes.
            (_, None, true) => {
                Self::append_digits(self.out, bytes);
                [&[END], bytes, &[END]].into_iter().for_each(|piece| self.out.append(piece));
            }
        }
    }
}

/// Reads the fields of a key, whether or not it is packed.
#[derive(Clone, Copy, Debug)]
pub struct TupleReader<'a> {
    rest: &'a [u8],
    progress: Progress,
}

impl<'a> TupleReader<'a> {
    /// Starts at the first of this many `fields` in `key`, which is from an image with this `case` folding.
    #[inline(always)]
    pub fn new(key: &'a [u8], fields: usize, case: Case) -> Self {
        Self { rest: key, progress: Progress::new(fields, case) }
    }

    /// Reads the next field, which has the type `stored`. Returns `None` if the key is damaged.
    #[inline]
    pub fn field(&mut self, stored: Type) -> Option<Stored<'a>> {
        let is_delimited = self.progress.advance();
        Some(Stored::Borrowed(match (stored, stored.width(), self.progress.is_folded) {
            (Type::Str, ..) if is_delimited => self.up_to_end()?,
            (_, Some(width), false) => self.take(width)?,
            (_, Some(width), true) => {
                let mut number = FixedBytes::default();
                for digits in self.take(2 * width)?.chunks(2) {
                    number.push(&[byte_of(digits)?]);
                }
                return Some(Stored::Fixed(number));
            }
            (_, None, false) if is_delimited => match *self.take(1)? {
                [LONG] => {
                    let len = u32::from_le_bytes(self.take(4)?.try_into().ok()?);
                    self.take(usize::try_from(len).ok().filter(|&len| len >= LONG.into())?)?
                }
                [len] => self.take(len.into())?,
                _ => return None,
            },
            (Type::Str, ..) | (_, None, false) => core::mem::take(&mut self.rest),
            (_, None, true) => {
                let digits = self.up_to_end()?;
                let bytes = self.take(digits.len() / 2)?;
                let agree = digits.chunks(2).map(byte_of).eq(bytes.iter().copied().map(Some));
                (agree && self.take(1)? == [END]).then_some(bytes)?
            }
        }))
    }

    /// Reads the next `len` bytes as they are.
    #[inline(always)]
    pub fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        let own;
        (own, self.rest) = self.rest.split_at_checked(len)?;
        Some(own)
    }

    /// What follows the fields that have been read. In a packed key, that is zeros.
    #[inline(always)]
    pub fn rest(self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    fn up_to_end(&mut self) -> Option<&'a [u8]> {
        let text = self.take(self.rest.iter().position(|&byte| byte == END)?)?;
        self.take(1).and(Some(text))
    }
}

fn byte_of(digits: &[u8]) -> Option<u8> {
    let &[high @ ZERO..=b'?', low @ ZERO..=b'?'] = digits else { return None };
    Some(((high - ZERO) << 4) | (low - ZERO))
}
