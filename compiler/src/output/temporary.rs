//! Temporary files. No other user can read them, and they are removed unless they are put in place.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Seek};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use fks_construct::{SpillFile, SpillStorage};

use super::lock::{is_abandoned, is_open_elsewhere, mark_in_use};

/// A private temporary file. Where the system allows it, the file has no name, and so disappears
/// however the process ends.
pub struct TempFile {
    pub file: File,
    name: Option<TempPath>,
}

impl TempFile {
    pub fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if Path::new("/proc/self/fd").exists() {
            use std::os::unix::fs::OpenOptionsExt;
            if let Ok(file) = private().custom_flags(libc::O_TMPFILE).open(folder) {
                mark_in_use(&file);
                return Ok(Self { file, name: None });
            }
        }
        Self::named(folder)
    }

    /// A file that will never be kept. If it had to be created with a name, that name is removed at
    /// once.
    pub fn scratch(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: Self::new(folder)?.file, name: None })
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let (name, file) = TempPath::claim(folder, |path| private().create_new(true).open(path))?;
        mark_in_use(&file);
        Ok(Self { file, name: Some(name) })
    }

    /// Calls `share` to set who may read the file, syncs the file, and makes sure that it has a
    /// name in `folder`.
    pub fn stage(
        mut self,
        folder: &Path,
        share: impl Fn(&File) -> io::Result<()>,
    ) -> io::Result<Staged> {
        share(&self.file)?;
        self.file.sync_all()?;
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            let linked = TempPath::claim(folder, |path| super::linux::link(&self.file, path));
            self.name = linked.ok().map(|(name, ())| name);
        }
        let Some(name) = self.name else {
            // A sandbox can allow a file with no name, and then refuse to link it. So copy it.
            let mut copy = Self::named(folder)?;
            self.file.rewind()?;
            io::copy(&mut self.file, &mut copy.file)?;
            return copy.stage(folder, share);
        };
        Ok(Staged { file: self.file, name })
    }
}

/// A complete temporary file that is ready to be renamed. It stays open, and so marked as in use.
pub struct Staged {
    file: File,
    name: TempPath,
}

impl Staged {
    /// Renames the file to `path`, and replaces any file that is there.
    pub fn rename_to(self, path: &Path) -> io::Result<()> {
        // Nobody else can open the file on Windows until it is closed.
        if cfg!(windows) {
            drop(self.file);
        }
        // Unlike `MoveFileEx` alone, `rename` can replace a file that is open on Windows, but not on
        // every file system. A reader or a virus scanner may have it open for just a moment, so keep
        // trying for about a second.
        for _ in 0..100 {
            match fs::rename(&self.name.0, path) {
                Err(error) if is_open_elsewhere(&error) => thread::sleep(Duration::from_millis(10)),
                result => return result,
            }
        }
        fs::rename(&self.name.0, path)
    }
}

/// Whether `file` is a temporary file that a killed build has left behind.
pub fn is_leftover(file: &fs::DirEntry) -> bool {
    let has_form =
        |digits: &str| digits.len() == 16 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    file.file_name().to_str().and_then(|name| name.strip_prefix(".fks-")).is_some_and(has_form)
        && file.file_type().is_ok_and(|kind| kind.is_file())
        && is_abandoned(&file.path())
}

/// The folder in which a build keeps the entries that do not fit in memory.
#[derive(Debug)]
pub struct ScratchFolder(pub PathBuf);

impl SpillStorage for ScratchFolder {
    fn create(&self) -> io::Result<Box<dyn SpillFile>> {
        Ok(Box::new(TempFile::scratch(&self.0)?.file))
    }
}

fn private() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    #[cfg(windows)]
    {
        const FILE_SHARE_DELETE: u32 = 4;
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, FILE_SHARE_DELETE);
    }
    options
}

/// The path of a file that is removed when this is dropped, or when a signal ends the command.
pub struct TempPath(pub PathBuf);

impl TempPath {
    /// Takes ownership of the file that is about to be created at `path`.
    pub fn adopt(path: PathBuf) -> Self {
        names().insert(path.clone());
        Self(path)
    }

    /// Leaves the file where it is, and returns its path.
    pub fn release(self) -> PathBuf {
        names().remove(&self.0);
        self.0.clone()
    }

    /// Calls `create` to make a file under a random name that is not in use in `folder`.
    pub fn claim<T>(
        folder: &Path,
        create: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        const TRIES: u32 = 64;
        let (folder, mut names) = (path::absolute(folder)?, names());
        for attempt in 0..TRIES {
            let path = folder.join(format!(".fks-{:016x}", RandomState::new().hash_one(attempt)));
            match create(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                created => {
                    let created = created?;
                    names.insert(path.clone());
                    return Ok((Self(path), created));
                }
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }
}

impl Drop for TempPath {
    fn drop(&mut self) {
        let mut names = names();
        if names.remove(&self.0) {
            let _ = fs::remove_file(&self.0);
        }
    }
}

/// The paths of all [`TempPath`]s that exist.
fn names() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static NAMES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file, and calls `exit`. Until that has ended the process, no other
/// thread can name a new one.
#[cfg(feature = "cli")]
pub fn remove_all_and_exit(exit: impl FnOnce()) {
    let names = names();
    names.iter().for_each(|name| drop(fs::remove_file(name)));
    exit();
}
