//! Turning placed keys into the bytes of an image.
//!
//! A direct image is small, so [`direct`] makes it in one step. The others are streamed.

pub mod compact;
pub mod dense;
pub mod direct;
pub mod keyless;
mod section;
mod unsorted;
