//! Who may read a new image: those who could read the old one, and never anyone more.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

use crate::temporary::Name;

/// Gives `file` the access that the file at `path` has, or else that a new one in `folder` gets.
pub fn inherit(file: &File, folder: &Path, path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            // Only making a file shows what the umask and the folder's default ACL come to.
            let (name, usual) = Name::claim(folder, |path| File::create_new(path))?;
            copy(file, &usual.metadata()?, &name.0)
        }
        old => copy(file, &old?, path),
    }
}

/// The file has the folder's access control list, as any new file does.
#[cfg(not(unix))]
fn copy(file: &File, old: &Metadata, _: &Path) -> io::Result<()> {
    file.set_permissions(old.permissions())
}

#[cfg(unix)]
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn copy(file: &File, old: &Metadata, path: &Path) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    // Each is kept as far as this user may.
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
    let new = file.metadata()?;
    let has_other_group = new.gid() != old.gid();

    #[cfg(target_os = "linux")]
    match crate::linux::acl(path)? {
        Some(list) if has_other_group => return crate::linux::set_acl(file, &for_any_group(list)),
        Some(list) => return crate::linux::set_acl(file, &list),
        None => crate::linux::remove_acl(file)?,
    }
    let mut mode = old.mode() & 0o777;
    if has_other_group {
        // Some users join the file's group and some leave it, so each class gets what both had.
        mode &= 0o700 | ((mode >> 3 & mode & 0o7) * 0o11);
    }
    // A file system with no modes of its own refuses any change, even to what it shows.
    if mode == new.mode() & 0o777 {
        Ok(())
    } else {
        file.set_permissions(PermissionsExt::from_mode(mode))
    }
}

/// The same narrowing for a list: a version, then entries of a tag, the rights and an id.
#[cfg(target_os = "linux")]
fn for_any_group(mut list: Vec<u8>) -> Vec<u8> {
    const OWNING_GROUP: u8 = 0x04;
    const NAMED_GROUP: u8 = 0x08;
    const MASK: u8 = 0x10;
    const OTHERS: u8 = 0x20;
    let entries = list.get_mut(4..).unwrap_or_default();
    let shared = (entries.chunks_exact(8))
        .filter(|entry| matches!(entry[0], OWNING_GROUP | NAMED_GROUP | MASK | OTHERS))
        .fold(0o7, |rights, entry| rights & entry[2]);
    for entry in
        entries.chunks_exact_mut(8).filter(|entry| matches!(entry[0], OWNING_GROUP | OTHERS))
    {
        entry[2] = shared;
    }
    list
}
