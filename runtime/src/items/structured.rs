//! Structured values, which serde encodes when the table is built and decodes after a lookup.

mod guard;

use bincode::error::DecodeError;
use bincode::serde::DecodeError::{
    AnyNotSupported, IdentifierNotSupported, IgnoredAnyNotSupported,
};
use bincode::serde::seed_decode_from_slice;
use fks_format::Type;
use fks_format::rust_type::RustType;
use serde::Deserialize;

use super::item::{Decode, Describe, Value};
use crate::error::{Cause, DecodeFault, Error};
use crate::opened::view::View;

/// The value type of a map that `Table::from_structured` built. A lookup gives an [`Encoded`].
///
/// ```
/// # let entries = [("He", ("helium", 4.0026_f32))];
/// # let image = fks_compiler::Table::from_serialized(entries).to_bytes()?;
/// let elements = fks::Map::<str, fks::Structured, _>::from_bytes(image)?;
/// let (name, weight): (&str, f32) = elements.get("He").unwrap().decode()?;
/// assert_eq!((name, weight), ("helium", 4.0026));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub enum Structured {}

impl Value for Structured {
    const TYPE: Type = Type::Structured;
    type Ref<'a> = Encoded<'a>;
}

impl Describe for Structured {
    const DESCRIPTION: RustType = RustType::Stored(Type::Structured);
}

impl<'a> Decode<'a, Encoded<'a>> for Structured {
    #[inline(always)]
    fn decode(bytes: &'a [u8], _: View<'a>) -> Option<Encoded<'a>> {
        Some(Encoded(bytes))
    }
}

/// A structured value in an image, not yet decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoded<'a>(&'a [u8]);

impl<'a> Encoded<'a> {
    /// Wraps the bytes of a structured value, such as those that [`Image::get`](crate::Image::get)
    /// returns, so that they can be decoded.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Decodes the value. Fields of type `&str` and `&[u8]` borrow from the image.
    ///
    /// The encoding does not describe itself, so `T` must have the fields of the type that was
    /// written, in the same order. Time and memory are bounded by the value's length.
    ///
    /// # Errors
    ///
    /// If the bytes are not exactly one `T`, nest more than 128 levels deep, or claim more items
    /// than their length can account for. The value is a level, and so is each field, element, and
    /// content of a `Some` or a variant.
    pub fn decode<T: Deserialize<'a>>(self) -> Result<T, Error> {
        let budget = guard::Budget::for_bytes(self.0.len());
        let seed = budget.guard(core::marker::PhantomData::<T>);
        let failure = match seed_decode_from_slice(seed, self.0, bincode::config::standard()) {
            Ok((value, used)) if used == self.0.len() => return Ok(value),
            Ok(_) => DecodeFault::Leftover,
            Err(_) if budget.is_spent() => DecodeFault::Budget,
            Err(DecodeError::UnexpectedEnd { .. }) => DecodeFault::Short,
            Err(DecodeError::Serde(
                AnyNotSupported | IdentifierNotSupported | IgnoredAnyNotSupported,
            )) => DecodeFault::Unsupported,
            Err(_) => DecodeFault::Invalid,
        };
        Err(Cause::Decode(failure).into())
    }

    /// Returns the bytes of the value without decoding them.
    pub fn as_bytes(self) -> &'a [u8] {
        self.0
    }
}
