//! The C interface of fks. `include/fks.h` declares and documents each function.
//!
//! # Safety
//!
//! Every function has the same contract, which is the one in that header: a pointer is either null,
//! or valid for its type and its length. A pointer that is taken as an `Option` of a reference or of
//! a `Box` has the same representation as in C, and so needs no `unsafe` here.

mod boundary;
mod cursor;
mod fields;
mod image;
mod lookup;
