#![doc = include_str!("../README.md")]
//!
//! # Where things are
//!
//! The C itself is in `templates`. `lookup` finds a cell for each key and fills those templates,
//! and `hash` computes in Rust what they compute in C. `header` and [`gperf`] each add the functions
//! that their users call.

pub mod gperf;
mod hash;
mod header;
mod lookup;
mod pool;
mod source;

pub use header::header;
