//! The locks that show that a folder or a temporary file is in use by a live process.

use std::fs::File;
use std::io;
use std::path::Path;

/// The exclusive right to commit in a folder. The system releases it if the process dies.
pub struct FolderLock(
    #[cfg_attr(not(unix), expect(dead_code, reason = "being open is the lock"))] File,
);

#[cfg(unix)]
impl FolderLock {
    /// Fails with `WouldBlock` if another build holds the lock.
    pub fn acquire(folder: &Path) -> io::Result<Self> {
        let file = File::open(folder)?;
        flock(&file, libc::LOCK_EX | libc::LOCK_NB).map(|()| Self(file))
    }
}

/// Closing the file is not enough, because a process that was forked meanwhile shares it.
#[cfg(unix)]
impl Drop for FolderLock {
    fn drop(&mut self) {
        let _ = flock(&self.0, libc::LOCK_UN);
    }
}

#[cfg(windows)]
impl FolderLock {
    /// Fails with `WouldBlock` if another build holds the lock. Windows cannot lock a folder, so this
    /// opens a file in it that nobody else may open, and that is deleted when it is closed.
    pub fn acquire(folder: &Path) -> io::Result<Self> {
        use std::os::windows::fs::OpenOptionsExt;

        const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
        let (mut options, path) = (File::options(), folder.join(".fks-lock"));
        options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        options.open(&path).map(Self).map_err(|error| {
            if is_open_elsewhere(&error) && path.symlink_metadata().is_ok()
                || error.raw_os_error() == Some(SHARING_VIOLATION)
            {
                io::ErrorKind::WouldBlock.into()
            } else {
                error
            }
        })
    }
}

#[cfg(not(any(unix, windows)))]
impl FolderLock {
    pub fn acquire(_: &Path) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;

/// Whether `error` is how Windows says that another program may have the file open.
pub fn is_open_elsewhere(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// Marks a temporary file as in use for as long as it is open. On Windows it is marked already, by
/// being open without sharing.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn mark_in_use(file: &File) {
    #[cfg(unix)]
    let _ = flock(file, libc::LOCK_EX | libc::LOCK_NB);
}

/// Whether the temporary file at `path` is certainly no longer in use.
pub fn is_abandoned(path: &Path) -> bool {
    let file = File::open(path);
    #[cfg(unix)]
    let file = file.and_then(|file| flock(&file, libc::LOCK_SH | libc::LOCK_NB));
    file.is_ok()
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn flock(file: &File, operation: libc::c_int) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    // SAFETY: the call takes two numbers, and touches no memory.
    let status = unsafe { libc::flock(file.as_raw_fd(), operation) };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_lock_is_released_although_a_forked_process_shares_its_file() {
        let folder = tempfile::tempdir().unwrap();
        let lock = FolderLock::acquire(folder.path()).unwrap();
        let _as_after_fork = lock.0.try_clone().unwrap();
        assert!(FolderLock::acquire(folder.path()).is_err());
        drop(lock);
        assert!(FolderLock::acquire(folder.path()).is_ok());
    }
}
