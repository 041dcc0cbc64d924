#![doc = include_str!("../README.md")]
//!
//! An image is a [`Header`], a body and a [`TAIL`]. The body has one of three layouts:
//!
//! | Module | Is for | Keeps keys in |
//! |---|---|---|
//! | [`direct`] | tables that fit in the cache | cells of fixed width |
//! | [`compact`] | all other tables | one [`region`] for each [`bucket`] |
//! | [`format1`] | images that earlier releases wrote | the same regions, behind another directory |
//!
//! A folder of [`shard`]s is several images and a [`manifest`].

#![no_std]

pub mod bounds;
pub mod bucket;
pub mod compact;
pub mod direct;
mod first_level;
pub mod fold;
pub mod format1;
pub mod hash;
pub mod header;
pub mod list;
pub mod manifest;
pub mod order;
mod printable;
pub mod query;
pub mod region;
pub mod shard;
mod types;
pub mod wire;

pub use first_level::{Family, FirstLevel, Probe};
pub use header::{Body, Header};
pub use printable::Printable;
pub use types::{Case, Type, Types};

/// The format version that this release writes.
pub const VERSION: u32 = 2;

/// The size of the header in that version.
pub const HEADER_LEN: usize = 320;

/// The most keys that an image holds. It keeps every cell number within 32 bits.
pub const MAX_KEYS: u32 = 1 << 30;

/// The last bytes of every image. They let a reader load more than it needs at the end of any
/// section, and so check its bounds once.
pub const TAIL: [u8; 280] = [0xFF; 280];

/// Marks the branch that calls it as the less likely, so that the other gets the registers.
#[cold]
#[inline(always)]
pub const fn seldom() {}
