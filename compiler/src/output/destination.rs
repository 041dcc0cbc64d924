//! The path that one image is saved at, which may be a file, a device, a pipe or an open descriptor.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use fks_options::message::display_path;
use fks_options::{Result, option, pass, phrase};

use super::draft::{Draft, cannot_write, replace};

/// A path that an image is to be saved at.
pub struct Destination {
    path: PathBuf,
    kind: PathKind,
}

enum PathKind {
    /// A regular file, or nothing yet. Symbolic links have been followed.
    File,
    /// A device, a pipe or an open descriptor. It is written to and never replaced, because whoever
    /// has it open would not see a new file.
    Stream,
    /// A descriptor that was opened to append, as by `>>`.
    Appending,
    /// This process's standard output, whose position others may share.
    Stdout,
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self> {
        let reject = |error| Err(cannot_write(&display_path(path), error));
        if is_windows_device(path) {
            return Ok(Self { path: path.to_owned(), kind: PathKind::Stream });
        }
        let is_special = match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                let error = cannot_write(&display_path(path), io::ErrorKind::IsADirectory.into());
                return Err(
                    error.add_help(phrase!("or {}, to fill a folder", pass(option::SHARDS)))
                );
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return reject(error),
            found => found.is_ok_and(|found| !found.is_file()),
        };
        // A loop of links has been rejected above. The limit is for a loop that is made in the
        // meantime.
        let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
        let mut links: Vec<_> =
            std::iter::successors(Some(path.to_owned()), follow).take(64).collect();
        let stream = links
            .iter()
            .find_map(|link| descriptor(link))
            .or(is_special.then_some(PathKind::Stream));
        Ok(match (stream, links.pop()) {
            (None, Some(path)) => Self { path, kind: PathKind::File },
            (kind, _) => Self { path: path.to_owned(), kind: kind.unwrap_or(PathKind::Stream) },
        })
    }

    /// The folder that will hold the image, if it is a file.
    pub fn folder(&self) -> Option<&Path> {
        matches!(self.kind, PathKind::File).then(|| folder_of(&self.path))
    }

    pub fn draft(&self, temp_dir: &Path) -> Result<Draft> {
        match self.folder() {
            Some(folder) => Draft::beside(folder, &self.path),
            None => Draft::in_temp_dir(temp_dir),
        }
    }

    /// Makes `bytes` the contents of this path. A half-written file would look up to date to make.
    #[cfg(feature = "cli")]
    pub fn save(&self, bytes: &[u8]) -> Result<()> {
        let mut draft = self.draft(&std::env::temp_dir())?;
        draft.write_all_at(0, bytes).map_err(|error| cannot_write(draft.name(), error))?;
        self.commit(draft, || Ok(()))
    }

    /// Makes `draft` the image at this path. `approve` is called just before anything there changes.
    pub fn commit(&self, mut draft: Draft, approve: impl FnOnce() -> Result<()>) -> Result<()> {
        let failed = |error| cannot_write(&display_path(&self.path), error);
        if let Some(folder) = self.folder() {
            let staged = draft.stage(folder, &self.path).map_err(failed)?;
            return replace(staged, folder, &self.path, approve);
        }
        approve()?;
        let mut copy = |out: io::Result<File>| draft.copy_to(&mut out?);
        let copied = match self.kind {
            PathKind::Stdout => draft.copy_to(&mut io::stdout().lock()),
            PathKind::Appending => copy(File::options().append(true).open(&self.path)),
            _ => copy(
                File::options()
                    .write(true)
                    .truncate(!is_windows_device(&self.path))
                    .open(&self.path),
            ),
        };
        copied.map_err(failed)
    }
}

/// The kind of `link`, if it stands for an open descriptor, as `/dev/fd/3` does.
fn descriptor(link: &Path) -> Option<PathKind> {
    let (folder, number) = (fs::canonicalize(folder_of(link)).ok()?, link.file_name()?);
    if !folder.ends_with("fd") || !folder.starts_with("/proc") && folder != Path::new("/dev/fd") {
        return None;
    }
    let is_own = |own| fs::canonicalize(own).is_ok_and(|own| own == folder);
    if number == "1" && (is_own("/dev/fd") || is_own("/proc/self/fd")) {
        return Some(PathKind::Stdout);
    }
    Some(if appends(&folder.with_file_name("fdinfo").join(number)) {
        PathKind::Appending
    } else {
        PathKind::Stream
    })
}

/// Whether a descriptor is open for appending. Opening its path on Linux does not copy its flags,
/// so they are read from the file `info`.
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

/// Whether `path` is a name such as `NUL`, or a named pipe. Windows has no metadata for those.
fn is_windows_device(path: &Path) -> bool {
    use std::path::{Component, Prefix};
    let absolute = std::path::absolute(path).unwrap_or_default();
    matches!(absolute.components().next(), Some(Component::Prefix(start)) if matches!(start.kind(), Prefix::DeviceNS(name) if !name.to_string_lossy().ends_with(':')))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
