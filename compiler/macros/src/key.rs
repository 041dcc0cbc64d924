//! Parsing one key, and converting it to the bytes that an image stores.

use std::fmt;

use fks_construct::Type;
use fks_construct::fields::scalar::Integer;
use fks_construct::rust_type::RustType::{self, Isize, Stored, Usize};
use proc_macro::{Delimiter, Span, TokenTree};

use crate::error::{MacroError, Result};
use crate::tokens::{flattened, is, split_at_commas};

/// Every integer type.
#[rustfmt::skip]
pub const INTEGERS: [RustType; 12] = {
    use Type::*;
    [
        Stored(U8), Stored(U16), Stored(U32), Stored(U64), Stored(U128), Usize,
        Stored(I8), Stored(I16), Stored(I32), Stored(I64), Stored(I128), Isize,
    ]
};

pub struct KeyLiteral {
    pub value: KeyValue,
    pub span: Span,
}

pub enum KeyValue {
    /// A key that is not a number or a tuple: its type, and its bytes.
    Typed(RustType, Vec<u8>),
    Integer {
        is_negative: bool,
        magnitude: u128,
        suffix: Option<RustType>,
    },
    Tuple(Vec<KeyValue>),
}

impl KeyLiteral {
    pub fn parse(tokens: &[TokenTree]) -> Result<Self> {
        let tokens = flattened(tokens.iter().cloned());
        let span = tokens.last().map_or_else(Span::call_site, TokenTree::span);
        Ok(Self { value: parse_value(&tokens, span)?, span })
    }
}

