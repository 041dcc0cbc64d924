//! [`ExprMap`], an embedded map whose values are Rust expressions.

use core::borrow::Borrow;
use core::fmt;
use core::ops::Index;

use super::image::Image;
use super::iter;
use super::map::Map;
use crate::items::item::Key;

/// An embedded map from `K` to values that the Rust compiler evaluates, such as enum variants,
/// structs and function pointers. `fks_macros::map!` makes one, and so does `Table::expressions` in
/// a build script.
///
/// The image maps each key to an index in a static array, which holds each distinct value once.
///
/// ```
/// #[derive(Debug, PartialEq)]
/// enum Token { If, While, Name }
///
/// fn classify(keywords: &fks::ExprMap<str, Token>, word: &str) -> &'static Token {
///     keywords.get(word).unwrap_or(&Token::Name)
/// }
/// # let image = fks_compiler::Table::from_entries([("if", 0_u32), ("while", 1)]).to_bytes()?;
/// # let fingerprint = fks::Image::from_bytes(&image)?.fingerprint();
/// # let keywords = fks::ExprMap::from_static(image.leak(), fingerprint, &[Token::If, Token::While]);
/// assert_eq!(classify(&keywords, "while"), &Token::While);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ExprMap<K: ?Sized, T: 'static> {
    // The code that `fks_macros::map!` generates sets these fields directly. Only a struct
    // expression lets the values refer to the `static` that contains them.
    #[doc(hidden)]
    pub indices: Map<K, u32>,
    #[doc(hidden)]
    pub values: &'static [T],
}

impl<K: Key + ?Sized, T> ExprMap<K, T> {
    /// Returns a reference to the value of `key`, or `None` if the key is not in the map. A lookup
    /// compares at most one key, and never allocates.
    #[inline(always)]
    pub fn get(&self, key: &K) -> Option<&'static T> {
        self.value(self.indices.get(key)?)
    }

    /// Returns the key as it is stored together with its value, or `None` if the key is not in the
    /// map. If the map ignores case, the stored key has its original spelling.
    pub fn get_key_value(&self, key: &K) -> Option<(K::Ref<'_>, &'static T)> {
        self.entry(self.indices.get_key_value(key)?)
    }

    /// Returns the key as it is stored, or `None` if it is not in the map.
    pub fn get_key(&self, key: &K) -> Option<K::Ref<'_>> {
        self.indices.get_key(key)
    }

    /// The same as [`get_key_value`](Self::get_key_value), under the name that phf uses.
    pub fn get_entry(&self, key: &K) -> Option<(K::Ref<'_>, &'static T)> {
        self.get_key_value(key)
    }

    /// Returns whether `key` is in the map.
    #[inline(always)]
    pub fn contains_key(&self, key: &K) -> bool {
        self.indices.contains_key(key)
    }

    /// Looks up each of `keys`, and yields the results in the same order. See [`Map::get_many`].
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<&'static T>>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        self.indices.get_many(keys).map(|index| self.value(index?))
    }

    /// Returns the position of `key` in the input, counted from 0. Returns `None` if the key is
    /// absent, or if the table was not built as ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        self.indices.get_index_of(key)
    }

    /// Returns the entry at a position in the input, counted from 0. Returns `None` if the position
    /// is too large, or if the table was not built as ordered.
    pub fn get_index(&self, position: usize) -> Option<(K::Ref<'_>, &'static T)> {
        self.entry(self.indices.get_index(position)?)
    }

    /// Iterates over all keys and their values. The order is that of the input if the table was
    /// built as ordered, and is otherwise arbitrary.
    pub fn iter(&self) -> iter::ExprEntries<'_, K, T> {
        iter::ExprEntries { indices: self.indices.iter(), values: self.values }
    }

    /// The same as [`iter`](Self::iter), under the name that phf uses.
    pub fn entries(&self) -> iter::ExprEntries<'_, K, T> {
        self.iter()
    }

    /// Iterates over all keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> iter::Keys<'_, K> {
        self.indices.keys()
    }

    /// Iterates over the value of each key, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> iter::ExprValues<'_, T> {
        iter::ExprValues { indices: self.indices.values(), values: self.values }
    }

    /// Returns the number of keys.
    pub const fn len(&self) -> usize {
        self.indices.len()
    }

    /// Returns whether the map has no keys.
    pub const fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// Returns the image that maps keys to indices, which has the properties and statistics of the
    /// table.
    pub const fn image(&self) -> &Image {
        self.indices.image()
    }

    #[inline(always)]
    fn value(&self, index: u32) -> Option<&'static T> {
        self.values.get(index as usize)
    }

    fn entry<R>(&self, (key, index): (R, u32)) -> Option<(R, &'static T)> {
        Some((key, self.value(index)?))
    }
}

impl<'a, K: Key + ?Sized, T> IntoIterator for &'a ExprMap<K, T> {
    type Item = (K::Ref<'a>, &'static T);
    type IntoIter = iter::ExprEntries<'a, K, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Returns the value of a key.
///
/// # Panics
///
/// If the key is not in the map.
impl<K: Key + ?Sized, T> Index<&K> for ExprMap<K, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, key: &K) -> &T {
        self.get(key).expect("the key is not in the map")
    }
}

impl<K: ?Sized, T> Clone for ExprMap<K, T> {
    fn clone(&self) -> Self {
        Self { indices: self.indices.clone(), values: self.values }
    }
}

impl<K: Key + ?Sized, T: fmt::Debug> fmt::Debug for ExprMap<K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
