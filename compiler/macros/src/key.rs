//! Parsing the literal of one key, and working out which types it can have.

use fks_construct::{Type, types};
use proc_macro::{Span, TokenTree};

use crate::error::{MacroError, Result};
use crate::tokens::is;

/// Every type of key.
pub const TYPES: [Type; 11] = {
    use Type::*;
    [Str, Bytes, Char, U8, U16, U32, U64, I8, I16, I32, I64]
};

pub struct KeyLiteral {
    pub value: KeyValue,
    /// `None` for an integer with no suffix.
    pub own_type: Option<Type>,
    pub span: Span,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum KeyValue {
    Text(Vec<u8>),
    Char(char),
    Integer(i128),
}

impl KeyLiteral {
    pub fn parse(tokens: &[TokenTree]) -> Result<Self> {
        use litrs::Literal::{Byte, ByteString, Char, Integer, String};
        let span = tokens.last().map_or_else(Span::call_site, TokenTree::span);
        let reject = || {
            let kinds = "a string, a byte string, a `char` or an integer of up to 64 bits";
            MacroError::new(span, format!("expected a key, which is a literal: {kinds}"))
        };
        let text = match tokens {
            [TokenTree::Literal(literal)] => literal.to_string(),
            [minus, TokenTree::Literal(literal)] if is(minus, '-') => format!("-{literal}"),
            [hash, ..] if is(hash, '#') => {
                let message = "an entry cannot have attributes or doc comments; \
                    options come first, as in `#![ordered]`";
                return Err(MacroError::new(hash.span(), message));
            }
            _ => return Err(reject()),
        };
        let (sign, unsigned) = text.strip_prefix('-').map_or((1, &text[..]), |rest| (-1, rest));
        let (value, own_type) = match litrs::Literal::parse(unsigned).map_err(|_| reject())? {
            Integer(number) => {
                let suffix = TYPES[3..].iter().find(|one| one.to_string() == number.suffix());
                let magnitude = number
                    .value::<u64>()
                    .filter(|_| suffix.is_some() || number.suffix().is_empty());
                (
                    KeyValue::Integer(sign * i128::from(magnitude.ok_or_else(reject)?)),
                    suffix.copied(),
                )
            }
            other if sign < 0 || !other.suffix().is_empty() => return Err(reject()),
            String(text) => (KeyValue::Text(text.value().into()), Some(Type::Str)),
            ByteString(bytes) => (KeyValue::Text(bytes.value().into()), Some(Type::Bytes)),
            Char(letter) => (KeyValue::Char(letter.value()), Some(Type::Char)),
            Byte(byte) => (KeyValue::Integer(byte.value().into()), Some(Type::U8)),
            _ => return Err(reject()),
        };
        Ok(Self { value, own_type, span })
    }

    /// Whether a table with keys of type `wanted` can hold it.
    pub fn suits(&self, wanted: Type) -> bool {
        let fits = match self.value {
            KeyValue::Integer(number) => types::holds(wanted, number),
            _ => true,
        };
        fits && self.own_type.is_none_or(|own| own == wanted)
    }

    /// What it is, for a message.
    pub fn describe(&self) -> String {
        match (&self.value, self.own_type) {
            (KeyValue::Integer(number), None) => format!("the integer {number}"),
            (KeyValue::Integer(number), Some(own)) => format!("the `{own}` {number}"),
            (_, own) => format!("a `{}`", rust_name(own.unwrap_or(Type::Str))),
        }
    }
}

impl KeyValue {
    /// The bytes that an image stores for this key. The key must [suit](KeyLiteral::suits) `key_type`.
    pub fn stored(&self, key_type: Type) -> Vec<u8> {
        match *self {
            Self::Text(ref text) => text.clone(),
            Self::Char(letter) => u32::from(letter).to_le_bytes().into(),
            Self::Integer(number) => number.to_le_bytes()[..key_type.width().unwrap_or(0)].into(),
        }
    }
}

pub fn rust_name(key: Type) -> String {
    if key == Type::Bytes { "[u8]".to_owned() } else { key.to_string() }
}
