//! Images in files: mapped, or read into memory.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::vec::Vec;

use fks_format::header::{self, Header};

use crate::error::Cause;
use crate::{Error, Image, Key, Map, Set, Value};

/// A file that is mapped into memory: what holds the bytes of an opened image.
#[derive(Debug)]
pub struct Mapping(memmap2::Mmap);

impl AsRef<[u8]> for Mapping {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Image<Mapping> {
    /// Maps the image at `path`, in constant time.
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
        with_file(path.as_ref(), |file| {
            let metadata = file.metadata().map_err(Cause::Io)?;
            if !metadata.is_file() {
                return Err(Cause::Io(io::Error::other("only a regular file can be mapped")).into());
            }
            let bytes = addressable(metadata.len())?;
            // SAFETY: the caller promises that the file does not change while it is mapped.
            match unsafe { memmap2::MmapOptions::new().len(bytes).map(&file) } {
                Ok(mapping) => Self::from_bytes(Mapping(mapping)),
                Err(error) if error.kind() == io::ErrorKind::OutOfMemory && usize::BITS < 64 => {
                    Err(Cause::TooLarge { bytes: metadata.len() }.into())
                }
                Err(error) => Err(Cause::Io(error).into()),
            }
        })
    }
}

impl Image<Vec<u8>> {
    /// Reads the image at `path` into memory and [verifies](Self::verify) it.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is not a sound image.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        with_file(path.as_ref(), |file| {
            // The header comes first, so that an endless stream of something else is refused.
            let mut bytes = Vec::new();
            (&file).take(header::LEN as u64).read_to_end(&mut bytes).map_err(Cause::Io)?;
            let expected = Header::parse(&bytes).map_err(Cause::Header)?.file_bytes;
            let present = addressable(file.metadata().map_err(Cause::Io)?.len().min(expected))?;
            bytes.try_reserve_exact(present).map_err(|error| Cause::Io(error.into()))?;
            let rest_and_one_more = expected - (header::LEN as u64 - 1);
            file.take(rest_and_one_more).read_to_end(&mut bytes).map_err(Cause::Io)?;
            let image = Self::from_bytes(bytes)?;
            image.verify()?;
            Ok(image)
        })
    }
}

macro_rules! file_constructors {
    ($name:ident<K $(, $value:ident)?>) => {
        impl<K: Key + ?Sized $(, $value: Value + ?Sized)?> $name<K, $($value,)? Mapping> {
            /// Maps the image at `path`, in constant time.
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
        }

        impl<K: Key + ?Sized $(, $value: Value + ?Sized)?> $name<K, $($value,)? Vec<u8>> {
            /// Reads the image at `path` into memory and [verifies](Self::verify) it.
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
