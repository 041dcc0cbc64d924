//! The image that a command works on.

use std::cell::Cell;
use std::ops::Deref;
use std::path::Path;

use fks::{Access, Mapping};

use super::Outcome;
use crate::{ErrorKind, Result};

pub type Image<'a> = fks::Image<&'a [u8]>;

/// An image, and its mapping if it has one.
pub struct Opened<'a> {
    image: Image<'a>,
    mapped: Option<&'a fks::Image<Mapping>>,
    lookups: Cell<usize>,
    access: Cell<Access>,
}

impl<'a> Opened<'a> {
    /// About as much as a disk reads in order while it could serve the pages of one lookup.
    const BYTES_PER_LOOKUP: usize = 256 << 10;

    fn new(bytes: &'a [u8], mapped: Option<&'a fks::Image<Mapping>>) -> Result<Self> {
        let image = Image::from_bytes(bytes)?;
        Ok(Self { image, mapped, lookups: Cell::new(0), access: Cell::new(Access::Normal) })
    }

    /// Prepares for `more` lookups. A file that is not cached is read page by page, until there
    /// have been so many that reading ahead is quicker.
    pub fn expect_lookups(&self, more: usize) {
        self.lookups.set(self.lookups.get().saturating_add(more));
        let are_few = self.lookups.get() < self.as_bytes().len() / Self::BYTES_PER_LOOKUP;
        let access = if are_few { Access::Random } else { Access::Normal };
        if let Some(mapped) = self.mapped.filter(|_| self.access.replace(access) != access) {
            // Advice that is refused changes no answer.
            let _ = mapped.advise(access);
        }
    }
}

impl<'a> Deref for Opened<'a> {
    type Target = Image<'a>;

    fn deref(&self) -> &Image<'a> {
        &self.image
    }
}

/// Runs `work` on the image at `path`: mapped if it is a file, and read if it is a pipe.
#[allow(unsafe_code)]
pub fn with_image(
    path: &Path,
    work: impl FnOnce(&Opened<'_>) -> Result<Outcome>,
) -> Result<Outcome> {
    if !path.is_file() {
        return work(&Opened::new(fks::Image::read(path)?.as_bytes(), None)?);
    }
    // SAFETY: fks replaces an image by renaming and never rewrites one. The manual asks the same
    // of other programs, as every tool that maps its input must.
    let mapped = unsafe { fks::Image::open(path) }?;
    work(&Opened::new(mapped.as_bytes(), Some(&mapped))?).map_err(|error| match error.kind() {
        ErrorKind::Image => error.place(format_args!("in {}", path.display())),
        _ => error,
    })
}
