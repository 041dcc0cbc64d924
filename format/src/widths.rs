//! The sizes of an image's keys and values.

use crate::types::Types;

/// The sizes in bytes of the keys and of the values, where they are fixed.
#[derive(Clone, Copy, Debug)]
pub struct Widths {
    /// The size of every key.
    pub key: Option<u8>,
    /// The size of every value.
    pub value: Option<u8>,
}

impl Widths {
    /// The sizes of these `types`.
    #[inline]
    pub const fn of(types: Types) -> Self {
        const fn narrow(width: Option<usize>) -> Option<u8> {
            if let Some(width) = width { Some(width as u8) } else { None }
        }
        Self { key: narrow(types.key_width()), value: narrow(types.value_width()) }
    }
}
