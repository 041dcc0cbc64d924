//! Builds that have images among their inputs.

mod copy;
mod image;
mod patch;

use std::path::Path;

use fks_format::{Case, Type};
use fks_input::query::LookupKey;
use fks_input::{EntryReader, EntrySink, Input, Notes};
use fks_options::{EntryTypes, Folding, ItemType, Options, Result, Side};

use self::copy::Copier;
use self::image::InputImage;
use self::patch::Patch;
use crate::output::Predecessor;

/// The inputs of a build, of which at least one is an image.
pub struct Update<'a> {
    /// Each image, after the number of other inputs that come before it.
    images: Vec<(usize, InputImage)>,
    pub others: Vec<Input<'a>>,
    /// For the key and for the value, whether an option asks for a type.
    converts: [bool; 2],
}

impl<'a> Update<'a> {
    /// Whether any of `inputs` is an image.
    pub fn is_needed(inputs: &[Input<'_>], options: &Options) -> bool {
        inputs.iter().any(|input| image::path_of(input, options).is_some())
    }

    /// Opens and verifies the images among `inputs`, and gives `options` the defaults of the first.
    pub fn open(inputs: Vec<Input<'a>>, options: &mut Options) -> Result<Self> {
        let converts = [Side::Key, Side::Value].map(|side| !options.types(side).is_empty());
        let mut update = Self { images: Vec::new(), others: Vec::new(), converts };
        for input in inputs {
            match image::path_of(&input, options) {
                Some(path) => update.images.push((update.others.len(), InputImage::open(path)?)),
                None => update.others.push(input),
            }
        }
        if update.others.is_empty() {
            image::reject_columns(options)?;
        }
        take_defaults(&update.images[0].1, options)?;
        Ok(update)
    }

    /// The number of shards of the first image, if it is a folder.
    pub fn shards(&self) -> Option<u32> {
        Some(self.images[0].1.shards().len() as u32).filter(|&shards| shards > 0)
    }

    /// The input that an image saved at `path` would replace.
    pub fn predecessor(&self, path: &Path) -> Result<Option<Predecessor>> {
        let input = self.images.iter().find(|(_, image)| image.is_at(path));
        input.map(|(_, image)| Predecessor::new(path, image.fingerprint())).transpose()
    }

    /// Moves every entry into `sink`, and returns their types.
    pub fn read(
        self,
        options: &Options,
        sink: &mut impl EntrySink,
        notes: &mut Notes,
    ) -> Result<EntryTypes> {
        let first = &self.images[0].1;
        let mut patch =
            options.apply.as_deref().map(|path| Patch::read(path, first)).transpose()?;
        let mut reader = EntryReader::new(&self.others, options, sink)?;
        let has_key =
            |text: &[u8]| first.get(LookupKey::new(text, &first.types.key).bytes()).is_some();
        reader.update(&first.types);
        first.announce(&mut reader.intake)?;

        let (mut others, mut read) = (self.others.into_iter(), 0);
        for (before, image) in &self.images {
            others
                .by_ref()
                .take(before - read)
                .try_for_each(|other| reader.read_update(other, has_key, notes))?;
            read = *before;
            let mut copier = Copier::new(image, &mut reader.intake, self.converts)?;
            notes.inputs.push(image.describe());
            match patch.take() {
                Some(patch) => notes.inputs.push(patch.apply(image, &mut copier)?),
                None => image
                    .iter()
                    .try_for_each(|(key, value)| copier.push(key, image.elements(value)))?,
            }
            image.require_intact()?;
        }
        others.try_for_each(|other| reader.read_update(other, has_key, notes))?;
        reader.finish()
    }
}

/// Gives `options` whatever they leave open and `image` has. Its order is not kept if an option rules
/// an order out.
fn take_defaults(image: &InputImage, options: &mut Options) -> Result<()> {
    let EntryTypes { key, value } = &image.types;
    let each = |side, own: &ItemType, options: &Options| {
        let given = options.types_of_columns(side, own.types().count());
        given.map(|given| given.unwrap_or_else(|| own.types().collect()))
    };
    options.key_type = each(Side::Key, key, options)?;
    if value.stored() == Type::Unit {
        options.set |= options.reads_values() && !options.needs_values();
    } else if options.reads_values() {
        options.value_type = each(Side::Value, value, options)?;
    }
    let folding = (image.case() != Case::Exact).then_some(Folding::Named(image.case()));
    options.ignore_case = options.ignore_case.or(folding);
    options.ordered |= image.is_ordered() && options.keyless.is_none() && options.shards.is_none();
    Ok(())
}
