//! The methods that change the entries of a [`Table`].

use std::path::PathBuf;

use super::builder::Table;

/// Options for updating a table.
impl Table<'_> {
    /// Leaves out the keys that the file at `path` lists, one on each line. A key that the table
    /// lacks is no error.
    ///
    /// ```no_run
    /// use fks_compiler::{Duplicates, Table};
    ///
    /// let table = Table::from_files(["users.fks", "changed.csv"]).duplicates(Duplicates::Last);
    /// table.remove("gone.txt").min_keys(1_900_000).save("users.fks")?;
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn remove(mut self, path: impl Into<PathBuf>) -> Self {
        self.job.options.remove = Some(path.into());
        self
    }

    /// Makes the changes in the file at `path`, which `fks diff` printed, to the first image among the
    /// inputs. The build fails if a key does not have the old value that the patch expects.
    #[cfg(feature = "images")]
    pub fn apply(mut self, path: impl Into<PathBuf>) -> Self {
        self.job.options.apply = Some(path.into());
        self
    }

    /// Makes the build fail, and save nothing, if the table has fewer than this many `keys`.
    pub fn min_keys(mut self, keys: u64) -> Self {
        self.job.options.min_keys = Some(keys);
        self
    }
}
