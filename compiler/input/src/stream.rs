//! Turning bytes into lines of UTF-8 text.

mod decode;
pub(crate) mod find;
#[cfg(feature = "compression")]
mod gzip;
mod scanner;
mod sniff;
mod unpack;

pub(crate) use decode::open;
pub use decode::{Encoding, open_queries};
pub(crate) use scanner::SAMPLE_BYTES;
pub use scanner::{CarriageReturn, Line, Scanner};
pub(crate) use sniff::columnar_format;
pub use unpack::Unpacked;
pub(crate) use unpack::unpack;
