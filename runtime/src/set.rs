//! The typed set.

use core::borrow::Borrow;
use core::fmt;

use crate::{Error, Image, Key, Map, iter};

/// A read-only set of `K`, in an image whose bytes `D` holds.
///
/// ```
/// # let image = fks_compiler::Table::from_keys(["the", "of"]).to_bytes()?;
/// let stop_words = fks::Set::<str, _>::from_bytes(image)?;
/// assert!(stop_words.contains("the"));
/// assert!(!stop_words.contains("zebra"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Set<K: ?Sized, D = &'static [u8]> {
    pub(crate) map: Map<K, (), D>,
}

impl<K: Key + ?Sized, D: AsRef<[u8]>> Set<K, D> {
    /// Uses the image in `data`, which may have any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// As [`Map::from_bytes`].
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Image::from_bytes(data)?.try_into()
    }

    /// Whether `key` is in the set.
    #[inline(always)]
    pub fn contains(&self, key: &K) -> bool {
        self.map.contains_key(key)
    }

    /// The key as it is stored, which may differ in case.
    #[inline]
    pub fn get(&self, key: &K) -> Option<K::Ref<'_>> {
        Some(self.map.get_key_value(key)?.0)
    }

    /// Whether each of `keys` is in the set, in order. See [`Map::get_many`].
    #[inline]
    pub fn contains_many<I>(&self, keys: I) -> impl Iterator<Item = bool>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        self.map.get_many(keys).map(|found| found.is_some())
    }

    /// The position of `key` in the input, from 0. Always `None` unless the image is ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        self.map.get_index_of(key)
    }

    /// The key at a position in the input. Always `None` unless the image is ordered.
    pub fn get_index(&self, position: usize) -> Option<K::Ref<'_>> {
        Some(self.map.get_index(position)?.0)
    }

    /// Every key: in input order if the image is ordered.
    pub fn iter(&self) -> iter::Keys<'_, K> {
        self.map.keys()
    }

    /// Checks the whole image.
    ///
    /// # Errors
    ///
    /// As [`Image::verify`].
    pub fn verify(&self) -> Result<(), Error> {
        self.map.verify()
    }
}

impl<K: ?Sized, D> Set<K, D> {
    /// The number of keys.
    pub const fn len(&self) -> usize {
        self.map.len()
    }

    /// Whether there are no keys.
    pub const fn is_empty(&self) -> bool {
        self.map.is_empty()
    }

    /// The image beneath, for its properties and statistics.
    pub const fn image(&self) -> &Image<D> {
        self.map.image()
    }
}

impl<K: Key + ?Sized, D> TryFrom<Image<D>> for Set<K, D> {
    type Error = Error;

    fn try_from(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: image.try_into()? })
    }
}

impl<'a, K: Key + ?Sized, D: AsRef<[u8]>> IntoIterator for &'a Set<K, D> {
    type Item = K::Ref<'a>;
    type IntoIter = iter::Keys<'a, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: ?Sized, D: Clone> Clone for Set<K, D> {
    fn clone(&self) -> Self {
        Self { map: self.map.clone() }
    }
}

impl<K: Key + ?Sized, D: AsRef<[u8]>> fmt::Debug for Set<K, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}
