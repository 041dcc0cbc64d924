//! One number, character or string, and the bytes that an image stores for it.
//!
//! Text, Python's objects and Arrow's arrays are each converted to a [`Scalar`], so all of them agree
//! on what fits a type.

use core::borrow::Borrow;

use crate::types::Type;

/// The bytes that an IPv4-mapped IPv6 address has before its IPv4 address.
const IPV4_MAPPED: &[u8] = &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF];

/// An integer that fits in an `i128` or in a `u128`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    /// Whether it has a minus sign.
    pub is_negative: bool,
    /// Its distance from zero.
    pub magnitude: u128,
}

impl Integer {
    /// The integer that equals `number`.
    #[inline(always)]
    pub const fn signed(number: i128) -> Self {
        Self { is_negative: number < 0, magnitude: number.unsigned_abs() }
    }

    /// The integer that equals `magnitude`.
    #[inline(always)]
    pub const fn unsigned(magnitude: u128) -> Self {
        Self { is_negative: false, magnitude }
    }

    /// The integer that equals `number`, if there is one.
    fn of_float(number: f64) -> Option<Self> {
        let magnitude = number.abs() as u128;
        let is_exact = magnitude < u128::MAX && magnitude as f64 == number.abs();
        is_exact.then_some(Self { is_negative: number < 0.0, magnitude })
    }

    /// Its bytes, if `stored` is an integer type whose range has it.
    #[inline(always)]
    pub fn store(self, stored: Type) -> Option<FixedBytes> {
        use Type::*;
        let (Self { is_negative, magnitude }, len) = (self, stored.width()?);
        let largest = |bits: usize| u128::MAX >> (128 - bits);
        let limit = match stored {
            U8 | U16 | U32 | U64 | U128 if is_negative => 0,
            U8 | U16 | U32 | U64 | U128 => largest(8 * len),
            I8 | I16 | I32 | I64 | I128 => largest(8 * len - 1) + u128::from(is_negative),
            _ => return None,
        };
        let bytes = if is_negative { magnitude.wrapping_neg() } else { magnitude }.to_le_bytes();
        (magnitude <= limit).then_some(FixedBytes { bytes, len })
    }
}

/// A key, a value or a field, apart from the type that it is stored as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar<'a> {
    /// Text. Whoever makes it from bytes that are not trusted must check that they are UTF-8.
    Text(&'a [u8]),
    /// Any bytes.
    Bytes(&'a [u8]),
    /// A Unicode scalar value.
    Char(char),
    /// A truth value.
    Bool(bool),
    /// An integer.
    Integer(Integer),
    /// A float of 32 bits.
    F32(f32),
    /// A float of 64 bits.
    F64(f64),
}

impl<'a> Scalar<'a> {
    /// Reads `bytes`, which an image stores as this type. Returns `None` if they cannot be of it.
    #[inline(always)]
    pub fn read(bytes: &'a [u8], stored: Type) -> Option<Self> {
        macro_rules! number {
            ($rust:ty) => {
                <$rust>::from_le_bytes(*bytes.first_chunk()?)
            };
        }
        let unsigned = |number| Self::Integer(Integer::unsigned(number));
        let signed = |number| Self::Integer(Integer::signed(number));
        Some(match stored {
            Type::Str => Self::Text(bytes),
            Type::Char => Self::Char(char::from_u32(number!(u32))?),
            Type::Bool => Self::Bool(number!(u8) != 0),
            Type::U8 => unsigned(number!(u8).into()),
            Type::U16 => unsigned(number!(u16).into()),
            Type::U32 => unsigned(number!(u32).into()),
            Type::U64 => unsigned(number!(u64).into()),
            Type::U128 => unsigned(number!(u128)),
            Type::I8 => signed(number!(i8).into()),
            Type::I16 => signed(number!(i16).into()),
            Type::I32 => signed(number!(i32).into()),
            Type::I64 => signed(number!(i64).into()),
            Type::I128 => signed(number!(i128)),
            Type::F32 => Self::F32(number!(f32)),
            Type::F64 => Self::F64(number!(f64)),
            _ => Self::Bytes(bytes),
        })
    }

    /// The bytes of the equal item of type `stored`, if there is one. A number is rounded only to
    /// a float, and never to infinity. 0 and 1 equal false and true. Text never equals bytes.
    #[inline(always)]
    pub fn store(self, stored: Type) -> Option<Stored<'a>> {
        let fixed = |bytes: &[u8]| Some(Stored::Fixed(FixedBytes::new(bytes)));
        match (self, stored) {
            (Self::Text(bytes), Type::Str) | (Self::Bytes(bytes), Type::Bytes) => {
                Some(Stored::Borrowed(bytes))
            }
            (Self::Bytes(bytes), Type::Hex | Type::Uuid | Type::Ip) => {
                let unmapped = bytes
                    .strip_prefix(IPV4_MAPPED)
                    .filter(|own| stored == Type::Ip && own.len() == 4);
                let bytes = unmapped.unwrap_or(bytes);
                is_valid(stored, bytes, |_| true).then_some(Stored::Borrowed(bytes))
            }
            (Self::Text(text), Type::Char) => fixed(
                &u32::from(core::str::from_utf8(text).ok()?.parse::<char>().ok()?).to_le_bytes(),
            ),
            (Self::Char(letter), Type::Char) => fixed(&u32::from(letter).to_le_bytes()),
            (Self::F32(number), Type::F32) => fixed(&number.to_le_bytes()),
            (_, Type::F64) => fixed(&self.as_float()?.to_le_bytes()),
            (_, Type::F32) => {
                let wide = self.as_float()?;
                fixed(&(wide as f32).to_le_bytes())
                    .filter(|_| (wide as f32).is_finite() || !wide.is_finite())
            }
            (_, Type::Bool) => self
                .as_integer()?
                .store(Type::U8)
                .filter(|byte| byte.bytes[0] <= 1)
                .map(Stored::Fixed),
            _ => self.as_integer()?.store(stored).map(Stored::Fixed),
        }
    }

    #[inline(always)]
    fn as_integer(self) -> Option<Integer> {
        match self {
            Self::Integer(number) => Some(number),
            Self::Bool(truth) => Some(Integer::unsigned(truth.into())),
            _ => Integer::of_float(self.as_float()?),
        }
    }

    #[inline(always)]
    fn as_float(self) -> Option<f64> {
        match self {
            Self::F64(number) => Some(number),
            Self::F32(number) => Some(number.into()),
            Self::Bool(truth) => Some(u8::from(truth).into()),
            Self::Integer(Integer { is_negative, magnitude }) => {
                Some(if is_negative { -(magnitude as f64) } else { magnitude as f64 })
            }
            Self::Text(_) | Self::Bytes(_) | Self::Char(_) => None,
        }
    }
}

