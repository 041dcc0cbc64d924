//! The file to which a store spills the entries that do not fit in memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::storage::{SpillFile, SpillStorage};

/// The file that holds the spilled chunks. It is created when the first chunk is spilled.
pub struct Spill {
    pub storage: Option<Arc<dyn SpillStorage>>,
    file: Option<Mutex<Box<dyn SpillFile>>>,
    len: u64,
}

impl Spill {
    pub fn new(storage: Option<Arc<dyn SpillStorage>>) -> Self {
        Self { storage, file: None, len: 0 }
    }

    /// Appends a chunk, and returns its offset. All appends come before any read, so the file's position is always at its
    /// end.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(
                self.storage.as_ref().ok_or(io::ErrorKind::NotFound)?.create()?,
            )),
        };
        file.get_mut().unwrap_or_else(PoisonError::into_inner).write_all(bytes)?;
        let offset = self.len;
        self.len += bytes.len() as u64;
        Ok(offset)
    }

    pub fn read(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let file = self.file.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(into)
    }
}
