//! Applying a patch to an image.

use std::ops::Range;
use std::path::Path;

use fks_format::Type;
use fks_input::patch::{self, Change, Values};
use fks_input::render::show;
use fks_input::{EntrySink, Input};
use fks_options::message::Count;
use fks_options::{Diagnostic, Parts, Result};

use super::copy::Copier;
use super::image::InputImage;
use crate::key_index::KeyIndex;

/// A patch that has been checked against its image.
pub struct Patch {
    name: String,
    index: KeyIndex,
    keys: Parts,
    edits: Vec<Edit>,
    values: Parts,
}

/// What happens to one key.
struct Edit {
    line: u64,
    is_addition: bool,
    /// Where its new values are among those of the patch. A key that is removed has none.
    values: Range<usize>,
}

impl Patch {
    /// Reads the patch at `path`, and checks that every change finds in `image` what it expects.
    pub fn read(path: &Path, image: &InputImage) -> Result<Self> {
        let input = Input::at(path);
        let (name, mut edits) = (input.name(), Vec::new());
        let (mut keys, mut values) = (Parts::default(), Parts::default());
        let each_has = if image.element_type().is_some() { Values::List } else { Values::One };
        patch::read(input, (&image.types, each_has), |change, line| {
            check(change, image)?;
            let start = values.len();
            change.new.iter().for_each(|value| values.push(value));
            keys.push(Some(&change.key));
            edits.push(Edit {
                line,
                is_addition: change.old.is_empty(),
                values: start..values.len(),
            });
            Ok(())
        })?;
        let index = KeyIndex::new(&keys, &image.types.key)?;
        for (key, edit) in keys.iter().flatten().zip(&edits) {
            let first_line = index.get(key).map_or(edit.line, |first| edits[first].line);
            if first_line != edit.line {
                let key = show(key, &image.types.key);
                let message =
                    format!("the key {key} has been changed already, on line {first_line}");
                return Err(Diagnostic::input(message, "apply one patch at a time")
                    .on_line(edit.line, &name));
            }
        }
        Ok(Self { name, index, keys, edits, values })
    }

    /// Passes on the entries of `image` with the changes made, and returns the lines of the summary. A
    /// key that changes keeps its place in the order, and new keys come last.
    pub fn apply(
        &self,
        image: &InputImage,
        copier: &mut Copier<'_, '_, impl EntrySink>,
    ) -> Result<String> {
        for (key, value) in image.iter() {
            match self.index.get(key) {
                Some(index) => self.push(index, copier)?,
                None => copier.push(key, image.elements(value))?,
            }
        }
        let additions = || (0..self.edits.len()).filter(|&index| self.edits[index].is_addition);
        additions().try_for_each(|index| self.push(index, copier))?;

        let (added, removed) =
            (additions().count(), self.edits.iter().filter(|edit| edit.values.is_empty()).count());
        let (changed, added) = (self.edits.len() - added - removed, Count(added as u64, "key"));
        Ok(format!("applied {}\n  {added} added, {changed} changed, {removed} removed", self.name))
    }

    fn push(&self, index: usize, copier: &mut Copier<'_, '_, impl EntrySink>) -> Result<()> {
        let values = self.edits[index].values.clone();
        match self.keys.get(index).filter(|_| !values.is_empty()) {
            Some(key) => copier.push(key, values.filter_map(|index| self.values.get(index))),
            None => Ok(()),
        }
    }
}

fn check(change: &Change, image: &InputImage) -> Result<()> {
    let (own, found) = (&image.types.value, image.get(&change.key));
    let present = || found.into_iter().flat_map(|value| image.elements(value));
    if own.are_equal(present(), change.old.iter().flatten()) {
        return Ok(());
    }
    let describe = |values: &mut dyn Iterator<Item = &[u8]>| {
        let shown = Vec::from_iter(values.take(9).map(|value| show(value, own)));
        match shown.len() {
            0 => "is absent".to_owned(),
            _ if own.stored() == Type::Unit => "is present".to_owned(),
            9 => format!("has {}, and so on", shown.join(", ")),
            _ => format!("has {}", shown.join(", ")),
        }
    };
    let (key, name) = (show(&change.key, &image.types.key), image.name());
    let (expected, actual) = (describe(&mut change.old.iter().flatten()), describe(&mut present()));
    Err(Diagnostic::input(
        format!("the patch expects that the key {key} {expected}, but in {name} it {actual}"),
        "apply a patch once, and to the image that fks diff was given first",
    ))
}
