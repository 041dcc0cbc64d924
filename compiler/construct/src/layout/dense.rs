//! Writing a dense image. Worker threads each solve a part and lay out its cells, and the [`Writer`]
//! writes the parts in order.

mod outline;
mod solved;
mod writer;

pub use outline::{Outline, counts_for};
pub use solved::{CellWindow, SolvedPart};
pub use writer::Writer;
