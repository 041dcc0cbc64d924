//! The permissions of a new image. Those who could read the old image can read the new one, and
//! nobody else can.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

use super::temporary::TempPath;

/// Gives `file` the access that the file at `path` has, or else that a new one in `folder` gets.
pub fn inherit(file: &File, folder: &Path, path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            // The only way to learn what the umask and the default ACL of the folder add up to is
            // to create a file.
            let (name, usual) = TempPath::claim(folder, |path| File::create_new(path))?;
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

    // The group and the owner are each kept if this user is allowed to set them.
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
    let new = file.metadata()?;
    let has_other_group = new.gid() != old.gid();

    #[cfg(target_os = "linux")]
    match super::linux::acl(path)? {
        Some(list) if has_other_group => return super::linux::set_acl(file, &for_any_group(list)),
        Some(list) => return super::linux::set_acl(file, &list),
        None => super::linux::remove_acl(file)?,
    }
    let mut mode = old.mode() & 0o777;
    if has_other_group {
        // The group has changed, so some users move between the classes "group" and "others". Each
        // class gets only the rights that both had.
        mode &= 0o700 | ((mode >> 3 & mode & 0o7) * 0o11);
    }
    // A file system that has no modes rejects every change, even to the mode that it reports.
    if mode == new.mode() & 0o777 {
        Ok(())
    } else {
        file.set_permissions(PermissionsExt::from_mode(mode))
    }
}

/// Narrows an access control list in the same way, for a file whose group has changed. The list is
/// a 4-byte version followed by 8-byte entries, each with a tag, the rights and an id.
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
