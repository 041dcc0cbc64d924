//! An image or a folder that is an input of a build.

use std::fs::File;
use std::io::Read;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use fks::{Image, Mapping};
use fks_format::header::MAGIC;
use fks_format::{Type, manifest};
use fks_input::{EntrySink, Input, Intake};
use fks_options::message::{Count, display_path};
use fks_options::{Diagnostic, EntryTypes, ErrorKind, Group, ItemType, Options, Result, phrase};

use crate::error::image_error;
use crate::image_types::{entry_types, types_of};
use crate::keyless::require_keys;

pub struct InputImage {
    image: Image<Mapping>,
    path: PathBuf,
    fingerprint: u64,
    pub types: EntryTypes,
}

/// The path of `input`, if it is an image or a folder of shards.
pub fn path_of<'a>(input: &'a Input<'_>, options: &Options) -> Option<&'a Path> {
    let Input::File(path) = input else { return None };
    let mut head = Vec::new();
    if path.is_file() {
        File::open(path).ok()?.take(MAGIC.len() as u64).read_to_end(&mut head).ok()?;
    }
    // An image whose download has failed must not be taken for a short list of keys.
    let is_named_so = path.is_file() && path.extension().is_some_and(|own| own == "fks");
    let is_damaged = MAGIC.starts_with(&head) || head.contains(&0) || head.contains(&0x1A);
    let is_image = head == MAGIC && !options.is_exact() || is_named_so && is_damaged;
    (is_image || path.join(manifest::FILE).is_file()).then_some(path)
}

/// Refuses the options that choose columns, for a build whose inputs have none.
pub fn reject_columns(options: &Options) -> Result<()> {
    let Some(given) = options.given().find(|given| given.group == Group::Columns) else {
        return Ok(());
    };
    Err(Diagnostic::options(
        phrase!("{} does not apply to an image, whose entries are taken whole", given.name),
        "leave it out; to choose among the fields, build from the output of fks dump",
    ))
}

impl InputImage {
    /// Maps and verifies the image at `path`. Otherwise damaged entries would get new and valid checksums.
    #[allow(unsafe_code)]
    pub fn open(path: &Path) -> Result<Self> {
        // SAFETY: fks replaces an image by renaming and never rewrites one. The manual asks the same
        // of other programs, as every tool that maps its input must.
        let image = unsafe { Image::open(path) }.map_err(image_error)?;
        let checked = require_keys(&image, "build from");
        let checked = checked.and_then(|()| image.verify().map_err(image_error));
        checked.map_err(|error| error.at(format_args!("in {}", display_path(path))))?;
        let (fingerprint, types) = (image.fingerprint(), entry_types(&image));
        Ok(Self { image, path: path.to_owned(), fingerprint, types })
    }

    pub fn name(&self) -> String {
        display_path(&self.path)
    }

    pub fn is_at(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path))
    }

    /// The lines of the summary.
    pub fn describe(&self) -> String {
        let (kind, keys) = (self.types.describe(types_of(self)), Count(self.len() as u64, "key"));
        format!("read {} as an image, which is {kind}\n  {keys}", self.name())
    }

    /// Settles the types of `intake`, or checks that this image has as many fields as they have.
    pub fn announce(&self, intake: &mut Intake<'_, impl EntrySink>) -> Result<()> {
        let (name, EntryTypes { key, value }) = (self.name(), &self.types);
        intake.expect_values(value.stored() != Type::Unit, &name)?;
        if self.element_type().is_some() && intake.options.reads_values() {
            intake.expect_lists()?;
        }
        let names = |own: &ItemType| match own.fields() {
            [] => vec![String::new()],
            fields => fields.iter().map(|field| field.name.clone()).collect(),
        };
        // The options have every type by now, so none is left to the input.
        intake.settle(&name, [&names(key), &names(value)], &|_, _| Ok(Type::Bytes))
    }

    /// Fails if another image has been copied over this one since it was verified.
    pub fn require_intact(&self) -> Result<()> {
        if std::hint::black_box(&self.image).fingerprint() == self.fingerprint {
            return Ok(());
        }
        let message = format!("{} was overwritten while it was being read", self.name());
        Err(Diagnostic::new(ErrorKind::Image, message, "run the build again"))
    }
}

impl Deref for InputImage {
    type Target = Image<Mapping>;

    fn deref(&self) -> &Self::Target {
        &self.image
    }
}
