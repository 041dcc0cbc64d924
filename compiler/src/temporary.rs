//! Files that no one else can read, and that are removed unless they are put in place.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Seek};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A private file. It has no name where the system allows that, and then vanishes however the
/// process ends.
pub struct Temporary {
    pub file: File,
    name: Option<Name>,
}

impl Temporary {
    pub fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if Path::new("/proc/self/fd").exists() {
            use std::os::unix::fs::OpenOptionsExt;
            if let Ok(file) = private().custom_flags(libc::O_TMPFILE).open(folder) {
                return Ok(Self { file, name: None });
            }
        }
        Self::named(folder)
    }

    /// A file that will never be kept, so it loses at once any name that it has.
    pub fn scratch(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: Self::new(folder)?.file, name: None })
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let (name, file) = Name::claim(folder, |path| private().create_new(true).open(path))?;
        Ok(Self { file, name: Some(name) })
    }

    /// Lets `share` set who may read the file, syncs it, and renames it to `path` in `folder`.
    pub fn keep(
        mut self,
        folder: &Path,
        path: &Path,
        share: impl Fn(&File) -> io::Result<()>,
    ) -> io::Result<()> {
        share(&self.file)?;
        self.file.sync_all()?;
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            let linked = Name::claim(folder, |path| crate::linux::link(&self.file, path));
            self.name = linked.ok().map(|(name, ())| name);
        }
        let Some(name) = self.name else {
            // A sandbox can allow a file with no name, and then refuse it one.
            let mut copy = Self::named(folder)?;
            self.file.rewind()?;
            io::copy(&mut self.file, &mut copy.file)?;
            return copy.keep(folder, path, share);
        };
        drop(self.file);
        // Unlike `MoveFileEx` alone, this can replace a file that is open on Windows.
        fs::rename(&name.0, path)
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
pub struct Name(pub PathBuf);

impl Name {
    /// Takes charge of the file that is about to be at `path`.
    pub fn adopt(path: PathBuf) -> Self {
        names().insert(path.clone());
        Self(path)
    }

    /// Leaves the file where it is.
    pub fn release(self) {
        names().remove(&self.0);
    }

    /// Has `create` make a file under a name that is free in `folder`.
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

impl Drop for Name {
    fn drop(&mut self) {
        let mut names = names();
        if names.remove(&self.0) {
            let _ = fs::remove_file(&self.0);
        }
    }
}

/// Every [`Name`] that there is.
fn names() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static NAMES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file, and lets no other be named until `exit` has ended the process.
#[cfg(feature = "cli")]
pub fn abandon_all(exit: impl FnOnce()) {
    let names = names();
    names.iter().for_each(|name| drop(fs::remove_file(name)));
    exit();
}
