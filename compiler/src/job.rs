//! Carrying out a build: reading the entries, constructing the image and saving it.

mod explain;
mod removal;
mod run;
mod save;
mod source;
mod watcher;

pub use run::Job;
pub use source::{Push, Source};
pub use watcher::Watcher;
