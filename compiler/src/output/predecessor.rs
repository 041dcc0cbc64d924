//! Replacing an image by one that was made from it. If another build has replaced it meanwhile, that
//! build's changes would be lost.

use std::io::ErrorKind::WouldBlock;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fks_format::{manifest, shard};
use fks_options::message::display_path;
use fks_options::{Diagnostic, ErrorKind, Result};

use super::folder::fingerprint_at;
use super::lock::FolderLock;

/// The image or the folder that a build has read, and will replace.
pub struct Predecessor {
    path: PathBuf,
    fingerprint: u64,
}

impl Predecessor {
    /// Fails if `path` is one shard of a folder. The manifest names that by its fingerprint, so
    /// replacing it alone would break the folder.
    #[cfg_attr(not(feature = "images"), expect(dead_code, reason = "no input is an image"))]
    pub fn new(path: &Path, fingerprint: u64) -> Result<Self> {
        let file = path.canonicalize().unwrap_or_default();
        let name = file.file_name().and_then(|name| shard::Name::parse(name.to_str()?));
        if name.is_some_and(|name| name.fingerprint == fingerprint)
            && file.with_file_name(manifest::FILE).exists()
        {
            let message = format!("{} is one shard of a folder", display_path(path));
            return Err(Diagnostic::options(message, "update or upgrade the folder instead"));
        }
        Ok(Self { path: path.to_owned(), fingerprint })
    }

    /// Checks that its path still holds it. The caller has locked the folder in which it will rename.
    pub fn require_unchanged(&self) -> Result<()> {
        if fingerprint_at(&self.path) == Some(self.fingerprint) {
            return Ok(());
        }
        Err(self.conflict("was replaced by another build while this one ran"))
    }

    /// Locks `folder`, which holds the image, and makes the same check. No other update can replace
    /// the image until the lock is dropped. Not every file system has locks.
    pub fn claim(&self, folder: &Path) -> Result<Option<FolderLock>> {
        // Another update holds the lock only while it renames.
        for _ in 0..500 {
            match FolderLock::acquire(folder) {
                Err(error) if error.kind() == WouldBlock => {
                    std::thread::sleep(Duration::from_millis(10))
                }
                lock => return self.require_unchanged().map(|()| lock.ok()),
            }
        }
        Err(self.conflict("is in a folder that another program has locked"))
    }

    fn conflict(&self, cause: &str) -> Diagnostic {
        let message = format!("{} {cause}, so nothing was saved", display_path(&self.path));
        Diagnostic::new(ErrorKind::Image, message, "run the command again")
    }
}
