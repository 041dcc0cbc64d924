//! Saving an image or a folder so that its path always holds one whole table.
//!
//! An image is written once, to a private temporary file in the folder of its path. When it is
//! complete, it is given the permissions of the old image, is synced, and is renamed over it.

mod access;
mod destination;
mod draft;
mod folder;
#[cfg(target_os = "linux")]
mod linux;
mod lock;
mod predecessor;
mod temporary;

pub use destination::Destination;
pub use draft::Draft;
pub use folder::Folder;
pub use predecessor::Predecessor;
pub use temporary::ScratchFolder;
#[cfg(feature = "cli")]
pub use temporary::remove_all_and_exit;
