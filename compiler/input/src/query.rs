//! Converting a key that was typed as text into the form in which it is looked up.

use std::borrow::Borrow;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};
use fks_format::fields::scalar::FixedBytes;
use fks_format::{Type, types};
use fks_options::{ItemType, Parts};

use crate::notation;
use crate::stored::{describe_text, parse, parse_number};

/// A key that was typed as text, in the form in which it is looked up.
#[derive(Clone, Debug)]
pub enum LookupKey<'a> {
    /// A key of type `str` or `bytes`, which is its own text.
    Text(&'a [u8]),
    /// A number or a character.
    Fixed(FixedBytes),
    /// A key of several fields, or the bytes of a notation.
    Joined(Vec<u8>),
    /// Text that does not spell a key of the type. Its bytes are empty, and only an image of
    /// strings can contain the empty key.
    Invalid,
}

impl<'a> LookupKey<'a> {
    /// Converts `text` for a lookup among keys of the type `own`. If those have several fields, the
    /// text is [one row](split_row).
    #[inline]
    pub fn new(text: &'a [u8], own: &ItemType) -> Self {
        if own.has_fields() {
            let mut joined = Vec::new();
            let is_valid = join_key(&split_row(text), own, &mut Parts::default(), &mut joined);
            return if is_valid { Self::Joined(joined) } else { Self::Invalid };
        }
        Self::scalar(text, own.stored())
    }

    /// Converts `text` for a lookup among keys that are scalars of this type.
    #[inline]
    pub fn scalar(text: &'a [u8], stored: Type) -> Self {
        match stored.width() {
            Some(_) => parse_number(text, stored).map_or(Self::Invalid, Self::Fixed),
            None if types::is_notation(stored) => {
                let mut bytes = Vec::new();
                if notation::parse(text, stored, &mut bytes).is_some() {
                    Self::Joined(bytes)
                } else {
                    Self::Invalid
                }
            }
            None => Self::Text(text),
        }
    }

    /// The bytes to look up.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text,
            Self::Fixed(fixed) => fixed.as_ref(),
            Self::Joined(joined) => joined,
            Self::Invalid => &[],
        }
    }
}

impl Borrow<[u8]> for LookupKey<'_> {
    #[inline]
    fn borrow(&self) -> &[u8] {
        self.bytes()
    }
}

/// Describes the text that spells a key of the type `own`, such as "a number of type u8".
pub fn describe_key(own: &ItemType) -> String {
    if !own.has_fields() {
        return describe_text(own.stored());
    }
    let fields = own
        .fields()
        .iter()
        .map(|field| format!("{} ({})", field.name.escape_debug(), field.stored));
    format!("a row of {}", Vec::from_iter(fields).join(", "))
}

/// Appends to `out` the key of the type `own` whose fields have these `texts`. Returns false, and
/// appends nothing, if they do not spell such a key.
#[inline]
pub fn join_key(texts: &Parts, own: &ItemType, scratch: &mut Parts, out: &mut Vec<u8>) -> bool {
    let mut room = Vec::new();
    scratch.clear();
    let is_valid = texts.iter().len() == own.fields().len()
        && texts.iter().zip(own.types()).all(|(text, stored)| {
            let field = text.and_then(|text| parse(text, stored, &mut room));
            field.map(|field| scratch.push(Some(field.as_ref()))).is_some()
        });
    if is_valid {
        own.join(scratch, out);
    }
    is_valid
}

/// Splits a key that was typed as one row: at its tabs if it has any, and otherwise as CSV.
pub fn split_row(row: &[u8]) -> Parts {
    let mut fields = Parts::default();
    if row.contains(&b'\t') || !row.contains(&b'"') {
        let separator = if row.contains(&b'\t') { b'\t' } else { b',' };
        row.split(|&byte| byte == separator).for_each(|field| fields.push(Some(field)));
        return fields;
    }
    // UTF-8 never has this terminator, so a line end is an ordinary character.
    let mut reader = ReaderBuilder::new().terminator(Terminator::Any(0xFF)).build();
    let (mut unread, mut field, mut len) = (row, vec![0; row.len() + 1], 0);
    loop {
        let (result, read, written) = reader.read_field(unread, &mut field[len..]);
        (unread, len) = (&unread[read..], len + written);
        match result {
            ReadFieldResult::Field { .. } => fields.push(Some(&field[..std::mem::take(&mut len)])),
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::OutputFull | ReadFieldResult::End => return fields,
        }
    }
}
