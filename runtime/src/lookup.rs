//! The operations that work on any layout, and on tables that are made of several images.

pub mod inspect;
pub mod reader;
pub mod records;
pub mod routine;
pub mod shards;
pub mod stages;
pub mod subset;
pub mod tuple;
