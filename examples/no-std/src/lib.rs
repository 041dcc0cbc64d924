//! A table in a crate with no `std`, no allocator and no `unsafe`.

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

fks::include_table!(REASONS);
