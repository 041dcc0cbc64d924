//! Converting keys and values between text and the form in which an image stores them.

use std::borrow::Cow;
use std::io::Write as _;

pub use fks_format::rust_type::FixedBytes;
use fks_format::{Type, types, wire};
use fks_options::message::Quoted;
use fks_options::syntax::hexadecimal;

/// Evaluates `$body` with `$number` as the Rust type of a numeric `$type`, or else `$other`.
macro_rules! with_number {
    ($type:expr, $number:ident => $body:expr, _ => $other:expr) => {
        with_number!(@ $type, $number, $body, $other, U8 u8, U16 u16, U32 u32, U64 u64,
            I8 i8, I16 i16, I32 i32, I64 i64, U128 u128, I128 i128, F32 f32, F64 f64)
    };
    (@ $type:expr, $number:ident, $body:expr, $other:expr, $($name:ident $rust:ty),*) => {
        match $type {
            $(Type::$name => {
                type $number = $rust;
                $body
            })*
            _ => $other,
        }
    };
}

/// A key that was typed as text, in the form in which it is looked up.
#[derive(Clone, Copy, Debug)]
pub enum LookupKey<'a> {
    /// A key of type `str` or `bytes`, which is its own text.
    Text(&'a [u8]),
    /// A number or a character.
    Fixed(FixedBytes),
    /// Text that does not spell a key of the type. Its bytes are empty, and no image whose keys have a
    /// fixed width contains the empty key.
    Invalid,
}

impl<'a> LookupKey<'a> {
    /// Converts `text` for a lookup in an image whose keys have this type.
    #[inline]
    pub fn new(text: &'a [u8], key_type: Type) -> Self {
        match key_type.width() {
            Some(_) => parse_number(text, key_type).map_or(Self::Invalid, Self::Fixed),
            None => Self::Text(text),
        }
    }

    /// The bytes to look up.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text,
            Self::Fixed(fixed) => fixed.as_ref(),
            Self::Invalid => &[],
        }
    }
}

impl std::borrow::Borrow<[u8]> for LookupKey<'_> {
    #[inline]
    fn borrow(&self) -> &[u8] {
        self.bytes()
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
    if stored == Type::Char {
        return Some(FixedBytes::new(
            &u32::from(parse_char(std::str::from_utf8(text).ok()?)?).to_le_bytes(),
        ));
    }
    let text = std::str::from_utf8(text.trim_ascii()).ok()?;
    parse_decimal(text, stored).or_else(|| {
        if stored == Type::Bool {
            return Some(FixedBytes::of(&parse_bool(text)?));
        }
        let (is_negative, magnitude) = hexadecimal(text)?;
        let bytes = &types::integer_bytes(is_negative, magnitude)[..stored.width()?];
        types::holds(stored, is_negative, magnitude).then(|| FixedBytes::new(bytes))
    })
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

/// Describes the text that a type of fixed width accepts, such as "a number of type u8".
pub fn describe_fixed(stored: Type) -> String {
    match stored {
        Type::Char => "one character".to_owned(),
        Type::Bool => "true or false".to_owned(),
        _ => format!("a number of type {stored}"),
    }
}

#[inline]
fn parse_decimal(text: &str, stored: Type) -> Option<FixedBytes> {
    // Rust parses a float that is too large as infinity. Only a word such as `inf` may mean that.
    let overflows = match stored {
        Type::F32 => text.parse().is_ok_and(f32::is_infinite),
        Type::F64 => text.parse().is_ok_and(f64::is_infinite),
        _ => false,
    };
    if overflows && text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    with_number!(stored, N => Some(FixedBytes::new(&text.parse::<N>().ok()?.to_le_bytes())), _ => None)
}

/// Describes the range of a numeric type, such as "0 to 255".
pub fn number_range(stored: Type) -> String {
    with_number!(stored, N => format!("{:?} to {:?}", N::MIN, N::MAX), _ => String::new())
}

/// Writes a stored key or value as a user would type it. Numbers are in decimal, and text is
/// unchanged.
pub fn render(bytes: &[u8], stored: Type) -> Cow<'_, [u8]> {
    if stored == Type::Char {
        return render_char(wire::u32_at(bytes, 0).unwrap_or_default()).into_bytes().into();
    }
    if stored == Type::Bool {
        return Cow::Borrowed(if bytes == [0] { b"false" } else { b"true" });
    }
    with_number!(stored, N => {
        let mut text = Vec::new();
        if let Some(number) = bytes.first_chunk().copied().map(N::from_le_bytes) {
            // `Debug` gives a float an exponent where `Display` would give 300 digits.
            write!(text, "{number:?}").expect("a Vec takes every write");
        }
        Cow::Owned(text)
    }, _ => Cow::Borrowed(bytes))
}

/// Writes a character as itself, or by its number if it is invisible or could be taken for a
/// separator.
fn render_char(code: u32) -> String {
    let is_plain = |c: &char| !c.is_control() && !c.is_whitespace() && *c != '\u{FEFF}';
    char::from_u32(code).filter(is_plain).map_or_else(|| format!("U+{code:04X}"), String::from)
}

/// Writes a stored key or value for a message. Text is quoted and escaped.
pub fn for_message(bytes: &[u8], stored: Type) -> String {
    if is_number(stored) || stored == Type::Bool {
        String::from_utf8_lossy(&render(bytes, stored)).into_owned()
    } else {
        Quoted(&render(bytes, stored)).to_string()
    }
}
