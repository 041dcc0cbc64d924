//! The storage that the caller provides: a sink for the image, and files for entries that do not fit
//! in memory.

use std::fmt::Debug;
use std::io::{self, Read, Seek, Write};

use crate::error::{BuildError, Result};

/// Where an image is written. Its parts are not written in order.
pub trait Sink {
    /// Writes `bytes` at `offset`, and extends the image if it is shorter than that.
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Discards everything that has been written, so that another attempt can start.
    fn clear(&mut self) -> Result<()>;
}

impl Sink for Vec<u8> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let end = usize::try_from(offset + bytes.len() as u64)
            .ok()
            .filter(|end| self.try_reserve(end.saturating_sub(self.len())).is_ok())
            .ok_or(BuildError::OutOfMemory)?;
        let start = end - bytes.len();
        self.resize(self.len().max(start), 0);
        let (overwritten, appended) = bytes.split_at(bytes.len().min(self.len() - start));
        self[start..][..overwritten.len()].copy_from_slice(overwritten);
        self.extend_from_slice(appended);
        Ok(())
    }

    fn clear(&mut self) -> Result<()> {
        self.truncate(0);
        Ok(())
    }
}

/// A source of scratch files for entries that do not fit in memory.
pub trait SpillStorage: Debug + Send + Sync {
    /// Creates an empty file, which is no longer needed once it is dropped.
    fn create(&self) -> io::Result<Box<dyn SpillFile>>;
}

/// A scratch file.
pub trait SpillFile: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> SpillFile for T {}
