//! Opening a folder of shards.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::string::ToString;
use std::vec::Vec;

use fks_format::manifest::{self, Manifest};
use fks_format::shard;

use crate::error::{Cause, Folder};
use crate::{Error, ErrorKind, Image, Mapping};

/// A try fails only if the folder is rebuilt twice while it lasts.
const TRIES: u32 = 64;

/// Maps the shards that the manifest of `folder` lists, and starts again if it is replaced.
///
/// # Safety
///
/// As [`Image::open`], for each shard.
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
        let file = regular(&path).and_then(|()| File::open(&path)).map_err(unreadable)?;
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
unsafe fn open_listed(folder: &Path, bytes: &[u8]) -> Result<Image<Mapping>, Error> {
    let manifest =
        Manifest::parse(bytes).map_err(|refusal| Cause::Folder(Folder::Manifest(refusal)))?;
    let open_one = |name: shard::Name| {
        let path = folder.join(name.to_string());
        let faulty = |fault| Error::from(Cause::Folder(fault));
        regular(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => faulty(Folder::MissingShard),
            _ => Cause::Io(error).into(),
        })?;
        // SAFETY: the caller makes the same promise.
        let image = unsafe { Image::open(path) }.map_err(|error| match error.kind() {
            ErrorKind::NotAnImage => faulty(Folder::OtherShard),
            _ => error,
        })?;
        let is_listed = image.is_listed(&manifest, name.number, image.fingerprint());
        if is_listed { Ok(image) } else { Err(faulty(Folder::OtherShard)) }
    };
    let names = (0..manifest.shards).map(|number| manifest.name(number));
    let images = names.map(|name| open_one(name).map_err(|error| error.in_shard(name)));
    let images = images.collect::<Result<_, _>>()?;
    Ok(Mapping::of_folder(bytes, images).map_err(Cause::Io)?)
}

/// Refuses a pipe, which would never open, and a folder, which might hold itself.
fn regular(path: &Path) -> io::Result<()> {
    let is_file = fs::metadata(path)?.is_file();
    if is_file { Ok(()) } else { Err(io::Error::other("it is not a regular file")) }
}

/// Whether `path` is no longer the open `file`. Its bytes could be the same, after two rebuilds.
fn is_replaced(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |found: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&found);
    #[cfg(not(unix))]
    let identity = |found: fs::Metadata| found.modified().ok();
    file.metadata().map(identity).ok() != fs::metadata(path).map(identity).ok()
}
