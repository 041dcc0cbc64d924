//! A key's literal, and the types that it can have.

use fks_compiler::Type;
use proc_macro::{Span, TokenTree};

use crate::parse::is;
use crate::{Error, Result};

/// Every type of key.
pub const TYPES: [Type; 11] = {
    use Type::*;
    [Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64]
};

pub struct Key {
    pub value: Value,
    /// `None` for an integer with no suffix.
    pub own_type: Option<Type>,
    pub span: Span,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Text(Vec<u8>),
    Char(char),
    Integer(i128),
}

impl Key {
    pub fn parse(tokens: &[TokenTree]) -> Result<Self> {
        use litrs::Literal::{Byte, ByteString, Char, Integer, String};
        let span = tokens.last().map_or_else(Span::call_site, TokenTree::span);
        let refuse = || {
            let kinds = "a string, a byte string, a `char` or an integer of up to 64 bits";
            Error::new(span, format!("expected a key, which is a literal: {kinds}"))
        };
        let text = match tokens {
            [TokenTree::Literal(literal)] => literal.to_string(),
            [minus, TokenTree::Literal(literal)] if is(minus, '-') => format!("-{literal}"),
            [hash, ..] if is(hash, '#') => {
                let message = "an entry cannot have attributes or doc comments; \
                    options come first, as in `#![ordered]`";
                return Err(Error::new(hash.span(), message));
            }
            _ => return Err(refuse()),
        };
        let (sign, unsigned) = text.strip_prefix('-').map_or((1, &text[..]), |rest| (-1, rest));
        let (value, own_type) = match litrs::Literal::parse(unsigned).map_err(|_| refuse())? {
            Integer(number) => {
                let suffix = TYPES[3..].iter().find(|one| one.to_string() == number.suffix());
                let magnitude = number
                    .value::<u64>()
                    .filter(|_| suffix.is_some() || number.suffix().is_empty());
                (Value::Integer(sign * i128::from(magnitude.ok_or_else(refuse)?)), suffix.copied())
            }
            other if sign < 0 || !other.suffix().is_empty() => return Err(refuse()),
            String(text) => (Value::Text(text.value().into()), Some(Type::Str)),
            ByteString(bytes) => (Value::Text(bytes.value().into()), Some(Type::Bytes)),
            Char(letter) => (Value::Char(letter.value()), Some(Type::Char)),
            Byte(byte) => (Value::Integer(byte.value().into()), Some(Type::U8)),
            _ => return Err(refuse()),
        };
        Ok(Self { value, own_type, span })
    }

    /// Whether a table with keys of type `wanted` can hold it.
    pub fn suits(&self, wanted: Type) -> bool {
        let fits = match self.value {
            Value::Integer(number) => wanted.holds(number),
            _ => true,
        };
        fits && self.own_type.is_none_or(|own| own == wanted)
    }

    /// What it is, for a message.
    pub fn describe(&self) -> String {
        match (&self.value, self.own_type) {
            (Value::Integer(number), None) => format!("the integer {number}"),
            (Value::Integer(number), Some(own)) => format!("the `{own}` {number}"),
            (_, own) => format!("a `{}`", rust_name(own.unwrap_or(Type::Str))),
        }
    }
}

/// Each is asked only of a key that [suits](Key::suits) the type.
impl Value {
    pub fn text(&self) -> &[u8] {
        if let Self::Text(text) = self { text } else { &[] }
    }

    pub fn letter(&self) -> char {
        if let Self::Char(letter) = *self { letter } else { char::MAX }
    }

    pub fn integer(&self) -> i128 {
        if let Self::Integer(number) = *self { number } else { 0 }
    }
}

pub fn rust_name(key: Type) -> String {
    if key == Type::Bytes { "[u8]".to_owned() } else { key.to_string() }
}
