//! The Rust types of keys and values.

pub mod item;
pub mod known_types;
pub mod list;
#[cfg(feature = "serde")]
pub mod structured;
mod tuple;
