//! Where the bytes of a table come from: the program itself, a file, or a folder of shards. Each
//! source adds its own constructors to the tables.

mod embed;
#[cfg(feature = "std")]
mod file;
#[cfg(feature = "std")]
mod folder;
#[cfg(feature = "std")]
pub mod mapping;
