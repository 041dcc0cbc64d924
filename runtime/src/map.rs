//! The typed map.

use core::borrow::Borrow;
use core::fmt;
use core::marker::PhantomData;

use fks_format::region::Record;
use fks_format::{Type, Types};

use crate::batch::Batch;
use crate::error::Cause;
use crate::view::{KnownTypes, View};
use crate::{Error, Image, Key, Value, iter};

/// A read-only map from `K` to `V`, in an image whose bytes `D` holds.
///
/// `str` and `[u8]` come back as references into the image, and numbers by value.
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
    /// Uses the image in `data`, which may have any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// As [`Image::from_bytes`], or if the image's types are not `K` and `V`. Stored `str`s can
    /// also be opened as `[u8]`.
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Image::from_bytes(data)?.try_into()
    }

    /// The value of `key`.
    #[inline(always)]
    pub fn get(&self, key: &K) -> Option<V::Ref<'_>> {
        let view = self.image.view();
        V::decode(self.types.value_of(view, key.encode().as_ref())?, view)
    }

    /// The key as it is stored, which may differ in case, and its value.
    #[inline]
    pub fn get_key_value(&self, key: &K) -> Option<(K::Ref<'_>, V::Ref<'_>)> {
        let view = self.image.view();
        Self::decode(view.find(key.encode().as_ref(), self.types)?, view)
    }

    /// Whether `key` is in the map.
    #[inline(always)]
    pub fn contains_key(&self, key: &K) -> bool {
        self.types.value_of(self.image.view(), key.encode().as_ref()).is_some()
    }

    /// The value of each of `keys`, in order.
    ///
    /// On a table larger than the cache it reads up to 33 keys ahead and overlaps their cache
    /// misses, which is several times faster than a loop over [`get`](Self::get). On a small one
    /// it is that loop.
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

    /// The position of `key` in the input, from 0. Always `None` unless the image is ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        self.image.view().position_of(key.encode().as_ref(), self.types)
    }

    /// The entry at a position in the input. Always `None` unless the image is ordered.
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
        Self::decode(view.record_at(position)?, view)
    }

    /// Every key and its value: in input order if the image is ordered.
    pub fn iter(&self) -> iter::Entries<'_, K, V> {
        iter::Entries::new(self.image.view())
    }

    /// Every key, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> iter::Keys<'_, K> {
        iter::Keys::new(self.image.view())
    }

    /// Every value, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> iter::Values<'_, V> {
        iter::Values::new(self.image.view())
    }

    /// Checks the whole image.
    ///
    /// # Errors
    ///
    /// As [`Image::verify`].
    pub fn verify(&self) -> Result<(), Error> {
        self.image.verify()
    }

    #[inline]
    fn decode<'a>(record: Record<'a>, view: View<'a>) -> Option<(K::Ref<'a>, V::Ref<'a>)> {
        K::decode(record.key, view).zip(V::decode(record.value, view))
    }
}

impl<K: ?Sized, V: ?Sized, D> Map<K, V, D> {
    /// The number of keys.
    pub const fn len(&self) -> usize {
        self.image.len()
    }

    /// Whether there are no keys.
    pub const fn is_empty(&self) -> bool {
        self.image.is_empty()
    }

    /// The image beneath, for its properties and statistics.
    pub const fn image(&self) -> &Image<D> {
        &self.image
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D> TryFrom<Image<D>> for Map<K, V, D> {
    type Error = Error;

    fn try_from(image: Image<D>) -> Result<Self, Error> {
        let (types, found) = (Typed::NEW, image.plan.types);
        if !types.can_read(found) {
            return Err(Cause::Types { expected: types.get(), found }.into());
        }
        Ok(Self { image, types })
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

/// Types that are known at compile time.
pub(crate) struct Typed<K: ?Sized, V: ?Sized>(PhantomData<fn(&K, &V)>);

impl<K: Key + ?Sized, V: Value + ?Sized> Typed<K, V> {
    pub const NEW: Self = Self(PhantomData);

    const TYPES: Types = Types { key: K::TYPE, value: V::TYPE, element: V::ELEMENT };

    /// Whether an image with the `stored` types can be read as these.
    pub const fn can_read(self, stored: Types) -> bool {
        const fn reads(wanted: Type, stored: Type) -> bool {
            wanted as u8 == stored as u8 || matches!((wanted, stored), (Type::Bytes, Type::Str))
        }
        let reads_elements = match (V::ELEMENT, stored.element) {
            (Some(wanted), Some(stored)) => reads(wanted, stored),
            (wanted, stored) => wanted.is_none() && stored.is_none(),
        };
        reads(K::TYPE, stored.key) && reads(V::TYPE, stored.value) && reads_elements
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized> KnownTypes for Typed<K, V> {
    #[inline(always)]
    fn get(self) -> Types {
        Self::TYPES
    }

    #[inline(always)]
    fn value_of<'a>(self, view: View<'a>, key: &[u8]) -> Option<&'a [u8]> {
        if const { K::TYPE.width().is_some() } {
            view.get_integer(key, Self::TYPES)
        } else {
            view.get_string(key)
        }
    }
}

impl<K: ?Sized, V: ?Sized> Clone for Typed<K, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: ?Sized, V: ?Sized> Copy for Typed<K, V> {}