/// Parses `tokens`. A mistake is reported at their last token, or at `outer` if there are none.
fn parse_value(tokens: &[TokenTree], outer: Span) -> Result<KeyValue> {
    let span = tokens.last().map_or(outer, TokenTree::span);
    let parse_list = |group: &proc_macro::Group| {
        let items = flattened(group.stream());
        split_at_commas(&items).map(|item| parse_value(item, span)).collect::<Result<Vec<_>>>()
    };
    match tokens {
        [TokenTree::Literal(literal)] => parse_literal(&literal.to_string(), span),
        [minus, TokenTree::Literal(literal)] if is(minus, '-') => {
            parse_literal(&format!("-{literal}"), span)
        }
        [TokenTree::Ident(word)] if ["true", "false"].contains(&&*word.to_string()) => {
            Ok(KeyValue::Typed(Stored(Type::Bool), vec![(word.to_string() == "true").into()]))
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => {
            let items = flattened(group.stream());
            let bytes = match items.iter().position(|token| is(token, ';')) {
                Some(at) => repeated_byte(
                    &parse_value(&items[..at], span)?,
                    &parse_value(&items[at + 1..], span)?,
                ),
                None => parse_list(group)?.iter().map(as_byte).collect(),
            };
            let bytes = bytes.ok_or(MacroError::new(
                span,
                "an array key must be of `u8`; for other integers, use a tuple",
            ))?;
            Ok(KeyValue::Typed(RustType::Array(bytes.len()), bytes))
        }
        [TokenTree::Group(group)]
            if group.delimiter() == Delimiter::Parenthesis && !group.stream().is_empty() =>
        {
            let (mut fields, has_comma) =
                (parse_list(group)?, group.stream().into_iter().any(|token| is(&token, ',')));
            Ok(if has_comma { KeyValue::Tuple(fields) } else { fields.remove(0) })
        }
        [mark, rest @ ..] if is(mark, '*') || is(mark, '&') => {
            match (is(mark, '*'), parse_value(rest, span)?) {
                (true, KeyValue::Typed(Stored(Type::Bytes), bytes)) => {
                    Ok(KeyValue::Typed(RustType::Array(bytes.len()), bytes))
                }
                (false, KeyValue::Typed(RustType::Array(_), bytes)) => {
                    Ok(KeyValue::Typed(Stored(Type::Bytes), bytes))
                }
                _ => Err(not_a_key(span)),
            }
        }
        _ if tokens
            .iter()
            .any(|token| matches!(&*token.to_string(), "UniCase" | "Ascii" | "UncasedStr")) =>
        {
            Err(MacroError::new(
                span,
                "write the key as a plain string, and put `#![ignore_case]` or `#![ignore_case(ascii)]` before the first key",
            ))
        }
        _ => Err(not_a_key(span)),
    }
}

fn as_byte(value: &KeyValue) -> Option<u8> {
    value.fields(Stored(Type::U8))?.concat().pop()
}

/// The bytes of `[byte; count]`.
fn repeated_byte(byte: &KeyValue, count: &KeyValue) -> Option<Vec<u8>> {
    let count = u64::from_le_bytes(count.fields(Usize)?.concat().try_into().ok()?);
    let byte = as_byte(byte)?;
    (count <= fks_construct::MAX_KEY_BYTES as u64).then(|| vec![byte; count as usize])
}

fn parse_literal(text: &str, span: Span) -> Result<KeyValue> {
    use litrs::Literal::{Byte, ByteString, Char, Integer, String};
    let (is_negative, unsigned) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    Ok(match litrs::Literal::parse(unsigned).map_err(|_| not_a_key(span))? {
        Integer(number) => {
            let suffix = INTEGERS.into_iter().find(|one| one.to_string() == number.suffix());
            if suffix.is_none() && !number.suffix().is_empty() {
                return Err(not_a_key(span));
            }
            let magnitude =
                number.value().ok_or(MacroError::new(span, "this integer is out of range"))?;
            KeyValue::Integer { is_negative, magnitude, suffix }
        }
        other if is_negative || !other.suffix().is_empty() => return Err(not_a_key(span)),
        String(text) => KeyValue::Typed(Stored(Type::Str), text.value().into()),
        ByteString(bytes) => KeyValue::Typed(Stored(Type::Bytes), bytes.value().into()),
        Char(letter) => {
            KeyValue::Typed(Stored(Type::Char), u32::from(letter.value()).to_le_bytes().into())
        }
        Byte(byte) => KeyValue::Integer {
            is_negative,
            magnitude: byte.value().into(),
            suffix: Some(Stored(Type::U8)),
        },
        _ => return Err(not_a_key(span)),
    })
}

fn not_a_key(span: Span) -> MacroError {
    MacroError::new(
        span,
        "expected a key, which is a literal: a string, a byte string, a `char`, a `bool`, an integer, \
         an array of bytes or a tuple. A macro cannot read a constant; a build script can",
    )
}

impl KeyValue {
    /// Whether this key can have the type `wanted`.
    pub fn fits(&self, wanted: RustType) -> bool {
        self.fields(wanted).is_some()
    }

    /// The stored bytes of each field of this key as a `wanted`, or `None` if it is not one. A key
    /// that is not a tuple is its own only field.
    pub fn fields(&self, wanted: RustType) -> Option<Vec<Vec<u8>>> {
        match (self, wanted) {
            (Self::Typed(own, bytes), _) => (*own == wanted).then(|| vec![bytes.clone()]),
            (&Self::Integer { is_negative, magnitude, suffix }, _) => {
                let bytes = Integer { is_negative, magnitude }.store(wanted.stored())?;
                let is_wanted =
                    INTEGERS.contains(&wanted) && suffix.is_none_or(|own| own == wanted);
                is_wanted.then(|| vec![bytes.as_ref().to_vec()])
            }
            (Self::Tuple(fields), RustType::Tuple(types)) if fields.len() == types.len() => {
                let parts = fields.iter().zip(types).map(|(field, &wanted)| field.fields(wanted));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
            (Self::Tuple(_), _) => None,
        }
    }
}

/// Describes the key for a message.
impl fmt::Display for KeyValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Typed(own, _) => write!(f, "a `{own}`"),
            Self::Integer { is_negative, magnitude, suffix } => {
                let kind = suffix.map_or("integer".to_owned(), |own| format!("`{own}`"));
                write!(f, "the {kind} {}{magnitude}", if *is_negative { "-" } else { "" })
            }
            Self::Tuple(fields) => {
                write!(
                    f,
                    "a tuple of {}",
                    Vec::from_iter(fields.iter().map(Self::to_string)).join(" and ")
                )
            }
        }
    }
}
