//! Writing a compact image. Worker threads each lay out a [`Piece`], and the [`Writer`] writes the
//! pieces in order.

mod outline;
mod piece;
mod writer;

pub use outline::{Outline, layout_for};
pub use piece::Piece;
pub use writer::Writer;
