//! Putting an image at a path so that the path always holds a whole one.
//!
//! The image is built in a file with no name, which vanishes however the process ends. When it is
//! complete and synced, it gets a temporary name and is renamed over the old one.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use crate::image::Sink;
use crate::{Error, Result};

/// An image under construction.
pub struct Draft {
    file: File,
    /// What a message calls it.
    name: String,
    /// For a file that will be kept.
    writeback: Option<Writeback>,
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

impl Draft {
    pub fn in_temp_dir(folder: &Path) -> Result<Self> {
        Self::new(folder, format!("a temporary file in {}", folder.display()))
    }

    fn new(folder: &Path, name: String) -> Result<Self> {
        match tempfile::tempfile_in(folder) {
            Ok(file) => Ok(Self { file, name, writeback: None }),
            Err(error) => Err(cannot_write(&name, error)),
        }
    }

    pub fn copy_to(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.file.rewind()?;
        io::copy(&mut self.file, out)?;
        out.flush()
    }

    /// Gives the file the name `path`, which must be free, or makes a copy of it there.
    /// Either way, `restrict` sets who may read it before anyone can.
    fn link(
        &mut self,
        path: &Path,
        restrict: impl Fn(&File) -> io::Result<()>,
    ) -> io::Result<File> {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{AtFlags, CWD, linkat};
            use std::os::fd::AsRawFd;

            restrict(&self.file)?;
            self.file.sync_all()?;
            let unnamed = format!("/proc/self/fd/{}", self.file.as_raw_fd());
            if linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW).is_ok() {
                return self.file.try_clone();
            }
        }
        let mut copy = File::create_new(path)?;
        let copied =
            restrict(&copy).and_then(|()| self.copy_to(&mut copy)).and_then(|()| copy.sync_all());
        copied.map(|()| copy).inspect_err(|_| drop(fs::remove_file(path)))
    }
}

impl Sink for Draft {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let Self { file, writeback, .. } = self;
        let written = file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes));
        let written = written.and_then(|()| {
            writeback.as_mut().map_or(Ok(()), |early| early.note(bytes.len(), file))
        });
        written.map_err(|error| cannot_write(&self.name, error))
    }

    fn clear(&mut self) -> Result<()> {
        self.file.set_len(0).map_err(|error| cannot_write(&self.name, error))
    }
}

/// A path that an image is to be saved at.
pub enum Destination {
    /// A regular file, or nothing yet. Symbolic links have been followed.
    File(PathBuf),
    /// A device, a pipe or an open descriptor, which is written to and never replaced.
    Stream(PathBuf),
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self> {
        let refuse = |error| Err(cannot_write(&path.display().to_string(), error));
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => refuse(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => Ok(Self::Stream(path.to_owned())),
            Err(error) if error.kind() != io::ErrorKind::NotFound => refuse(error),
            _ => {
                // A loop of links has been refused above. The cap is for one made meanwhile.
                let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
                let links: Vec<_> =
                    std::iter::successors(Some(path.to_owned()), follow).take(64).collect();
                // Whoever gave a descriptor, as in /dev/stdout, would not see a file renamed in.
                let is_descriptor = |link: &PathBuf| {
                    let folder = fs::canonicalize(folder_of(link)).unwrap_or_default();
                    folder.ends_with("fd")
                        && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
                };
                Ok(match links.last() {
                    Some(target) if !links.iter().any(is_descriptor) => Self::File(target.clone()),
                    _ => Self::Stream(path.to_owned()),
                })
            }
        }
    }

    /// The folder that will hold the image, if it is a file.
    pub fn folder(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(folder_of(path)) } else { None }
    }

    pub fn draft(&self, temp_dir: &Path) -> Result<Draft> {
        match self {
            Self::File(path) => {
                let draft = Draft::new(folder_of(path), path.display().to_string())?;
                Ok(Draft { writeback: Some(Writeback::default()), ..draft })
            }
            Self::Stream(_) => Draft::in_temp_dir(temp_dir),
        }
    }

    pub fn commit(&self, mut draft: Draft) -> Result<()> {
        let (Self::File(path) | Self::Stream(path)) = self;
        let committed = match self {
            Self::File(_) => replace(path, draft),
            Self::Stream(_) => File::options()
                .write(true)
                .truncate(true)
                .open(path)
                .and_then(|mut out| draft.copy_to(&mut out)),
        };
        committed.map_err(|error| cannot_write(&path.display().to_string(), error))
    }
}

fn replace(path: &Path, mut draft: Draft) -> io::Result<()> {
    draft.writeback.as_mut().map_or(Ok(()), Writeback::join)?;
    let folder = folder_of(path);
    let old = fs::metadata(path).ok();
    let inherit = |file: &File| old.as_ref().map_or(Ok(()), |old| inherit_access(file, old));
    let named = tempfile::Builder::new()
        .prefix(".fks-")
        .make_in(folder, |name| draft.link(name, inherit))?;
    named.persist(path)?;
    // The image is in place either way, and not every system can sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Gives `file` the permissions of `old`, and its owner and group as far as this user may.
fn inherit_access(file: &File, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    file.set_permissions(old.permissions())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(name: &str, error: io::Error) -> Error {
    Error::io(format_args!("write {name}"), error)
}
