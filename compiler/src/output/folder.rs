//! Replacing a folder of shards so that it always holds one whole table.
//!
//! A shard's file name contains its fingerprint, so new shards can be written beside the old ones
//! without any reader seeing them. Then the manifest is renamed into place, and only after that is
//! anything removed.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use fks_format::TAIL;
use fks_format::fields::schema::Schema;
use fks_format::manifest::{self, ListedShard, Manifest};
use fks_format::{HEADER_LEN, Header, header, shard};
use fks_options::EntryTypes;
use fks_options::message::display_path;
use fks_options::{Diagnostic, ErrorKind, Result, option, phrase};

use super::draft::{Draft, cannot_write, replace, sync_folder};
use super::lock::FolderLock;
use super::temporary::{TempPath, is_leftover};

/// A folder that shards are being written to.
pub struct Folder {
    path: PathBuf,
    manifest: PathBuf,
    exclusive: Option<Exclusive>,
}

/// The state of a build that holds the lock on the folder. If it fails, it removes the shards that
/// it added. A build that shares the folder removes nothing, because another attempt at the same
/// shard may have been committed meanwhile.
struct Exclusive {
    added: Vec<TempPath>,
    made_folder: bool,
    lock: Option<FolderLock>,
}

impl Folder {
    /// Opens the folder at `path` without locking it, so other processes can add shards too. It is
    /// created if it does not exist.
    pub fn shared(path: &Path) -> Result<Self> {
        match fs::create_dir(path) {
            Err(_) if path.is_dir() => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let message = format!("{} is a file, and shards need a folder", display_path(path));
                return Err(Diagnostic::options(message, "remove it, or give another path"));
            }
            made => made.map_err(|error| cannot_write(&display_path(path), error))?,
        }
        let manifest = path.join(manifest::FILE);
        let start = start_of(&manifest, manifest::MAGIC.len());
        if manifest.symlink_metadata().is_ok() && start != manifest::MAGIC {
            let message =
                format!("{} is not a manifest that fks can read", display_path(&manifest));
            return Err(Diagnostic::options(message, "remove it, or give another folder"));
        }
        Ok(Self { path: path.to_owned(), manifest, exclusive: None })
    }

    /// Opens and locks the folder at `path`, so that no other build on this machine can commit
    /// there.
    pub fn lock(path: &Path) -> Result<Self> {
        let made_folder = !path.exists();
        let mut folder = Self::shared(path)?;
        match FolderLock::acquire(path) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                let error = io::Error::new(error.kind(), "another build is writing it");
                return Err(cannot_write(&display_path(path), error)
                    .with_help("try again when that has ended"));
            }
            // Not every file system has locks.
            lock => {
                folder.exclusive =
                    Some(Exclusive { added: Vec::new(), made_folder, lock: lock.ok() })
            }
        }
        Ok(folder)
    }

    pub fn draft(&self) -> Result<Draft> {
        Draft::beside(&self.path, &self.path)
    }

    /// Adds `draft`, which has this `header`, as the shard with this `number`.
    pub fn add(&mut self, number: u32, header: &Header, mut draft: Draft) -> Result<ListedShard> {
        let fingerprint = header::fingerprint(&header.to_bytes()).unwrap_or_default();
        let name = shard::Name { number, fingerprint };
        let path = self.path.join(name.to_string());
        if let Some(exclusive) = &mut self.exclusive {
            exclusive.added.extend((!path.exists()).then(|| TempPath::adopt(path.clone())));
        }
        // An identical file is left alone, because on a network file system a reader would lose a
        // file that was replaced.
        if !path.is_file() || !draft.equals(&path).unwrap_or(false) {
            let renamed =
                draft.stage(&self.path, &self.manifest).and_then(|staged| staged.rename_to(&path));
            renamed.map_err(|error| cannot_write(&display_path(&path), error))?;
        }
        Ok(ListedShard { name, keys: header.keys })
    }

    /// Commits the `shards` with these fingerprints and numbers of keys, which other processes have added. It first checks
    /// that each is present and complete, and has the same types as the others.
    pub fn commit_added(&mut self, shards: &[(u64, u64)]) -> Result<u64> {
        let (mut types, mut fields, mut rows) = (None, None, Vec::new());
        for (&(fingerprint, keys), number) in shards.iter().zip(0..) {
            let name = shard::Name { number, fingerprint };
            let path = self.path.join(name.to_string());
            let reject = |fault, help| {
                let message = format!("the shard {} {fault}", display_path(&path));
                Err(Diagnostic::new(ErrorKind::Image, message, help))
            };
            let (start, len) =
                (start_of(&path, HEADER_LEN), fs::metadata(&path).map(|file| file.len()));
            let Some((header, len)) = Header::parse(&start).ok().zip(len.ok()) else {
                let help = phrase!(
                    "use a folder that every machine sees, and let no other build commit there until this job has"
                );
                return reject("is missing", help);
            };
            if (header::fingerprint(&start), header.keys.into(), header.file_bytes)
                != (Some(fingerprint), keys, len)
            {
                return reject("is not the one that was built", phrase!("build it again"));
            }
            let own_fields = (fields_of(&path, &header), header.tag_bits());
            if *types.get_or_insert(manifest::types(&header)) != manifest::types(&header)
                || *fields.get_or_insert_with(|| own_fields.clone()) != own_fields
            {
                let (key, value) = (option::KEY_TYPE, option::VALUE_TYPE);
                let help =
                    phrase!("give every shard the same options, {} and {} among them", key, value);
                return reject(
                    "differs from the first in its types, its tags or its case folding",
                    help,
                );
            }
            rows.push(ListedShard { name, keys: header.keys });
        }
        self.commit(types.unwrap_or_default(), &rows, || Ok(()))
    }

    /// Makes the shards in `rows` the folder's table, and returns its fingerprint. `approve` is called
    /// just before the manifest is replaced.
    ///
    /// The shards of the previous table stay, because a reader may be about to open them. All other
    /// shards are removed, unless the old manifest cannot be read to tell which are which.
    pub fn commit(
        &mut self,
        types: [u8; 4],
        rows: &[ListedShard],
        approve: impl FnOnce() -> Result<()>,
    ) -> Result<u64> {
        let read_manifest =
            || self.manifest.exists().then(|| start_of(&self.manifest, manifest::len(shard::MAX)));
        let old = read_manifest();
        let mut new = vec![0; manifest::len(rows.len() as u32)];
        manifest::write(types, rows, &mut new);
        let failed = |error| cannot_write(&display_path(&self.manifest), error);
        let mut draft = self.draft()?;
        draft.write_all_at(0, &new).map_err(failed)?;
        let staged = draft.stage(&self.path, &self.manifest).map_err(failed)?;
        // The folder may be new, and then its own entry must be durable too.
        sync_folder(&self.path.join("..")).map_err(failed)?;
        // The new shards are released first, so that no signal removes them once they are listed.
        let mut released = Vec::new();
        let replaced = replace(staged, &self.path, &self.manifest, || {
            approve()?;
            let added = self.exclusive.iter_mut().flat_map(|lock| lock.added.drain(..));
            released.extend(added.map(TempPath::release));
            Ok(())
        });
        if replaced.is_err() && read_manifest() == old {
            released.into_iter().for_each(|path| drop(TempPath::adopt(path)));
        }
        replaced?;

        let lists = old.iter().chain([&new]).map(|bytes| Manifest::parse(bytes));
        if let Ok(lists) = lists.collect::<Result<Vec<_>, _>>() {
            self.remove_shards_except(&lists.into_iter().flat_map(Manifest::names).collect());
        }
        for file in fs::read_dir(&self.path).into_iter().flatten().flatten().filter(is_leftover) {
            let _ = fs::remove_file(file.path());
        }
        Ok(manifest::fingerprint(&new).unwrap_or_default())
    }

    /// Removes the shards that are not `wanted`. A file counts as a shard only if it is an image
    /// whose name has its own fingerprint. Failures are ignored, because a leftover shard does no
    /// harm.
    fn remove_shards_except(&self, wanted: &HashSet<shard::Name>) {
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

/// The types in the schema of the image at `path`, which has this `header`.
fn fields_of(path: &Path, header: &Header) -> EntryTypes {
    let mut end = vec![0; header.schema_len as usize + TAIL.len()];
    let start = SeekFrom::End(-(end.len() as i64));
    let read = |mut file: File| file.seek(start).and_then(|_| file.read_exact(&mut end));
    // A schema that cannot be read has no fields, and so differs from that of a whole shard.
    let _ = File::open(path).and_then(read);
    EntryTypes::of_image(header.types, header.case, Schema::of(&end, header))
}

impl Drop for Folder {
    fn drop(&mut self) {
        let Some(exclusive) = &mut self.exclusive else { return };
        exclusive.added.clear();
        exclusive.lock = None;
        if exclusive.made_folder {
            // This fails unless the folder is empty, which is what is wanted.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// The fingerprint of the image or the folder that is at `path` now.
pub fn fingerprint_at(path: &Path) -> Option<u64> {
    if path.is_dir() {
        manifest::fingerprint(&start_of(&path.join(manifest::FILE), manifest::len(shard::MAX)))
    } else {
        header::fingerprint(&start_of(path, HEADER_LEN))
    }
}

/// Reads up to `len` bytes of the file at `path`. The result is empty unless that is a readable
/// regular file.
fn start_of(path: &Path, len: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(len as u64).read_to_end(&mut start));
    }
    start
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
            draft.write_all_at(0, &image).unwrap();
            folder.add(0, &Header::parse(&image).unwrap(), draft).unwrap();
            drop(folder);
            fs::read_dir(&place).unwrap().count()
        };
        assert_eq!((files_left(Folder::lock), files_left(Folder::shared)), (0, 1));
    }
}
