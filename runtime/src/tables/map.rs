//! [`Map`], the typed view of an image that has keys and values.

use core::borrow::Borrow;
use core::fmt;

use fks_format::region::Record;
use fks_format::rust_type::RustType;
use fks_format::signature::Described;

use super::batch::Batch;
use super::image::Image;
use super::iter;
use super::stable::StableBytes;
use crate::error::{Cause, Error};
use crate::items::item::{Key, Like, Value};
use crate::items::known_types::{Keys, KnownTypes, Typed};
use crate::lookup::reader;
use crate::opened::view::View;

/// A read-only map from `K` to `V`, in which every lookup takes constant time in the worst case.
///
/// The map reads an image in place. `D` is the type that holds the bytes of the image, such as
/// `&[u8]`, `Vec<u8>` or a `Mapping`.
///
/// Lookups return `str` and `[u8]` as references into the image, and numbers by value.
///
/// ```
/// # let image = fks_compiler::Table::from_entries([(404_u32, "Not Found")]).to_bytes()?;
/// let reasons = fks::Map::<u32, str, _>::from_bytes(image)?;
/// assert_eq!(reasons.get(&404), Some("Not Found"));
/// for (code, reason) in &reasons {
///     println!("{code} {reason}");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[repr(transparent)]
pub struct Map<K: ?Sized, V: ?Sized, D = &'static [u8]> {
    pub(crate) image: Image<D>,
    pub(crate) types: Typed<K, V>,
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> Map<K, V, D> {
    /// Creates a map from the image in `data`, without copying it. The bytes may have any
    /// alignment.
    ///
    /// This takes constant time, because only the header is read. Call [`verify`](Self::verify) to
    /// check the rest.
    ///
    /// ```
    /// let image = fks_compiler::Table::from_entries([("ant", 6_u8)]).to_bytes()?;
    /// assert!(fks::Map::<str, u8, _>::from_bytes(&image).is_ok());
    /// assert!(fks::Map::<str, u32, _>::from_bytes(&image).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Image::from_bytes`], or if the image's types are not `K` and `V`. As an exception, a
    /// stored `str` can also be opened as `[u8]`. A keyless image needs a [`KeylessMap`](crate::KeylessMap).
    ///
    /// On a 32-bit target, types with a `usize` or an `isize` make this read every entry, and fail if
    /// one does not fit.
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Self::from_image(Image::from_bytes(data)?)
    }

    /// Returns the value of `key`, or `None` if the key is not in the map.
    ///
    /// A lookup reads one bucket and one cell, and compares at most one key, whether or not the key
    /// is present. It never allocates.
    ///
    /// `Q` is `K`. It is named apart only so that the strings in a tuple can have any lifetime.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]);
    /// # let legs = fks::Map::<str, u8, _>::from_bytes(table.ordered().to_bytes()?)?;
    /// assert_eq!(legs.get("spider"), Some(8));
    /// assert_eq!(legs.get("snake"), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn get<Q>(&self, key: &Q) -> Option<V::Ref<'_>>
    where
        K: Like<Q>,
        Q: Key + Like<K> + ?Sized,
    {
        let view = self.image.view();
        self.types.get_by(view, key, |value| V::decode(value, view))
    }

    /// Returns the key as it is stored together with its value, or `None` if the key is not in the
    /// map. If the map ignores case, the stored key has its original spelling.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_entries([("He", 2_u8)]).ignore_case(fks::Case::Ascii);
    /// # let elements = fks::Map::<str, u8, _>::from_bytes(table.to_bytes()?)?;
    /// assert_eq!(elements.get_key_value("HE"), Some(("He", 2)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_key_value(&self, key: &K) -> Option<(K::Ref<'_>, V::Ref<'_>)> {
        let view = self.image.view();
        Self::decode(key.encode(view, |key| reader::find(view, key))?, view)
    }

    /// Returns the key as it is stored, or `None` if it is not in the map.
    pub fn get_key(&self, key: &K) -> Option<K::Ref<'_>> {
        Some(self.get_key_value(key)?.0)
    }

    /// The same as [`get_key_value`](Self::get_key_value), under the name that phf uses.
    pub fn get_entry(&self, key: &K) -> Option<(K::Ref<'_>, V::Ref<'_>)> {
        self.get_key_value(key)
    }

    /// Returns whether `key` is in the map. The value is not decoded.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]);
    /// # let legs = fks::Map::<str, u8, _>::from_bytes(table.ordered().to_bytes()?)?;
    /// assert!(legs.contains_key("ant") && !legs.contains_key("snake"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn contains_key(&self, key: &K) -> bool {
        self.types.get_by(self.image.view(), key, Some).is_some()
    }

    /// Looks up each of `keys`, and yields the results in the same order.
    ///
    /// On a table that is larger than the cache, this is several times faster than a loop over
    /// [`get`](Self::get), because it reads up to 33 keys ahead and overlaps their cache misses. On
    /// a small table it is simply that loop.
    ///
    /// ```
    /// # let image = fks_compiler::Table::from_entries([("ant", 3_u32), ("bee", 4)]).to_bytes()?;
    /// # let ranks = fks::Map::<str, u32, _>::from_bytes(image)?;
    /// let total: u32 = ranks.get_many("ant or bee".split(' ')).flatten().sum();
    /// assert_eq!(total, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<V::Ref<'_>>>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        Batch::<K, V, _, _>::new(self.image.view(), self.types, keys.into_iter())
    }

    /// Returns the position of `key` in the input, counted from 0. Returns `None` if the key is
    /// absent, or if the image was not built as ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        let view = self.image.view();
        key.encode(view, |key| reader::position_of(view, key))
    }

    /// Returns the entry at a position in the input, counted from 0. Returns `None` if the position
    /// is too large, or if the image was not built as ordered.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_entries([("one", 'i' as u8), ("five", b'v')]);
    /// # let numerals = fks::Map::<str, u8, _>::from_bytes(table.ordered().to_bytes()?)?;
    /// assert_eq!(numerals.get_index(1), Some(("five", b'v')));
    /// assert_eq!(numerals.get_index_of("five"), Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn get_index(&self, position: usize) -> Option<(K::Ref<'_>, V::Ref<'_>)> {
        let view = self.image.view();
        Self::decode(reader::record_at(view, position)?, view)
    }

    /// Iterates over all keys and their values. The order is that of the input if the image was
    /// built as ordered, and is otherwise arbitrary.
    ///
    /// ```
    /// # let table = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]);
    /// # let legs = fks::Map::<str, u8, _>::from_bytes(table.ordered().to_bytes()?)?;
    /// assert!(legs.iter().eq([("ant", 6), ("spider", 8)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn iter(&self) -> iter::Entries<'_, K, V> {
        iter::Entries::new(self.image.view())
    }

    /// The same as [`iter`](Self::iter), under the name that phf uses.
    pub fn entries(&self) -> iter::Entries<'_, K, V> {
        self.iter()
    }

    /// Iterates over all keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> iter::Keys<'_, K> {
        iter::Keys::new(self.image.view())
    }

    /// Iterates over all values, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> iter::Values<'_, V> {
        iter::Values::new(self.image.view())
    }

    /// Reads the whole image and checks that it is undamaged. See [`Image::verify`].
    ///
    /// # Errors
    ///
    /// If the image is damaged, or has an entry that does not fit an array or a tuple among its types.
    pub fn verify(&self) -> Result<(), Error> {
        self.image.verify()?;
        self.check_entries()
    }

    pub(crate) fn from_image(image: Image<D>) -> Result<Self, Error> {
        Self::with_keys(image, Keys::Stored)
    }

    /// Gives `image` these types. On a target whose `usize` is narrow, it checks that every one fits.
    pub(crate) fn with_keys(image: Image<D>, keys: Keys) -> Result<Self, Error> {
        if let Err(error) = Self::check_types(&image, keys) {
            return Err(error.with_names(image.schema()));
        }
        let map = Self { image, types: Typed::NEW };
        if Self::HAS_NARROW_INTEGERS {
            map.check_entries()?;
        }
        Ok(map)
    }

    /// Checks that every entry fits the Rust types, where those are narrower than the stored types.
    pub(crate) fn check_entries(&self) -> Result<(), Error> {
        let (view, [checks_keys, checks_values]) = (
            self.image.view(),
            [K::DESCRIPTION, V::DESCRIPTION].map(|own| !matches!(own, RustType::Stored(_))),
        );
        if checks_keys && self.image.iter().any(|(key, _)| K::decode_key(key, view).is_none()) {
            return Err(Cause::Misfit(K::DESCRIPTION).into());
        }
        if checks_values && !self.image.stored_values().all(|value| V::fits(value, view)) {
            return Err(Cause::Misfit(V::DESCRIPTION).into());
        }
        Ok(())
    }

    #[inline]
    fn decode<'a>(record: Record<'a>, view: View<'a>) -> Option<(K::Ref<'a>, V::Ref<'a>)> {
        K::decode_key(record.key, view).zip(V::decode(record.value, view))
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: StableBytes> Map<K, V, D> {
    /// [Verifies](Self::verify) the image and remembers the result, as `read` does.
    ///
    /// A map that is not verified checks that a `str` is UTF-8 each time that it returns one. A
    /// verified map skips that check, so a lookup costs the same for a value of any length.
    ///
    /// ```
    /// # let image = fks_compiler::Table::from_entries([("cat", "кіт")]).to_bytes()?;
    /// let ukrainian = fks::Map::<str, str, _>::from_bytes(&image[..])?.verified()?;
    /// assert_eq!(ukrainian.get("cat"), Some("кіт"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        let map = Self { image: self.image.verified()?, types: self.types };
        map.check_entries().map(|()| map)
    }
}

