//! The methods that finish a [`Table`] as bytes, as a stream or as a file.

use std::io::Write;
use std::path::Path;

use fks_options::{Diagnostic, Result};

use super::builder::Table;
use crate::error::Error;
use crate::job::{Job, Watcher};
use crate::summary::Summary;

/// Compiling the table.
impl<'a> Table<'a> {
    /// Compiles the table, and returns the bytes of its image. Any warnings are discarded, so use
    /// [`write_to`](Self::write_to) or [`watch`](Self::watch) for input that you have not seen.
    ///
    /// # Errors
    ///
    /// If an option or the input is wrong, or a file cannot be read or written.
    pub fn to_bytes(self) -> Result<Vec<u8>, Error> {
        self.finish(|job, watcher| Ok(job.build_in_memory(watcher)?.0))
    }

    /// Compiles the table into a temporary file, and then copies the image to `writer`. Nothing is
    /// written to `writer` unless the build succeeds.
    ///
    /// ```
    /// let mut image = Vec::new();
    /// let summary = fks_compiler::Table::from_keys(["ant", "bee"]).write_to(&mut image)?;
    /// assert_eq!(summary.file_bytes(), image.len() as u64);
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes).
    pub fn write_to(self, mut writer: impl Write) -> Result<Summary, Error> {
        self.finish(|job, watcher| job.write_to(&mut writer, watcher))
    }

    /// Compiles the table, and saves the image at `path`.
    ///
    /// The image is written beside `path`, synced and then renamed. So `path` holds the old image or
    /// the new one at every moment, and a program that has the old one mapped is not disturbed. The
    /// file keeps its permissions. If `path` is a device or a pipe, the image is written to it instead.
    ///
    /// ```no_run
    /// let summary = fks_compiler::Table::from_file("words.txt").save("words.fks")?;
    /// summary.warnings().for_each(|warning| eprintln!("warning: {warning}"));
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes), or if `path` is an input other than an image, or is an image among
    /// the inputs that another build has replaced meanwhile.
    pub fn save(self, path: impl AsRef<Path>) -> Result<Summary, Error> {
        self.finish(|job, watcher| job.save(path.as_ref(), watcher))
    }

    /// Runs `work`, and words its error for the front end that the options came from.
    pub(super) fn finish<T>(
        self,
        work: impl FnOnce(Job<'a>, &Watcher<'a>) -> Result<T>,
    ) -> Result<T, Error> {
        let front_end = self.job.options.front_end;
        let outcome = match self.declaration.expression_type {
            None => work(self.job, &self.watcher),
            Some(_) => Err(Diagnostic::options(
                "only `generate` and `to_expression` can make a table of expressions",
                "call one of those, or leave out `expressions`",
            )),
        };
        outcome.map_err(|diagnostic| Error::new(diagnostic, front_end))
    }
}
