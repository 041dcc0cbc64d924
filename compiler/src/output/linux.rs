//! The Linux system calls that `std` lacks. They use `libc` directly, because a safe wrapper crate
//! takes several times as long to compile, and every build script that makes a table would wait for
//! it.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

const ACL: &CStr = c"system.posix_acl_access";

/// Gives a file that was opened with `O_TMPFILE` the name `path`, which must be free.
pub fn link(file: &File, path: &Path) -> io::Result<()> {
    let (from, to) = (CString::new(format!("/proc/self/fd/{}", file.as_raw_fd()))?, c_path(path)?);
    let (here, follow) = (libc::AT_FDCWD, libc::AT_SYMLINK_FOLLOW);
    // SAFETY: both strings end in NUL and outlive the call, which only reads them.
    check_status(unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), follow) })
}

/// The access control list of the file at `path`, if it has one.
pub fn acl(path: &Path) -> io::Result<Option<Vec<u8>>> {
    const LONGEST_ATTRIBUTE: usize = 64 << 10;
    let (path, mut list) = (c_path(path)?, vec![0_u8; LONGEST_ATTRIBUTE]);
    // SAFETY: the strings end in NUL, and the call writes no more than the length that it is given.
    let len = unsafe {
        libc::getxattr(path.as_ptr(), ACL.as_ptr(), list.as_mut_ptr().cast(), list.len())
    };
    match usize::try_from(len) {
        Ok(len) => Ok(Some(list[..len].to_vec())),
        Err(_) => ignore_absent(io::Error::last_os_error()).map(|()| None),
    }
}

/// Gives `file` this access control list, and the permissions that it implies.
pub fn set_acl(file: &File, list: &[u8]) -> io::Result<()> {
    // SAFETY: the name ends in NUL, and the call reads no more than the length that it is given.
    check_status(unsafe {
        libc::fsetxattr(file.as_raw_fd(), ACL.as_ptr(), list.as_ptr().cast(), list.len(), 0)
    })
}

pub fn remove_acl(file: &File) -> io::Result<()> {
    // SAFETY: the name ends in NUL, and the call only reads it.
    check_status(unsafe { libc::fremovexattr(file.as_raw_fd(), ACL.as_ptr()) })
        .or_else(ignore_absent)
}

fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

fn check_status(status: libc::c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Ignores the errors which only say that the file, or its whole file system, has no list.
fn ignore_absent(error: io::Error) -> io::Result<()> {
    match error.raw_os_error() {
        Some(libc::ENODATA | libc::ENOTSUP | libc::ENOSYS) => Ok(()),
        _ => Err(error),
    }
}
