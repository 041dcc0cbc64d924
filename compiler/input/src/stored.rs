//! Converting keys and values from text to the form in which an image stores them.

use fks_format::Type;
use fks_format::fields::scalar::{FixedBytes, Integer, Scalar, Stored};
use fks_options::syntax::hexadecimal;

use crate::notation;

/// The stored form of `text`, if it spells an item of type `stored`. The bytes of a notation are put in `room`.
#[inline(always)]
pub fn parse<'a>(text: &'a [u8], stored: Type, room: &'a mut Vec<u8>) -> Option<Stored<'a>> {
    match stored {
        Type::Unit => Some(Stored::Borrowed(&[])),
        Type::Str => is_utf8(text).then_some(Stored::Borrowed(text)),
        Type::Bytes => Some(Stored::Borrowed(text)),
        Type::Hex | Type::Uuid | Type::Ip => {
            notation::parse(text, stored, room).map(Stored::Borrowed)
        }
        _ => parse_number(text, stored).map(Stored::Fixed),
    }
}

/// Whether `text` is UTF-8. It is quickest for short ASCII.
#[inline(always)]
pub fn is_utf8(text: &[u8]) -> bool {
    is_ascii(text) || std::str::from_utf8(text).is_ok()
}

/// The standard library's test has more to set up than a short field has to read.
#[inline(always)]
fn is_ascii(text: &[u8]) -> bool {
    let high_bits =
        |first: &[u8; 8], last: &[u8; 8]| u64::from_ne_bytes(*first) | u64::from_ne_bytes(*last);
    match (text.first_chunk(), text.last_chunk()) {
        (Some(first), Some(last)) if text.len() <= 16 => {
            high_bits(first, last) & 0x8080_8080_8080_8080 == 0
        }
        _ => text.is_ascii(),
    }
}

/// As [`parse_fixed`], but an integer may also be [written as a float](integer_in_float).
#[inline]
pub fn parse_number(text: &[u8], stored: Type) -> Option<FixedBytes> {
    parse_fixed(text, stored)
        .or_else(|| parse_fixed(&integer_in_float(text).filter(|_| is_number(stored))?, stored))
}

/// The digits of the integer that `text` spells as a float, such as `2.0`, `1e+05` or `1.5E7`. Data
/// frames save a column of integers in that way when it has a gap.
///
/// A bare `1e5` does not count, because it is more often part of a hexadecimal code. Nor does an
/// exponent that leads past 2⁵³, because such a float has lost its last digits.
#[cold]
pub fn integer_in_float(text: &[u8]) -> Option<Vec<u8>> {
    let text = std::str::from_utf8(text.trim_ascii()).ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = match mantissa.split_once('.') {
        Some((whole, fraction)) => (whole, fraction.trim_end_matches('0')),
        None if exponent.starts_with('+') => (mantissa, ""),
        None => return None,
    };
    let scale = exponent.parse::<u32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let number = [whole, fraction]
        .concat()
        .parse::<i128>()
        .ok()?
        .checked_mul(10_i128.checked_pow(scale)?)?;
    (exponent == "0" || number.unsigned_abs() <= 1 << 53).then(|| number.to_string().into_bytes())
}

/// Whether `text` is an integer in decimal, of any size.
pub fn is_integer(text: &[u8]) -> bool {
    let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// Whether `stored` is an integer or a floating-point type.
pub fn is_number(stored: Type) -> bool {
    stored.width().is_some() && !matches!(stored, Type::Unit | Type::Char | Type::Bool)
}

/// Parses the number or the character that `text` spells. Integers may be in hexadecimal.
#[inline]
pub fn parse_fixed(text: &[u8], stored: Type) -> Option<FixedBytes> {
    let text = std::str::from_utf8(text).ok()?;
    // Rust parses a float that is too large as infinity. Only a word such as `inf` may mean that.
    let is_meant = |is_infinite: bool| !is_infinite || !text.contains(|c: char| c.is_ascii_digit());
    let scalar = match (stored, text.trim_ascii()) {
        (Type::Char, _) => Scalar::Char(parse_char(text)?),
        (Type::Bool, word) => Scalar::Bool(parse_bool(word)?),
        (Type::F32, number) => {
            Scalar::F32(number.parse().ok().filter(|own: &f32| is_meant(own.is_infinite()))?)
        }
        (Type::F64, number) => {
            Scalar::F64(number.parse().ok().filter(|own: &f64| is_meant(own.is_infinite()))?)
        }
        (_, number) => Scalar::Integer(parse_integer(number)?),
    };
    if let Stored::Fixed(bytes) = scalar.store(stored)? { Some(bytes) } else { None }
}

#[inline]
fn parse_integer(text: &str) -> Option<Integer> {
    let wide =
        || text.parse().map(Integer::signed).or_else(|_| text.parse().map(Integer::unsigned)).ok();
    let in_hexadecimal =
        || hexadecimal(text).map(|(is_negative, magnitude)| Integer { is_negative, magnitude });
    text.parse::<u64>()
        .ok()
        .map(|usual| Integer::unsigned(usual.into()))
        .or_else(wide)
        .or_else(in_hexadecimal)
}

/// Parses a truth value as JSON, Python, R, PostgreSQL or MySQL writes it.
fn parse_bool(text: &str) -> Option<bool> {
    match &*text.to_ascii_lowercase() {
        "true" | "t" | "1" => Some(true),
        "false" | "f" | "0" => Some(false),
        _ => None,
    }
}

/// Parses a character that is written as itself, or by its number as in `U+00E9` or `0xE9`.
fn parse_char(text: &str) -> Option<char> {
    text.parse().ok().or_else(|| {
        let (prefix, digits) = text.trim_ascii().split_at_checked(2)?;
        let is_marked = matches!(prefix, "U+" | "u+" | "0x" | "0X") && !digits.starts_with('+');
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_marked)?)
    })
}

/// Describes the text that a notation or a type of fixed width accepts, such as "a number of type u8".
pub fn describe_text(stored: Type) -> String {
    match stored {
        Type::Hex | Type::Uuid | Type::Ip => notation::describe(stored).to_owned(),
        Type::Char => "one character".to_owned(),
        Type::Bool => "true or false".to_owned(),
        _ => format!("a number of type {stored}"),
    }
}

/// Describes the range of a numeric type, such as "0 to 255".
pub fn number_range(stored: Type) -> String {
    let unused_bits = 128 - 8 * stored.width().unwrap_or(16).max(1);
    match stored {
        Type::F32 => format!("{:?} to {:?}", f32::MIN, f32::MAX),
        Type::F64 => format!("{:?} to {:?}", f64::MIN, f64::MAX),
        _ if Integer::signed(-1).store(stored).is_some() => {
            format!("{} to {}", i128::MIN >> unused_bits, i128::MAX >> unused_bits)
        }
        _ => format!("0 to {}", u128::MAX >> unused_bits),
    }
}
