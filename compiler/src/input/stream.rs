//! From bytes to lines of UTF-8 text.

mod decode;
pub mod find;
mod scanner;
mod sniff;

pub use decode::{Encoding, open};
pub use scanner::{Line, SAMPLE_BYTES, Scanner};
#[cfg(feature = "cli")]
pub use {decode::queries, scanner::CarriageReturn};
