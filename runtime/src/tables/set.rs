//! [`Set`], the typed view of an image that has only keys.

use core::borrow::Borrow;
use core::fmt;

use super::image::Image;
use super::iter;
use super::map::Map;
use super::stable::StableBytes;
use crate::error::Error;
use crate::items::item::Key;
use crate::lookup::tuple::StoredKey;

/// A read-only set of `K`, in which every lookup takes constant time in the worst case.
///
/// Like [`Map`], it reads an image in place, and `D` is the type that holds the bytes.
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
    /// Creates a set from the image in `data`, without copying it. The bytes may have any
    /// alignment. This takes constant time, because only the header is read.
    ///
    /// # Errors
    ///
    /// As [`Map::from_bytes`].
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Self::from_image(Image::from_bytes(data)?)
    }

    pub(crate) fn from_image(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: Map::from_image(image)? })
    }

    /// Returns whether `key` is in the set. A lookup compares at most one key, and never allocates.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_keys(["The", "of"]).ignore_case(fks::Case::Ascii);
    /// # let stop_words = fks::Set::<str, _>::from_bytes(table.to_bytes()?)?;
    /// assert!(stop_words.contains("of") && !stop_words.contains("zebra"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn contains(&self, key: &K) -> bool {
        self.map.contains_key(key)
    }

    /// Returns the key as it is stored, or `None` if it is not in the set. If the set ignores case,
    /// the stored key has its original spelling.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_keys(["The", "of"]).ignore_case(fks::Case::Ascii);
    /// # let stop_words = fks::Set::<str, _>::from_bytes(table.to_bytes()?)?;
    /// assert_eq!(stop_words.get("THE"), Some("The"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, key: &K) -> Option<K::Ref<'_>> {
        Some(self.map.get_key_value(key)?.0)
    }

    /// The same as [`get`](Self::get), under the name that phf uses.
    pub fn get_key(&self, key: &K) -> Option<K::Ref<'_>> {
        self.get(key)
    }

    /// Returns whether `other` contains every key of this set.
    ///
    /// ```
    /// # use fks_compiler::Table;
    /// let set = |keys: &[u8]| fks::Set::<u8, _>::from_bytes(Table::from_keys(keys).to_bytes().unwrap());
    /// let (odd, all, even) = (set(&[1, 3])?, set(&[1, 2, 3])?, set(&[2])?);
    /// assert!(odd.is_subset(&all) && all.is_superset(&even) && odd.is_disjoint(&even));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn is_subset(&self, other: &Set<K, impl AsRef<[u8]>>) -> bool {
        self.are_in(other).all(|is_there| is_there)
    }

    /// Returns whether this set contains every key of `other`.
    pub fn is_superset(&self, other: &Set<K, impl AsRef<[u8]>>) -> bool {
        other.is_subset(self)
    }

    /// Returns whether neither set contains a key of the other.
    pub fn is_disjoint(&self, other: &Set<K, impl AsRef<[u8]>>) -> bool {
        // If only one set ignores case, it can contain a key of the other, and not the other way round.
        let have_one_folding = self.image().case() == other.image().case();
        self.are_in(other).all(|is_there| !is_there)
            && (have_one_folding || other.are_in(self).all(|is_there| !is_there))
    }

    /// For each key of this set, whether `other` contains it.
    fn are_in(&self, other: &Set<K, impl AsRef<[u8]>>) -> impl Iterator<Item = bool> {
        let (origin, view) = (self.image().view(), other.image().view());
        self.image()
            .iter()
            .map(move |(bytes, _)| StoredKey { origin, bytes }.find_in(view).is_some())
    }

    /// Tests each of `keys`, and yields the results in the same order. On a large set this is
    /// several times faster than a loop, as [`Map::get_many`] explains.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_keys(["The", "of"]).ignore_case(fks::Case::Ascii);
    /// # let stop_words = fks::Set::<str, _>::from_bytes(table.to_bytes()?)?;
    /// assert!(stop_words.contains_many(["of", "zebra"]).eq([true, false]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn contains_many<I>(&self, keys: I) -> impl Iterator<Item = bool>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        self.map.get_many(keys).map(|found| found.is_some())
    }

    /// Returns the position of `key` in the input, counted from 0. Returns `None` if the key is
    /// absent, or if the image was not built as ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        self.map.get_index_of(key)
    }

    /// Returns the key at a position in the input, counted from 0. Returns `None` if the position
    /// is too large, or if the image was not built as ordered.
    pub fn get_index(&self, position: usize) -> Option<K::Ref<'_>> {
        Some(self.map.get_index(position)?.0)
    }

    /// Iterates over all keys. The order is that of the input if the image was built as ordered,
    /// and is otherwise arbitrary.
    pub fn iter(&self) -> iter::Keys<'_, K> {
        self.map.keys()
    }

    /// Reads the whole image and checks that it is undamaged. See [`Image::verify`].
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verify(&self) -> Result<(), Error> {
        self.map.verify()
    }
}

impl<K: Key + ?Sized, D: StableBytes> Set<K, D> {
    /// [Verifies](Self::verify) the image, and remembers that. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { map: self.map.verified()? })
    }
}

impl<K: ?Sized, D> Set<K, D> {
    /// Returns the number of keys.
    pub const fn len(&self) -> usize {
        self.map.len()
    }

    /// Returns whether the set has no keys.
    pub const fn is_empty(&self) -> bool {
        self.map.is_empty()
    }

    /// Returns the underlying image, which has the properties and statistics of the table.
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
