//! The state of an opened image. Everything else in the crate is built on it.

pub mod lent;
pub mod plan;
pub mod text;
pub mod view;
