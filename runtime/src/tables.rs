//! The public tables, and their iterators.

pub mod batch;
mod equality;
pub mod expr_map;
mod fields;
pub mod image;
pub mod iter;
pub mod keyless;
pub mod map;
#[cfg(feature = "serde")]
mod serialize;
pub mod set;
pub mod stable;
