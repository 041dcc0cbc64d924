//! The `open` and `read` constructors, which load an image from a file.

#![allow(unsafe_code)]

use std::io::Read;
use std::path::Path;
use std::vec::Vec;

use fks_format::{HEADER_LEN, Header, manifest};

use super::folder;
use super::mapping::{Access, Mapping, addressable, map_file, with_file};
use crate::error::{Cause, Error, FolderFault};
use crate::items::item::{Key, Value};
use crate::tables::image::Image;
use crate::tables::keyless::{KeylessMap, KeylessSet};
use crate::tables::map::Map;
use crate::tables::set::Set;

impl Image<Mapping> {
    /// Tells the system how the image is about to be read.
    ///
    /// Advice never changes an answer, and matters only while the file is not in the page cache.
    /// Outside Unix, only [`Access::Preload`] has an effect.
    ///
    /// # Errors
    ///
    /// If the system refuses the advice.
    pub fn advise(&self, access: Access) -> Result<(), Error> {
        Ok(self.opened.data.advise(access).map_err(Cause::Io)?)
    }

    /// Maps the image at `path` into memory. This takes constant time, because only the header is
    /// read.
    ///
    /// If `path` is a folder of shards, every shard is mapped and its header is checked against the
    /// manifest. No file descriptor stays open.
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
        // SAFETY: the caller makes the same promise.
        unsafe { map_file(path) }
    }
}

impl Image<Vec<u8>> {
    /// Reads the whole image at `path` into memory and [verifies](Self::verified) it. Unlike
    /// `open`, this is safe whatever later happens to the file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is not a valid image. A folder of shards can only be mapped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.join(manifest::FILE).exists() {
            return Err(Error::from(Cause::Folder(FolderFault::Unmapped)).in_file(path));
        }
        with_file(path, |file| {
            // Check the header first, so that an endless stream that is not an image is rejected at
            // once.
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
            /// Maps the image or the folder of shards at `path` into memory, as [`Image::open`]
            /// does, and checks that it has the types asked for.
            ///
            /// ```no_run
            /// // SAFETY: this file is only ever replaced by `fks build`, which renames.
            /// let ranks = unsafe { fks::Map::<str, u32, _>::open("ranks.fks") }?;
            /// println!("{:?}", ranks.get("zebra"));
            /// # Ok::<(), fks::Error>(())
            /// ```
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
                Self::from_image(image).map_err(|error| error.in_file(path))
            }

            /// Tells the system how the image is about to be read. See [`Image::advise`].
            ///
            /// # Errors
            ///
            /// As [`Image::advise`].
            pub fn advise(&self, access: Access) -> Result<(), Error> {
                self.image().advise(access)
            }
        }

        impl<K: Key + ?Sized $(, $value: Value + ?Sized)?> $name<K, $($value,)? Vec<u8>> {
            /// Reads the whole image at `path` into memory and [verifies](Self::verified) it.
            /// Unlike `open`, this is safe whatever later happens to the file.
            ///
            /// ```no_run
            /// let ranks = fks::Map::<str, u32, _>::read("ranks.fks")?;
            /// println!("{:?}", ranks.get("zebra"));
            /// # Ok::<(), fks::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            /// If the file cannot be read, or is not a valid image of these types.
            pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
                let path = path.as_ref();
                Self::from_image(Image::read(path)?).and_then(Self::verified).map_err(|error| error.in_file(path))
            }
        }
    };
}

file_constructors!(Map<K, V>);
file_constructors!(Set<K>);
file_constructors!(KeylessMap<K, V>);
file_constructors!(KeylessSet<K>);
