//! [`Table`], the public builder. Its methods are spread over these files by what they are for.

mod builder;
mod changes;
mod generate;
mod settings;
mod shards;
mod write;

pub use builder::Table;
pub use shards::commit_shards;