impl<K: ?Sized, V: ?Sized, D> Map<K, V, D> {
    /// Returns the number of keys.
    pub const fn len(&self) -> usize {
        self.image.len()
    }

    /// Returns whether the map has no keys.
    pub const fn is_empty(&self) -> bool {
        self.image.is_empty()
    }

    /// Returns the underlying image, which has the properties and statistics of the table.
    pub const fn image(&self) -> &Image<D> {
        &self.image
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D> TryFrom<Image<D>> for Map<K, V, D> {
    type Error = Error;

    fn try_from(image: Image<D>) -> Result<Self, Error> {
        Self::unread(image, Keys::Stored)
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D> Map<K, V, D> {
    /// Whether the types have a `usize` or an `isize` that cannot hold every stored number.
    const HAS_NARROW_INTEGERS: bool = usize::BITS < 64
        && (K::DESCRIPTION.depends_on_target() || V::DESCRIPTION.depends_on_target());

    /// Gives `image` these types, unless its bytes would have to be read for that.
    pub(crate) fn unread(image: Image<D>, keys: Keys) -> Result<Self, Error> {
        Self::check_types(&image, keys)?;
        if Self::HAS_NARROW_INTEGERS {
            Err(Cause::Unchecked.into())
        } else {
            Ok(Self { image, types: Typed::NEW })
        }
    }

    fn check_types(image: &Image<D>, keys: Keys) -> Result<(), Error> {
        let plan = &image.opened.plan;
        keys.check(plan).map_err(|(fault, help)| Cause::Keys { fault, help })?;
        if Typed::<K, V>::NEW.can_read(plan) {
            return Ok(());
        }
        Err(Cause::Types {
            expected: &Typed::<K, V>::DESCRIBED,
            found: Described(plan.types, plan.signatures),
        }
        .into())
    }
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> IntoIterator for &'a Map<K, V, D> {
    type Item = (K::Ref<'a>, V::Ref<'a>);
    type IntoIter = iter::Entries<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: ?Sized, V: ?Sized, D: Clone> Clone for Map<K, V, D> {
    fn clone(&self) -> Self {
        Self { image: self.image.clone(), types: self.types }
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> fmt::Debug for Map<K, V, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