/// Whether `bytes` are the stored form of an item of type `expected`. The caller gives the test for
/// UTF-8, because this crate has no fast one. The parts of a list, a tuple or a record are not examined.
#[inline]
pub fn is_valid(expected: Type, bytes: &[u8], is_utf8: impl FnOnce(&[u8]) -> bool) -> bool {
    match expected {
        Type::Str => bytes.is_ascii() || is_utf8(bytes),
        Type::Char => {
            bytes.try_into().ok().map(u32::from_le_bytes).and_then(char::from_u32).is_some()
        }
        Type::Bool => matches!(bytes, [0 | 1]),
        Type::Hex => !bytes.is_empty(),
        Type::Uuid => bytes.len() == 16,
        Type::Ip => bytes.len() == 4 || bytes.len() == 16 && !bytes.starts_with(IPV4_MAPPED),
        _ => expected.width().is_none_or(|width| width == bytes.len()),
    }
}

/// The stored form of a number, a `char`, a `bool` or a packed tuple.
#[derive(Clone, Copy, Debug, Default)]
pub struct FixedBytes {
    bytes: [u8; Self::LONGEST],
    len: usize,
}

impl FixedBytes {
    /// The most bytes that it holds.
    pub const LONGEST: usize = 16;

    /// Copies up to 16 bytes.
    #[inline(always)]
    pub fn new(bytes: &[u8]) -> Self {
        let mut fixed = Self::default();
        fixed.push(bytes);
        fixed
    }

    /// Appends `bytes`, which must fit.
    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// The bytes that were pushed, and then zeros up to this `len`.
    #[inline(always)]
    #[must_use]
    pub fn padded(self, len: usize) -> Self {
        Self { len, ..self }
    }
}

impl AsRef<[u8]> for FixedBytes {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

/// The stored form of a scalar.
#[derive(Clone, Copy, Debug)]
pub enum Stored<'a> {
    /// Bytes that were in that form already.
    Borrowed(&'a [u8]),
    /// Bytes that had to be computed.
    Fixed(FixedBytes),
}

impl<'a> Stored<'a> {
    /// The bytes, if they are borrowed. Those of a string always are, and so are all in a record.
    #[inline(always)]
    pub fn borrowed(self) -> Option<&'a [u8]> {
        if let Self::Borrowed(bytes) = self { Some(bytes) } else { None }
    }
}

impl AsRef<[u8]> for Stored<'_> {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Fixed(bytes) => bytes.as_ref(),
        }
    }
}

impl Borrow<[u8]> for Stored<'_> {
    #[inline(always)]
    fn borrow(&self) -> &[u8] {
        self.as_ref()
    }
}
