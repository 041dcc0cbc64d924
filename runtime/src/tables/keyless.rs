//! [`KeylessMap`] and [`KeylessSet`], the typed views of an image that has tags in place of its keys.

use core::borrow::Borrow;
use core::fmt;

use super::batch::Batch;
use super::image::Image;
use super::map::Map;
use super::stable::StableBytes;
use crate::error::Error;
use crate::items::item::{Key, Like, Value};
use crate::items::known_types::{Keys, KnownTypes, Tagged};

/// A read-only map that does not store its keys, and so can accept a key that is absent.
///
/// A key that was stored is always found, with its own value. An absent key is accepted with a
/// probability of one in 2 to the power of [`tag_bits`](Self::tag_bits), and then gives the value of some
/// other key. In all else it is like [`Map`], but it cannot be iterated.
///
/// ```
/// let image = fks_compiler::Table::from_entries([("hunter2", 17_043_u32)]).keyless(32).to_bytes()?;
/// let breaches = fks::KeylessMap::<str, u32, _>::from_bytes(image)?;
/// assert_eq!(breaches.get("hunter2"), Some(17_043));
/// assert_eq!(breaches.get("correct horse"), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[repr(transparent)]
pub struct KeylessMap<K: ?Sized, V: ?Sized, D = &'static [u8]> {
    /// Only its checks are used, and never its lookups.
    pub(crate) map: Map<K, V, D>,
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> KeylessMap<K, V, D> {
    /// Creates a map from the keyless image in `data`, without copying it.
    ///
    /// # Errors
    ///
    /// As [`Map::from_bytes`], or if the image has its keys.
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Self::from_image(Image::from_bytes(data)?)
    }

    pub(crate) fn from_image(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: Map::with_keys(image, Keys::Tagged)? })
    }

    /// Returns the value of `key`. `None` means that the key is certainly absent.
    ///
    /// A lookup reads one bucket and one cell, and never allocates. `Q` is `K`, as in [`Map::get`].
    #[inline(always)]
    pub fn get<Q>(&self, key: &Q) -> Option<V::Ref<'_>>
    where
        K: Like<Q>,
        Q: Key + Like<K> + ?Sized,
    {
        let view = self.image().view();
        Tagged(self.map.types).get_by(view, key, |value| V::decode(value, view))
    }

    /// Returns whether `key` may be in the map. With tags of 0 bits, every key may be.
    #[inline(always)]
    pub fn contains_key(&self, key: &K) -> bool {
        Tagged(self.map.types).get_by(self.image().view(), key, Some).is_some()
    }

    /// Looks up each of `keys`, and yields the results in the same order. See [`Map::get_many`].
    #[inline]
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<V::Ref<'_>>>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        Batch::<K, V, _, _>::new(self.image().view(), Tagged(self.map.types), keys.into_iter())
    }

    /// Reads the whole image and checks that it is undamaged. See [`Image::verify`].
    ///
    /// # Errors
    ///
    /// As [`Map::verify`].
    pub fn verify(&self) -> Result<(), Error> {
        self.map.verify()
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: StableBytes> KeylessMap<K, V, D> {
    /// [Verifies](Self::verify) the image, and remembers that. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { map: self.map.verified()? })
    }
}

impl<K: ?Sized, V: ?Sized, D> KeylessMap<K, V, D> {
    /// Returns the underlying image, which has the properties and statistics of the table.
    pub const fn image(&self) -> &Image<D> {
        self.map.image()
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D> TryFrom<Image<D>> for KeylessMap<K, V, D> {
    type Error = Error;

    fn try_from(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: Map::unread(image, Keys::Tagged)? })
    }
}

/// A read-only set that does not store its keys, and so can accept a key that is absent.
///
/// It does the job of a Bloom filter. A key that was stored is always found, and an absent key is
/// accepted with a probability of one in 2 to the power of [`tag_bits`](Self::tag_bits).
///
/// ```
/// let image = fks_compiler::Table::from_keys(["https://example.org/"]).keyless(16).to_bytes()?;
/// let seen = fks::KeylessSet::<str, _>::from_bytes(image)?;
/// assert!(seen.contains("https://example.org/") && !seen.contains("https://example.net/"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct KeylessSet<K: ?Sized, D = &'static [u8]> {
    pub(crate) map: KeylessMap<K, (), D>,
}

impl<K: Key + ?Sized, D: AsRef<[u8]>> KeylessSet<K, D> {
    /// Creates a set from the keyless image in `data`, without copying it.
    ///
    /// # Errors
    ///
    /// As [`KeylessMap::from_bytes`].
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        Self::from_image(Image::from_bytes(data)?)
    }

    pub(crate) fn from_image(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: KeylessMap::from_image(image)? })
    }

    /// Returns whether `key` may be in the set. `false` means that it is certainly absent.
    #[inline(always)]
    pub fn contains(&self, key: &K) -> bool {
        self.map.contains_key(key)
    }

    /// Tests each of `keys`, and yields the results in the same order. See [`Map::get_many`].
    #[inline]
    pub fn contains_many<I>(&self, keys: I) -> impl Iterator<Item = bool>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        self.map.get_many(keys).map(|found| found.is_some())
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

impl<K: Key + ?Sized, D: StableBytes> KeylessSet<K, D> {
    /// [Verifies](Self::verify) the image, and remembers that.
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { map: self.map.verified()? })
    }
}

impl<K: ?Sized, D> KeylessSet<K, D> {
    /// Returns the underlying image, which has the properties and statistics of the table.
    pub const fn image(&self) -> &Image<D> {
        self.map.image()
    }
}

impl<K: Key + ?Sized, D> TryFrom<Image<D>> for KeylessSet<K, D> {
    type Error = Error;

    fn try_from(image: Image<D>) -> Result<Self, Error> {
        Ok(Self { map: image.try_into()? })
    }
}

macro_rules! shared_items {
    ($name:ident<$($item:ident),+>) => {
        impl<$($item: ?Sized,)+ D> $name<$($item,)+ D> {
            /// Returns the number of keys that were stored.
            pub const fn len(&self) -> usize {
                self.image().len()
            }

            /// Returns whether no keys were stored.
            pub const fn is_empty(&self) -> bool {
                self.image().is_empty()
            }

            /// Returns the number of bits in the tag that stands for a key.
            pub const fn tag_bits(&self) -> u32 {
                if let Some(bits) = self.image().tag_bits() { bits } else { 0 }
            }
        }

        impl<$($item: ?Sized,)+ D: Clone> Clone for $name<$($item,)+ D> {
            fn clone(&self) -> Self {
                Self { map: self.map.clone() }
            }
        }

        impl<$($item: ?Sized,)+ D> fmt::Debug for $name<$($item,)+ D> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut fields = f.debug_struct(stringify!($name));
                fields.field("len", &self.len()).field("tag_bits", &self.tag_bits()).finish_non_exhaustive()
            }
        }
    };
}

shared_items!(KeylessMap<K, V>);
shared_items!(KeylessSet<K>);
