//! The version of the format, and the sizes and bytes that every image shares.

/// The format version that this release writes.
pub const VERSION: u32 = 2;

/// The size of the header in that version, in bytes.
pub const HEADER_LEN: usize = 320;

/// The most keys that an image holds. This limit keeps every cell number within 32 bits.
pub const MAX_KEYS: u32 = 1 << 30;

/// The last bytes of every image. Because of this padding, a reader can load more bytes than it
/// needs at the end of any section, so one bounds check is enough for several reads.
pub const TAIL: [u8; 280] = [0xFF; 280];
