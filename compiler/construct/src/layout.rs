//! Turning placed keys into the bytes of an image.
//!
//! A direct image is small, so [`direct`] makes it in one step. The other two are streamed.

pub mod compact;
pub mod dense;
pub mod direct;
mod section;
mod unsorted;
