//! Turning placed keys into the bytes of an image.
//!
//! A direct image is small, so [`direct`] makes it in one step. A compact image is streamed: worker
//! threads each lay out a [`Piece`], and the [`Writer`] writes the pieces in order.

pub mod direct;
mod outline;
mod piece;
mod section;
mod writer;

pub use outline::Outline;
pub use piece::Piece;
pub use writer::Writer;
