//! Opening the image that a command works on, and noticing if it is overwritten while in use.

use std::cell::Cell;
use std::hint::black_box;
use std::io::{self, Write};
use std::ops::Deref;
use std::path::Path;

use fks::{Access, Mapping};
use fks_options::message::display_path;
use fks_options::{Diagnostic, EntryTypes, ErrorKind, Result};

use super::console::{FAILED, Outcome, tell};
use super::signals;
use super::stdout::{Stdout, stdout};
use crate::error::image_error;
use crate::image_types::entry_types;

pub type Image<'a> = fks::Image<&'a [u8]>;

/// An image, and its mapping if it has one.
pub struct Opened<'a> {
    image: Image<'a>,
    pub types: EntryTypes,
    mapped: Option<&'a fks::Image<Mapping>>,
    lookups: Cell<usize>,
    few_lookups: usize,
    access: Cell<Access>,
    fingerprint: u64,
    path: &'a Path,
}

impl<'a> Opened<'a> {
    /// A disk can read about this many bytes in sequence in the time that the random reads of one
    /// lookup take.
    const BYTES_PER_LOOKUP: usize = 256 << 10;

    fn new(image: Image<'a>, mapped: Option<&'a fks::Image<Mapping>>, path: &'a Path) -> Self {
        let files = image.shards().iter().chain([&image]);
        let few_lookups =
            files.map(|file| file.as_bytes().len()).sum::<usize>() / Self::BYTES_PER_LOOKUP;
        let (lookups, access) = (Cell::new(0), Cell::new(Access::Normal));
        let (fingerprint, types) = (image.fingerprint(), entry_types(&image));
        Self { fingerprint, image, types, mapped, lookups, few_lookups, access, path }
    }

    /// Names this image as the place of `error`, if that is about an image.
    pub fn place(&self, error: Diagnostic) -> Diagnostic {
        match error.kind() {
            ErrorKind::Image => error.at(format_args!("in {}", display_path(self.path))),
            _ => error,
        }
    }

    /// Standard output, for answers from this image.
    pub fn output(&self) -> impl Write {
        CheckedStdout { image: self, out: stdout() }
    }

    /// Exits with an error if another image has been copied over this one, because later answers
    /// would be wrong.
    pub fn exit_if_overwritten(&self) {
        if black_box(&self.image).fingerprint() != self.fingerprint {
            tell(overwritten(&display_path(self.path)).trim_end());
            std::process::exit(FAILED.into());
        }
    }

    /// Prepares for `more` lookups. A file that is not cached is read page by page, until there
    /// have been so many lookups that reading ahead is faster.
    pub fn expect_lookups(&self, more: usize) {
        self.lookups.set(self.lookups.get().saturating_add(more));
        let are_few = self.lookups.get() < self.few_lookups;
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

struct CheckedStdout<'a> {
    image: &'a Opened<'a>,
    out: Stdout,
}

impl Write for CheckedStdout<'_> {
    fn write(&mut self, answers: &[u8]) -> io::Result<usize> {
        self.image.exit_if_overwritten();
        self.out.write(answers)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.image.exit_if_overwritten();
        self.out.flush()
    }
}

/// The message for an image, which is called `name`, that has changed under its mapping.
pub fn overwritten(name: &str) -> String {
    format!(
        "error: {name} was overwritten or cut short while it was in use, or its disk failed\n  \
         help: copy a new image beside the old one and rename it, as mv and fks build do\n"
    )
}

/// An image is mapped if it is a file or a folder, and read if it is a pipe.
enum Held {
    Mapped(fks::Image<Mapping>),
    Read(fks::Image<Vec<u8>>),
}

impl Held {
    #[allow(unsafe_code)]
    fn new(path: &Path) -> Result<Self> {
        if !path.is_file() && !path.is_dir() {
            return fks::Image::read(path).map(Self::Read).map_err(image_error);
        }
        // SAFETY: fks replaces an image by renaming and never rewrites one. The manual asks the same
        // of other programs, as every tool that maps its input must.
        unsafe { fks::Image::open(path) }.map(Self::Mapped).map_err(image_error)
    }
}

/// Runs `work` on the image at `path`.
pub fn with_image(
    path: &Path,
    work: impl FnOnce(&Opened<'_>) -> Result<Outcome>,
) -> Result<Outcome> {
    with_images([path], |[image]| work(image).map_err(|error| image.place(error)))
}

/// Runs `work` on the images at `paths`.
pub fn with_images<const N: usize>(
    paths: [&Path; N],
    work: impl FnOnce(&[Opened<'_>; N]) -> Result<Outcome>,
) -> Result<Outcome> {
    signals::exit_on_bus_error(overwritten(&paths.map(display_path).join(" or ")));
    let held = paths.into_iter().map(Held::new).collect::<Result<Vec<_>>>()?;
    let images = std::array::from_fn(|index| match &held[index] {
        Held::Mapped(image) => Opened::new(image.borrowed(), Some(image), paths[index]),
        Held::Read(image) => Opened::new(image.borrowed(), None, paths[index]),
    });
    let outcome = work(&images);
    images.iter().for_each(Opened::exit_if_overwritten);
    outcome
}
