//! An image under construction in a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

use super::access;
use crate::image::Sink;
use crate::temporary::Temporary;
use crate::text::named;
use crate::{Error, Result};

pub struct Draft {
    temporary: Temporary,
    /// What a message calls it.
    name: String,
    /// For a file that will be kept.
    writeback: Option<Writeback>,
}

impl Draft {
    /// One to be copied elsewhere.
    pub fn in_temp_dir(folder: &Path) -> Result<Self> {
        let name = format!("a temporary file in {}", named(folder));
        let temporary = Temporary::scratch(folder).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { temporary, name, writeback: None })
    }

    /// One to be renamed to `path`, in `folder`.
    pub fn beside(folder: &Path, path: &Path) -> Result<Self> {
        let name = named(path);
        let temporary = Temporary::new(folder).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { temporary, name, writeback: Some(Writeback::default()) })
    }

    pub fn copy_to(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.temporary.file.rewind()?;
        io::copy(&mut self.temporary.file, out)?;
        out.flush()
    }

    /// Whether the file at `path` has just these bytes.
    pub fn equals(&mut self, path: &Path) -> io::Result<bool> {
        let (own, mut other) = (&mut self.temporary.file, File::open(path)?);
        own.rewind()?;
        let next = |file: &mut File| {
            let mut block = Vec::new();
            file.take(1 << 16).read_to_end(&mut block).map(|_| block)
        };
        loop {
            let (mine, theirs) = (next(own)?, next(&mut other)?);
            if mine != theirs || mine.is_empty() {
                return Ok(mine == theirs);
            }
        }
    }

    /// Syncs the file and renames it to `path` in `folder`, with the permissions of `model`.
    pub fn rename(mut self, folder: &Path, path: &Path, model: &Path) -> io::Result<()> {
        self.writeback.as_mut().map_or(Ok(()), Writeback::join)?;
        self.temporary.keep(folder, path, |file| access::inherit(file, folder, model))
    }
}

impl Sink for Draft {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let Self { temporary: Temporary { file, .. }, writeback, .. } = self;
        let written = file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes));
        let written = written.and_then(|()| {
            writeback.as_mut().map_or(Ok(()), |early| early.note(bytes.len(), file))
        });
        written.map_err(|error| cannot_write(&self.name, error))
    }

    fn clear(&mut self) -> Result<()> {
        self.temporary.file.set_len(0).map_err(|error| cannot_write(&self.name, error))
    }
}

/// Syncs in the background from time to time, so that the last sync has little left to do.
#[derive(Default)]
struct Writeback {
    unsynced: usize,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Writeback {
    const EVERY_BYTES: usize = 16 << 20;

    fn note(&mut self, written: usize, file: &File) -> io::Result<()> {
        self.unsynced += written;
        if self.unsynced >= Self::EVERY_BYTES
            && self.thread.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.join()?;
            let file = file.try_clone()?;
            (self.thread, self.unsynced) =
                (thread::Builder::new().spawn(move || file.sync_data()).ok(), 0);
        }
        Ok(())
    }

    /// The system reports a failed write only once, so the thread's result must not be lost.
    fn join(&mut self) -> io::Result<()> {
        self.thread.take().map_or(Ok(()), |thread| thread.join().expect("syncing does not panic"))
    }
}

pub fn cannot_write(name: &str, error: io::Error) -> Error {
    Error::io(format_args!("write {name}"), error)
}
