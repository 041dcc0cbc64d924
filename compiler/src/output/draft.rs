//! A draft, which is the temporary file that an image is written to before it is put in place.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

use fks_construct::{BuildError, Sink};
use fks_options::message::display_path;
use fks_options::{Diagnostic, Result};

use super::access;
use super::lock::is_open_elsewhere;
use super::temporary::{Staged, TempFile};

pub struct Draft {
    temporary: TempFile,
    /// What messages call the file.
    name: String,
    /// Set for a file that will be kept, and so must be synced.
    writeback: Option<Writeback>,
}

impl Draft {
    /// A draft in `folder` that will be copied somewhere else.
    pub fn in_temp_dir(folder: &Path) -> Result<Self> {
        let name = format!("a temporary file in {}", display_path(folder));
        let temporary = TempFile::scratch(folder).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { temporary, name, writeback: None })
    }

    /// A draft in `folder` that will be renamed to `path`.
    pub fn beside(folder: &Path, path: &Path) -> Result<Self> {
        let name = display_path(path);
        let temporary = TempFile::new(folder).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { temporary, name, writeback: Some(Writeback::default()) })
    }

    pub fn copy_to(&mut self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        self.temporary.file.rewind()?;
        io::copy(&mut self.temporary.file, out)?;
        out.flush()
    }

    /// Whether the file at `path` has exactly the same bytes.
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

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Gets the file ready to be renamed. It is given the permissions of the file at `model`, is
    /// synced, and gets a temporary name in `folder`.
    pub fn stage(mut self, folder: &Path, model: &Path) -> io::Result<Staged> {
        self.writeback.as_mut().map_or(Ok(()), Writeback::join)?;
        self.temporary.stage(folder, |file| access::inherit(file, folder, model))
    }

    pub fn write_all_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let Self { temporary: TempFile { file, .. }, writeback, .. } = self;
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)?;
        writeback.as_mut().map_or(Ok(()), |writeback| writeback.note(bytes.len(), file))
    }
}

impl Sink for Draft {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<(), BuildError> {
        self.write_all_at(offset, bytes).map_err(BuildError::Output)
    }

    fn clear(&mut self) -> Result<(), BuildError> {
        self.temporary.file.set_len(0).map_err(BuildError::Output)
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

    /// Waits for the sync that is running. The system reports a failed write only once, so its
    /// result must not be lost.
    fn join(&mut self) -> io::Result<()> {
        self.thread.take().map_or(Ok(()), |thread| thread.join().expect("syncing does not panic"))
    }
}

pub fn cannot_write(name: &str, error: io::Error) -> Diagnostic {
    Diagnostic::io(format_args!("write {name}"), error)
}

/// Renames `staged` to `path` in `folder`, and makes that durable. `approve` is called last before the
/// rename.
pub fn replace(
    staged: Staged,
    folder: &Path,
    path: &Path,
    approve: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let name = display_path(path);
    // If the folder cannot be synced, find that out while the old file is still in place.
    sync_folder(folder).map_err(|error| cannot_write(&name, error))?;
    approve()?;
    staged.rename_to(path).map_err(|error| {
        if is_open_elsewhere(&error)
            && fs::metadata(path).is_ok_and(|old| !old.permissions().readonly())
        {
            let action = format!("replace {name}, which another program may have open");
            return Diagnostic::io(action, error)
                .with_help("close that program and try again, or give another path");
        }
        cannot_write(&name, error)
    })?;
    sync_folder(folder).map_err(|error| {
        Diagnostic::io(format_args!("sync the folder of {name}"), error)
            .with_help("the new table is in place, but a crash could undo that; check the disk, and build again")
    })
}

/// Makes the changes to the entries of `folder` durable. It is not an error if the system has no way to
/// do that, as on Windows, or if the folder may be written and not read.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error)
            if cfg!(windows)
                || matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) =>
        {
            Ok(())
        }
        synced => synced,
    }
}
