//! Replacing a folder of shards so that it always holds one whole table.
//!
//! New shards have new names, so they stand beside the old ones unseen. Then the manifest is renamed
//! into place, and only then is anything removed.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fks_format::manifest::{self, Manifest, Row};
use fks_format::{HEADER_LEN, Header, header, shard};

use super::draft::cannot_write;
use super::{Draft, sync};
use crate::image::Sink;
use crate::temporary::Name;
use crate::text::named;
use crate::{Error, Result};

/// A folder that shards are being written to.
pub struct Folder {
    path: PathBuf,
    manifest: PathBuf,
    claim: Option<Claim>,
}

/// What a build that has the folder to itself takes back, unless it commits. One that shares it
/// takes back nothing: another try at the same shard may have been committed meanwhile.
struct Claim {
    added: Vec<Name>,
    made_folder: bool,
    _lock: Option<File>,
}

impl Folder {
    /// The folder at `path`, made if need be, which others may be adding shards to as well.
    pub fn shared(path: &Path) -> Result<Self> {
        match fs::create_dir(path) {
            Err(_) if path.is_dir() => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let message = format!("{} is a file, and shards need a folder", named(path));
                return Err(Error::options(message, "remove it, or give another path"));
            }
            made => made.map_err(|error| cannot_write(&named(path), error))?,
        }
        let manifest = path.join(manifest::FILE);
        let start = start_of(&manifest, manifest::MAGIC.len());
        if manifest.symlink_metadata().is_ok() && start != manifest::MAGIC {
            let message = format!("{} is not a manifest that fks can read", named(&manifest));
            return Err(Error::options(message, "remove it, or give another folder"));
        }
        Ok(Self { path: path.to_owned(), manifest, claim: None })
    }

    /// The same, for the one build on this machine that may commit there.
    pub fn lock(path: &Path) -> Result<Self> {
        let made_folder = !path.exists();
        let mut folder = Self::shared(path)?;
        match lock(path) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                let error = io::Error::new(error.kind(), "another build is writing it");
                return Err(cannot_write(&named(path), error).help("try again when that has ended"));
            }
            // Not every file system has locks.
            lock => folder.claim = Some(Claim { added: Vec::new(), made_folder, _lock: lock.ok() }),
        }
        Ok(folder)
    }

    pub fn draft(&self) -> Result<Draft> {
        Draft::beside(&self.path, &self.path)
    }

    /// Names `draft`, which has `header`, as the shard with this number.
    pub fn add(&mut self, number: u32, header: &Header, mut draft: Draft) -> Result<Row> {
        let fingerprint = header::fingerprint(&header.to_bytes()).unwrap_or_default();
        let name = shard::Name { number, fingerprint };
        let path = self.path.join(name.to_string());
        if let Some(claim) = &mut self.claim {
            claim.added.extend((!path.exists()).then(|| Name::adopt(path.clone())));
        }
        // A reader on another machine would lose a file that was replaced, even by its like.
        if !path.is_file() || !draft.equals(&path).unwrap_or(false) {
            let renamed = draft.rename(&self.path, &path, &self.manifest);
            renamed.map_err(|error| cannot_write(&named(&path), error))?;
        }
        Ok(Row { name, keys: header.keys })
    }

    /// Commits shards that others have added, once each is seen to be here, whole and like the rest.
    #[cfg(feature = "cli")]
    pub fn commit_added(&mut self, rows: &[Row]) -> Result<()> {
        let mut types = None;
        for Row { name, keys } in rows {
            let path = self.path.join(name.to_string());
            let refuse = |fault, help| {
                Err(Error::new(
                    crate::ErrorKind::Image,
                    format!("the shard {} {fault}", named(&path)),
                    help,
                ))
            };
            let (start, len) =
                (start_of(&path, HEADER_LEN), fs::metadata(&path).map(|file| file.len()));
            let Some((header, len)) = Header::parse(&start).ok().zip(len.ok()) else {
                let help = "use a folder that every machine sees, and one build at a time";
                return refuse("is missing", help);
            };
            if (header::fingerprint(&start), header.keys, header.file_bytes)
                != (Some(name.fingerprint), *keys, len)
            {
                return refuse("is not the one that was built", "build it again");
            }
            if *types.get_or_insert(manifest::types(&header)) != manifest::types(&header) {
                let help = "give every shard the same options, key_type and value_type among them";
                return refuse("differs from the first in its types or its case folding", help);
            }
        }
        self.commit(types.unwrap_or_default(), rows)
    }

    /// Makes the shards in `rows` the table. Those of the one before stay for its readers' sake, and
    /// all others are removed. If the old manifest cannot be read, any might be its, so all stay.
    pub fn commit(&mut self, types: [u8; 4], rows: &[Row]) -> Result<()> {
        let old =
            self.manifest.exists().then(|| start_of(&self.manifest, manifest::len(shard::MAX)));
        let mut new = vec![0; manifest::len(rows.len() as u32)];
        manifest::write(types, rows, &mut new);
        let mut draft = self.draft()?;
        draft.write_at(0, &new)?;
        sync(&self.path);
        self.claim.iter_mut().flat_map(|claim| claim.added.drain(..)).for_each(Name::release);
        let renamed = draft.rename(&self.path, &self.manifest, &self.manifest);
        renamed.map_err(|error| cannot_write(&named(&self.manifest), error))?;
        sync(&self.path);

        let lists = old.iter().chain([&new]).map(|bytes| Manifest::parse(bytes));
        if let Ok(lists) = lists.collect::<Result<Vec<_>, _>>() {
            let names = lists.iter().flat_map(|list| (0..list.shards).map(|at| list.name(at)));
            self.remove_shards_but(&names.collect());
        }
        Ok(())
    }

    /// fks wrote a file if it is an image whose name is its fingerprint. One that stays does no harm.
    fn remove_shards_but(&self, wanted: &HashSet<shard::Name>) {
        for file in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            let name = file.file_name().to_str().and_then(shard::Name::parse);
            let Some(name) = name.filter(|name| !wanted.contains(name)) else { continue };
            let start = start_of(&file.path(), HEADER_LEN);
            if file.file_type().is_ok_and(|kind| kind.is_file())
                && Header::parse(&start).is_ok()
                && header::fingerprint(&start) == Some(name.fingerprint)
            {
                let _ = fs::remove_file(file.path());
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let Some(claim) = &mut self.claim else { return };
        claim.added.clear();
        if claim.made_folder {
            // That is refused unless it is empty.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// The fingerprint of the image or the folder that is at `path` now.
#[cfg(feature = "cli")]
pub fn fingerprint_at(path: &Path) -> Option<u64> {
    if path.is_dir() {
        manifest::fingerprint(&start_of(&path.join(manifest::FILE), manifest::len(shard::MAX)))
    } else {
        header::fingerprint(&start_of(path, HEADER_LEN))
    }
}

/// Up to `len` bytes of the file at `path`, and none unless it is a regular one that can be read.
fn start_of(path: &Path, len: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(len as u64).read_to_end(&mut start));
    }
    start
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn lock(path: &Path) -> io::Result<File> {
    use std::os::fd::AsRawFd;

    let folder = File::open(path)?;
    // SAFETY: the call takes two numbers, and touches no memory.
    let status = unsafe { libc::flock(folder.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) };
    if status == 0 { Ok(folder) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(unix))]
fn lock(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_build_that_has_the_folder_to_itself_takes_its_shards_back() {
        let image = crate::Table::from_entries([("ant", 6_u8)]).to_bytes().unwrap();
        let files_left = |open: fn(&Path) -> Result<Folder>| {
            let place = tempfile::tempdir().unwrap();
            let mut folder = open(place.path()).unwrap();
            let mut draft = folder.draft().unwrap();
            draft.write_at(0, &image).unwrap();
            folder.add(0, &Header::parse(&image).unwrap(), draft).unwrap();
            drop(folder);
            fs::read_dir(&place).unwrap().count()
        };
        assert_eq!((files_left(Folder::lock), files_left(Folder::shared)), (0, 1));
    }
}
