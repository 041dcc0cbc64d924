//! Putting an image at a path so that the path always holds a whole one.
//!
//! The image is written once, to a private file beside the path. When it is complete, it gets the
//! old one's permissions, is synced, and is renamed over it.

mod access;
mod draft;
mod folder;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub use self::draft::Draft;
use self::draft::cannot_write;
pub use self::folder::Folder;
#[cfg(feature = "cli")]
pub use self::folder::fingerprint_at;
use crate::Result;
use crate::text::named;

/// A path that an image is to be saved at.
pub struct Destination {
    path: PathBuf,
    kind: Kind,
}

enum Kind {
    /// A regular file, or nothing yet. Symbolic links have been followed.
    File,
    /// A device, a pipe or an open descriptor, which is written to and never replaced: whoever gave
    /// it would not see a file that was renamed in.
    Stream,
    /// A descriptor that was opened to append, as by `>>`.
    Log,
    /// This process's standard output, whose position others may share.
    Stdout,
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self> {
        let refuse = |error| Err(cannot_write(&named(path), error));
        let is_special = match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                let error = cannot_write(&named(path), io::ErrorKind::IsADirectory.into());
                return Err(error.also("or pass --shards, to fill a folder"));
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return refuse(error),
            found => found.is_ok_and(|found| !found.is_file()),
        };
        // A loop of links has been refused above. The cap is for one made meanwhile.
        let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
        let mut links: Vec<_> =
            std::iter::successors(Some(path.to_owned()), follow).take(64).collect();
        let stream =
            links.iter().find_map(|link| descriptor(link)).or(is_special.then_some(Kind::Stream));
        Ok(match (stream, links.pop()) {
            (None, Some(path)) => Self { path, kind: Kind::File },
            (kind, _) => Self { path: path.to_owned(), kind: kind.unwrap_or(Kind::Stream) },
        })
    }

    /// The folder that will hold the image, if it is a file.
    pub fn folder(&self) -> Option<&Path> {
        matches!(self.kind, Kind::File).then(|| folder_of(&self.path))
    }

    pub fn draft(&self, temp_dir: &Path) -> Result<Draft> {
        match self.folder() {
            Some(folder) => Draft::beside(folder, &self.path),
            None => Draft::in_temp_dir(temp_dir),
        }
    }

    pub fn commit(&self, mut draft: Draft) -> Result<()> {
        let mut copy = |out: io::Result<File>| draft.copy_to(&mut out?);
        let committed = match self.kind {
            Kind::Stream => copy(File::options().write(true).truncate(true).open(&self.path)),
            Kind::Log => copy(File::options().append(true).open(&self.path)),
            Kind::Stdout => draft.copy_to(&mut io::stdout().lock()),
            Kind::File => {
                let folder = folder_of(&self.path);
                draft.rename(folder, &self.path, &self.path).map(|()| sync(folder))
            }
        };
        committed.map_err(|error| cannot_write(&named(&self.path), error))
    }
}

/// What `link` is, if it stands for an open descriptor, as `/dev/fd/3` does.
fn descriptor(link: &Path) -> Option<Kind> {
    let (folder, number) = (fs::canonicalize(folder_of(link)).ok()?, link.file_name()?);
    if !folder.ends_with("fd") || !folder.starts_with("/proc") && folder != Path::new("/dev/fd") {
        return None;
    }
    let is_own = |own| fs::canonicalize(own).is_ok_and(|own| own == folder);
    if number == "1" && (is_own("/dev/fd") || is_own("/proc/self/fd")) {
        return Some(Kind::Stdout);
    }
    Some(if appends(&folder.with_file_name("fdinfo").join(number)) {
        Kind::Log
    } else {
        Kind::Stream
    })
}

/// Linux opens a descriptor's file anew, so its flags must be read from `info`.
#[cfg(target_os = "linux")]
fn appends(info: &Path) -> bool {
    let info = fs::read_to_string(info).unwrap_or_default();
    let flags = info
        .lines()
        .find_map(|line| i32::from_str_radix(line.strip_prefix("flags:")?.trim(), 8).ok());
    flags.is_some_and(|flags| flags & libc::O_APPEND != 0)
}

/// Other systems duplicate the descriptor, with its flags.
#[cfg(not(target_os = "linux"))]
fn appends(_: &Path) -> bool {
    false
}

/// Makes the renames in `folder` last. They are done either way, and not every system can.
fn sync(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
