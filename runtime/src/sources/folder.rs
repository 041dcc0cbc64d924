//! Opening a folder of shards, even while another process is rebuilding it.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::string::ToString;
use std::vec::Vec;

use fks_format::manifest::{self, Manifest};
use fks_format::shard;

use super::mapping::{Mapping, map_file};
use crate::error::{Cause, Error, ErrorKind, FolderFault};
use crate::tables::image::Image;

/// An attempt fails only if the folder is rebuilt twice during it, so this limit is never reached
/// in practice.
const TRIES: u32 = 64;

/// Maps the shards that the manifest of `folder` lists. If that fails because the manifest was
/// replaced meanwhile, it starts again.
///
/// # Safety
///
/// As [`Image::open`], for each shard.
#[inline]
pub(crate) unsafe fn open(folder: &Path) -> Result<Image<Mapping>, Error> {
    let path = folder.join(manifest::FILE);
    let mut tries = 1..TRIES;
    loop {
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => Cause::Io(io::Error::new(
                io::ErrorKind::IsADirectory,
                "it is a folder with no manifest of shards",
            )),
            _ => Cause::Io(error),
        };
        let file =
            require_regular_file(&path).and_then(|()| File::open(&path)).map_err(unreadable)?;
        let mut bytes = Vec::new();
        let longest = manifest::len(shard::MAX) as u64;
        (&file).take(longest + 1).read_to_end(&mut bytes).map_err(Cause::Io)?;
        // SAFETY: the caller makes the same promise.
        match unsafe { open_listed(folder, &bytes) } {
            Err(_) if is_replaced(&file, &path) && tries.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

/// # Safety
///
/// As [`open`].
#[inline]
unsafe fn open_listed(folder: &Path, bytes: &[u8]) -> Result<Image<Mapping>, Error> {
    let manifest =
        Manifest::parse(bytes).map_err(|error| Cause::Folder(FolderFault::Manifest(error)))?;
    let faulty = |fault| Error::from(Cause::Folder(fault));
    let open_one = |name: shard::Name| {
        let path = folder.join(name.to_string());
        require_regular_file(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => faulty(FolderFault::MissingShard),
            _ => Cause::Io(error).into(),
        })?;
        // SAFETY: the caller makes the same promise.
        unsafe { map_file(&path) }.map_err(|error| match error.kind() {
            ErrorKind::NotAnImage => faulty(FolderFault::OtherShard),
            _ => error,
        })
    };
    let images = manifest.load_shards(
        |name| open_one(name).map_err(|error| error.in_shard(name)),
        Image::as_bytes,
        |name| faulty(FolderFault::OtherShard).in_shard(name),
    );
    let images = images.collect::<Result<_, _>>()?;
    Ok(Mapping::of_folder(bytes, images)?)
}

/// Rejects anything but a regular file. Opening a pipe would block forever.
fn require_regular_file(path: &Path) -> io::Result<()> {
    let is_file = fs::metadata(path)?.is_file();
    if is_file { Ok(()) } else { Err(io::Error::other("it is not a regular file")) }
}

/// Whether `path` no longer refers to the open `file`. Comparing their bytes would not do, because
/// two rebuilds can restore the same bytes.
fn is_replaced(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |found: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&found);
    #[cfg(not(unix))]
    let identity = |found: fs::Metadata| found.modified().ok();
    file.metadata().map(identity).ok() != fs::metadata(path).map(identity).ok()
}
