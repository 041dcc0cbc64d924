//! Building a folder one shard at a time, so that many machines can share the work.

use std::path::Path;

use fks_options::Options;

use super::builder::Table;
use crate::error::Error;
use crate::output::Folder;
use crate::summary::Summary;

impl Table<'_> {
    /// Compiles the table as the shard with this `number`, counted from 0, in a `folder` of `shards`
    /// shards. No reader sees the shard until [`commit_shards`] is called.
    ///
    /// Every key must belong in that shard, by the function that `docs/format.md` defines. Saving the
    /// same shard twice is harmless, even from two processes at once.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// let summary = fks_compiler::Table::from_keys(["ant", "bee"]).save_shard(&folder, 0, 1)?;
    /// fks_compiler::commit_shards(&folder, &[(summary.fingerprint(), summary.keys())])?;
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes), or if a key belongs in another shard.
    pub fn save_shard(
        self,
        folder: impl AsRef<Path>,
        number: u32,
        shards: u32,
    ) -> Result<Summary, Error> {
        self.finish(|job, watcher| job.save_shard(folder.as_ref(), number, shards, watcher))
    }
}

/// Makes the shards that [`Table::save_shard`] wrote the table in `folder`, in one atomic step.
/// `shards` has the [fingerprint](Summary::fingerprint) and the [number of keys](Summary::keys) of
/// every shard, in order.
///
/// # Errors
///
/// If a shard is missing or incomplete, if the shards have different types, or if another build is
/// writing the folder. The old table is then unchanged.
pub fn commit_shards(folder: impl AsRef<Path>, shards: &[(u64, u64)]) -> Result<(), Error> {
    Options::default().check_shards(shards.len().try_into().unwrap_or(u32::MAX))?;
    Folder::lock(folder.as_ref())?.commit_added(shards)?;
    Ok(())
}
