//! A list of keys that a build looks its entries up in. It is itself an image, so it folds case as
//! the table does.

use fks::Image;
use fks_construct::{BuildError, Collector, Settings};
use fks_format::Type;
use fks_options::{Diagnostic, Duplicates, EntryTypes, ErrorKind, ItemType, Parts, Result};

use crate::error::image_error;

pub struct KeyIndex(Image<Vec<u8>>);

impl KeyIndex {
    /// Indexes `keys`, which are stored keys of the type `own`.
    pub fn new(keys: &Parts, own: &ItemType) -> Result<Self> {
        let settings =
            Settings { duplicates: Duplicates::First, case: own.case, ..Settings::default() };
        let types = EntryTypes { key: own.clone(), value: ItemType::scalar(Type::U32) };
        let (mut image, mut monitor) = (Vec::new(), |_| Ok(()));
        let mut build = || {
            let mut collector = Collector::new(own.stored(), &settings, &mut monitor);
            for (key, index) in keys.iter().flatten().zip(0_u32..) {
                collector.push(key, &index.to_le_bytes(), 0)?;
            }
            fks_construct::build(collector.finish()?, &types, &mut image)
        };
        build().map_err(|_: BuildError| {
            let message = "there are too many changes to hold in memory";
            Diagnostic::new(ErrorKind::Limit, message, "make them in several steps")
        })?;
        Image::from_bytes(image).map(Self).map_err(image_error)
    }

    /// The index at which `key` is first listed.
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<usize> {
        Some(u32::from_le_bytes(*self.0.get(key)?.first_chunk()?) as usize)
    }
}
