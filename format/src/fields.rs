//! How keys and values are encoded. Every reader and every writer goes through this module.
//!
//! | Module | Encodes |
//! |---|---|
//! | [`scalar`] | one number, character or string, whether it stands alone or is a field |
//! | [`tuple`](mod@tuple) | a key of several fields |
//! | [`record`] | a value of several fields |
//! | [`schema`] | the names and the types of those fields |

pub mod record;
pub mod scalar;
pub mod schema;
pub mod tuple;

use crate::types::Type;

/// Takes the fields of a key or of a value, in order.
pub trait FieldSink {
    /// Takes the stored bytes of a field of type `stored`, or `None` if it is null.
    fn put(&mut self, stored: Type, field: Option<&[u8]>);
}

/// Takes the bytes of an encoding, one piece at a time.
pub trait Output {
    /// Takes the next piece.
    fn append(&mut self, piece: &[u8]);
}

impl<F: FnMut(&[u8]) + ?Sized> Output for F {
    #[inline(always)]
    fn append(&mut self, piece: &[u8]) {
        self(piece);
    }
}
