//! Images in files: mapped, or read into memory.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::vec::Vec;

use fks_format::{HEADER_LEN, Header, manifest};

use crate::error::{Cause, Folder};
use crate::shards::Shard;
use crate::view::Plan;
use crate::{Error, Image, Key, Map, Set, Value, folder};

/// A file, or a folder of shards, that is mapped into memory: what holds the bytes of an opened
/// image.
#[derive(Debug)]
pub struct Mapping {
    bytes: memmap2::Mmap,
    /// Those of a folder. They borrow from `files`, and so come first, to be dropped first.
    #[expect(dead_code, reason = "the image reads them through a pointer")]
    shards: Vec<Shard<'static>>,
    files: Vec<Image<Mapping>>,
}

impl AsRef<[u8]> for Mapping {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// How a mapped image is about to be used, for [`Image::advise`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Access {
    /// As after `open`: the system reads ahead of what is touched, which suits a pass over the
    /// whole image, and lookups enough to touch most of it.
    Normal,
    /// A few lookups in a file that may not be cached: only the pages that they touch are read.
    Random,
    /// Lookups that should never wait for the disk: the whole image is read now.
    Preload,
}

impl Mapping {
    /// The image of a folder. Its manifest is copied, for a rebuild removes that at once.
    pub(crate) fn of_folder(manifest: &[u8], files: Vec<Image<Self>>) -> io::Result<Image<Self>> {
        let mut copy = memmap2::MmapMut::map_anon(manifest.len())?;
        copy.copy_from_slice(manifest);
        let bytes = copy.make_read_only()?;
        // SAFETY: mapped bytes never move, `files` outlives `shards`, and `Image::shards` lends
        // them for no longer than it borrows the mapping.
        let detach = |shard| unsafe { std::mem::transmute::<Shard<'_>, Shard<'static>>(shard) };
        let shards = Vec::from_iter(files.iter().map(Image::borrowed).map(detach));
        // SAFETY: the image owns the shards, never changes them and cannot be cloned. Its plan is
        // copied only into what borrows it.
        let plan = unsafe { Plan::of_shards(shards.as_slice()) };
        Ok(Image { data: Self { bytes, shards, files }, plan })
    }

    /// Reads the header alone, as the system would read megabytes ahead before any advice came.
    fn into_image(self) -> Result<Image<Self>, Error> {
        // A system that takes no advice only reads more.
        let _ = self.advise(Access::Random);
        let image = Image::from_bytes(self)?;
        let _ = image.advise(Access::Normal);
        Ok(image)
    }

    fn advise(&self, access: Access) -> io::Result<()> {
        #[cfg(unix)]
        self.bytes.advise(match access {
            Access::Random => memmap2::Advice::Random,
            Access::Normal | Access::Preload => memmap2::Advice::Normal,
        })?;
        if access == Access::Preload {
            self.preload();
        }
        self.files.iter().try_for_each(|file| file.data.advise(access))
    }

    /// Touches every page in order. Linux would cut `MADV_WILLNEED` short at its read-ahead size.
    fn preload(&self) {
        const SMALLEST_PAGE: usize = 4096;
        // Linux then reads the file into huge pages if it can, in which lookups are faster.
        #[cfg(target_os = "linux")]
        let _ = self.bytes.advise(memmap2::Advice::HugePage);
        std::hint::black_box(
            self.bytes.iter().step_by(SMALLEST_PAGE).fold(0, |sum, byte| sum ^ byte),
        );
    }
}

impl Image<Mapping> {
    /// Tells the system how the image is about to be used. It changes no answer, and matters only
    /// while the file is not cached. Outside Unix, only [`Access::Preload`] has an effect.
    ///
    /// # Errors
    ///
    /// If the system refuses the advice.
    pub fn advise(&self, access: Access) -> Result<(), Error> {
        Ok(self.data.advise(access).map_err(Cause::Io)?)
    }

