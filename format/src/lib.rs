#![doc = include_str!("../README.md")]
//!
//! An image is a [`Header`], a body and a [`TAIL`]. The body has one of five layouts:
//!
//! | Module | Is for | Keeps keys in |
//! |---|---|---|
//! | [`direct`] | tables that fit in the cache | cells of fixed width |
//! | [`dense`] | other tables whose values have a fixed width | one array of cells for each length of key |
//! | [`compact`] | all other tables | one [`region`] for each [`bucket`] |
//! | [`keyless`] | tables that may accept an absent key | nothing: a cell has a tag in place of its key |
//! | [`format1`] | images that earlier releases wrote | the same regions, behind another directory |
//!
//! [`fields`] says how keys and values are encoded. A folder of [`shard`]s is several images and a [`manifest`].

#![no_std]

pub mod bounds;
pub mod bucket;
pub mod compact;
mod constants;
pub mod dense;
pub mod direct;
pub mod empty;
pub mod fields;
mod first_level;
pub mod fold;
pub mod format1;
pub mod hash;
pub mod header;
pub mod hint;
mod key_hash;
pub mod keyless;
mod layout;
pub mod list;
pub mod manifest;
pub mod order;
pub mod query;
pub mod region;
pub mod rust_type;
pub mod shard;
pub mod signature;
pub mod types;
mod widths;
pub mod wire;

pub use constants::{HEADER_LEN, MAX_KEYS, TAIL, VERSION};
pub use first_level::{Family, FirstLevel, Probe};
pub use hash::Pieces;
pub use header::{Body, Header};
pub use layout::Layout;
pub use types::{Case, Type, Types};
pub use widths::Widths;
