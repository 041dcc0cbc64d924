//! The image that has no keys, made at compile time for the `const` constructors of the runtime.

use xxhash_rust::const_xxh3::xxh3_64;

use crate::constants::{HEADER_LEN, TAIL, VERSION};
use crate::direct::INDEX_LEN;
use crate::header::{CHECKSUM_LEN, DIRECT, MAGIC};
use crate::types::Types;

/// The length of the longest empty image. One with string keys has a single offset of its spellings.
const LONGEST: usize = HEADER_LEN + INDEX_LEN as usize + TAIL.len();

/// A valid image in the direct layout that has no keys.
#[derive(Debug)]
pub struct EmptyImage {
    bytes: [u8; LONGEST],
    len: usize,
}

impl EmptyImage {
    /// The empty image with these types. The counts and the hash parameters of its header are all zero.
    pub const fn new(types: Types) -> Self {
        let tail_start =
            HEADER_LEN + if types.key_width().is_none() { INDEX_LEN as usize } else { 0 };
        let element = if let Some(element) = types.element { element as u8 } else { 0 };
        let mut image = Self { bytes: [0; LONGEST], len: tail_start + TAIL.len() };
        image.put(0, &MAGIC);
        image.put(8, &VERSION.to_le_bytes());
        image.put(16, &[types.key as u8, types.value as u8, 0, 0, 0, 0, element, DIRECT]);
        image.put(24, &(image.len as u64).to_le_bytes());
        // The tail overwrites this offset if the keys are not strings.
        image.put(HEADER_LEN, &(tail_start as u32).to_le_bytes());
        image.put(tail_start, &TAIL);

        // The image's checksum covers the fields before it, followed by the digest of the body.
        let (checksum_at, fingerprint_at) =
            (HEADER_LEN - 2 * CHECKSUM_LEN, HEADER_LEN - CHECKSUM_LEN);
        image.put(checksum_at, &xxh3_64(image.as_bytes().split_at(HEADER_LEN).1).to_le_bytes());
        image.put(checksum_at, &xxh3_64(image.bytes.split_at(fingerprint_at).0).to_le_bytes());
        image.put(fingerprint_at, &xxh3_64(image.bytes.split_at(fingerprint_at).0).to_le_bytes());
        image
    }

    /// The bytes of the image.
    pub const fn as_bytes(&self) -> &[u8] {
        self.bytes.split_at(self.len).0
    }

    const fn put(&mut self, offset: usize, field: &[u8]) {
        let mut at = 0;
        while at < field.len() {
            self.bytes[offset + at] = field[at];
            at += 1;
        }
    }
}