    /// Maps the image at `path`, in constant time. If that is a folder of shards, it maps each,
    /// checks its header against the manifest, and keeps no file open.
    ///
    /// # Safety
    ///
    /// The file must not be truncated or rewritten in place while it is mapped. Replacing it by
    /// renaming another over it, as `fks build` does, is safe.
    ///
    /// # Errors
    ///
    /// If the file cannot be mapped, or as [`Image::from_bytes`].
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.is_dir() {
            // SAFETY: the caller makes the same promise.
            return unsafe { folder::open(path) }.map_err(|error| error.in_file(path));
        }
        with_file(path, |file| {
            let metadata = file.metadata().map_err(Cause::Io)?;
            if !metadata.is_file() {
                return Err(Cause::Io(io::Error::other("only a regular file can be mapped")).into());
            }
            let bytes = addressable(metadata.len())?;
            // SAFETY: the caller promises that the file does not change while it is mapped.
            match unsafe { memmap2::MmapOptions::new().len(bytes).map(&file) } {
                Ok(bytes) => Mapping { bytes, shards: Vec::new(), files: Vec::new() }.into_image(),
                Err(error) if error.kind() == io::ErrorKind::OutOfMemory && usize::BITS < 64 => {
                    Err(Cause::TooLarge { bytes: metadata.len() }.into())
                }
                Err(error) => Err(Cause::Io(error).into()),
            }
        })
    }
}

impl Image<Vec<u8>> {
    /// Reads the image at `path` into memory and [verifies](Self::verified) it.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is not a sound image. A folder of shards can only be mapped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.join(manifest::FILE).exists() {
            return Err(Error::from(Cause::Folder(Folder::Unmapped)).in_file(path));
        }
        with_file(path, |file| {
            // The header comes first, so that an endless stream of something else is refused.
            let mut bytes = Vec::new();
            (&file).take(HEADER_LEN as u64).read_to_end(&mut bytes).map_err(Cause::Io)?;
            let expected = Header::parse(&bytes).map_err(Cause::Header)?.file_bytes;
            let present = addressable(file.metadata().map_err(Cause::Io)?.len().min(expected))?;
            bytes.try_reserve_exact(present).map_err(|error| Cause::Io(error.into()))?;
            let rest_and_one_more = expected.saturating_sub(bytes.len() as u64 - 1);
            file.take(rest_and_one_more).read_to_end(&mut bytes).map_err(Cause::Io)?;
            Self::from_bytes(bytes)?.verified()
        })
    }
}

macro_rules! file_constructors {
    ($name:ident<K $(, $value:ident)?>) => {
        impl<K: Key + ?Sized $(, $value: Value + ?Sized)?> $name<K, $($value,)? Mapping> {
            /// Maps the image or the folder of shards at `path`, as [`Image::open`] does.
            ///
            /// # Safety
            ///
            /// The file must not be truncated or rewritten in place while it is mapped. Replacing
            /// it by renaming another over it, as `fks build` does, is safe.
            ///
            /// # Errors
            ///
            /// If the file cannot be mapped, or as [`from_bytes`](Self::from_bytes).
            pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
                let path = path.as_ref();
                // SAFETY: the caller makes the same promise.
                let image = unsafe { Image::open(path) }?;
                Self::try_from(image).map_err(|error| error.in_file(path))
            }

            /// Tells the system how the image is about to be used.
            ///
            /// # Errors
            ///
            /// As [`Image::advise`].
            pub fn advise(&self, access: Access) -> Result<(), Error> {
                self.image().advise(access)
            }
        }

        impl<K: Key + ?Sized $(, $value: Value + ?Sized)?> $name<K, $($value,)? Vec<u8>> {
            /// Reads the image at `path` into memory and [verifies](Self::verified) it.
            ///
            /// # Errors
            ///
            /// If the file cannot be read, or is not a sound image of these types.
            pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
                let path = path.as_ref();
                Self::try_from(Image::read(path)?).map_err(|error| error.in_file(path))
            }
        }
    };
}

file_constructors!(Map<K, V>);
file_constructors!(Set<K>);

/// Opens `path` for `work`, and names it in any error.
fn with_file<T>(path: &Path, work: impl FnOnce(File) -> Result<T, Error>) -> Result<T, Error> {
    let file = File::open(path).map_err(|error| Cause::Io(error).into());
    file.and_then(work).map_err(|error| error.in_file(path))
}

fn addressable(bytes: u64) -> Result<usize, Cause> {
    isize::try_from(bytes).map(isize::unsigned_abs).map_err(|_| Cause::TooLarge { bytes })
}
