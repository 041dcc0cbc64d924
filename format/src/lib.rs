#![doc = include_str!("../README.md")]
//!
//! An image is a [`Header`], a directory of [`bucket::Word`]s, one [`region`] for each bucket
//! that has keys, an [`order`] table if input order is kept, a [`hint`] table if the image is large,
//! and a [`TAIL`]. A folder of [`shard`]s is such images, and a [`manifest`].

#![no_std]
#![forbid(unsafe_code)]

pub mod bounds;
pub mod bucket;
mod first_level;
pub mod fold;
pub mod hash;
pub mod header;
pub mod hint;
pub mod list;
pub mod manifest;
pub mod order;
mod printable;
pub mod query;
pub mod region;
pub mod shard;
mod types;
pub mod wire;

pub use first_level::{FirstLevel, Probe, Reduction};
pub use header::Header;
pub use printable::Printable;
pub use types::{Case, Type};

/// The format version that this release writes.
pub const VERSION: u32 = 1;

/// The most keys that an image holds. It keeps every cell number within 32 bits.
pub const MAX_KEYS: u32 = 1 << 30;

/// The last bytes of every image.
///
/// They let a reader load whole words, and more, at the end of any region. They also read as an
/// empty bucket, which is what a lookup finds in an image that has no buckets.
pub const TAIL: [u8; 280] = [0xFF; 280];

/// Marks the branch that calls it as the less likely, so that the other gets the registers.
#[cold]
#[inline(always)]
pub const fn seldom() {}
