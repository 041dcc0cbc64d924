//! Mapping a file into memory, and advising the system about how the mapping will be read.

#![allow(unsafe_code)]

use std::fmt;
use std::fs::File;
use std::io;
use std::path::Path;
use std::vec::Vec;

use crate::error::{Cause, Damage, Error};
use crate::lookup::shards;
use crate::opened::lent::Lent;
use crate::opened::plan::Shard;
use crate::tables::image::Image;
use crate::tables::stable::stable_bytes;

/// A file or a folder of shards that is mapped into memory. It holds the bytes of an image that
/// `open` returns.
pub struct Mapping {
    bytes: memmap2::Mmap,
    /// The shards of a folder. They borrow from `files`, so they are declared first and are dropped
    /// first.
    #[expect(dead_code, reason = "the image reads them through a pointer")]
    shards: Vec<Shard<'static>>,
    files: Vec<Image<Mapping>>,
}

impl fmt::Debug for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mapping").field("bytes", &self.bytes).field("files", &self.files).finish()
    }
}

impl AsRef<[u8]> for Mapping {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

stable_bytes!(Mapping);

/// How a mapped image is about to be used, for [`Image::advise`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Access {
    /// The default after `open`. The system reads ahead, which suits a pass over the whole image,
    /// or enough lookups to touch most of it.
    Normal,
    /// For a few lookups in a file that may not be cached. Only the pages that they touch are read.
    Random,
    /// For lookups that should never wait for the disk. The whole image is read now.
    Preload,
}

impl Mapping {
    /// Makes the image of a folder. The manifest is copied and not mapped, because a rebuild
    /// replaces that file.
    #[inline]
    pub(crate) fn of_folder(
        manifest: &[u8],
        files: Vec<Image<Self>>,
    ) -> Result<Image<Self>, Cause> {
        let mut copy = memmap2::MmapMut::map_anon(manifest.len()).map_err(Cause::Io)?;
        copy.copy_from_slice(manifest);
        let bytes = copy.make_read_only().map_err(Cause::Io)?;
        let borrowed = Vec::from_iter(files.iter().map(|file| file.borrowed().opened));
        // SAFETY: mapped bytes never move, and the image owns both the files and the shards, never
        // changes them and cannot be cloned. Its plan is copied only into what borrows it, and
        // `Image::shards` lends the shards for no longer than it borrows the image.
        let (lent, shards) = unsafe {
            let shards = std::mem::transmute::<Vec<Shard<'_>>, Vec<Shard<'static>>>(borrowed);
            (Lent::new(shards.as_slice()), shards)
        };
        let plan = shards::plan_for(lent).ok_or(Cause::Damage(Damage::Fields))?;
        Ok(Image::new(Self { bytes, shards, files }, plan))
    }

    /// Parses the header with read-ahead turned off. Otherwise the system would read megabytes
    /// before the caller could give any advice.
    #[inline]
    fn into_image(self) -> Result<Image<Self>, Error> {
        // If the advice is refused, the system only reads more than it needs to.
        let _ = self.advise(Access::Random);
        let image = Image::from_bytes(self)?;
        let _ = image.opened.data.advise(Access::Normal);
        Ok(image)
    }

    pub(crate) fn advise(&self, access: Access) -> io::Result<()> {
        #[cfg(unix)]
        self.bytes.advise(match access {
            Access::Random => memmap2::Advice::Random,
            Access::Normal | Access::Preload => memmap2::Advice::Normal,
        })?;
        if access == Access::Preload {
            self.preload();
        }
        self.files.iter().try_for_each(|file| file.opened.data.advise(access))
    }

    /// Reads every page in order. `MADV_WILLNEED` would not do, because Linux limits it to the
    /// read-ahead size.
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

/// Maps the single image at `path`.
///
/// # Safety
///
/// The file must not be truncated or rewritten in place while it is mapped.
#[inline]
pub(crate) unsafe fn map_file(path: &Path) -> Result<Image<Mapping>, Error> {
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

/// Opens `path` and passes the file to `work`. Any error names the path.
pub(crate) fn with_file<T>(
    path: &Path,
    work: impl FnOnce(File) -> Result<T, Error>,
) -> Result<T, Error> {
    let file = File::open(path).map_err(|error| Cause::Io(error).into());
    file.and_then(work).map_err(|error| error.in_file(path))
}

pub(crate) fn addressable(bytes: u64) -> Result<usize, Cause> {
    isize::try_from(bytes).map(isize::unsigned_abs).map_err(|_| Cause::TooLarge { bytes })
}
