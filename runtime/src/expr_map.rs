//! The map whose values are Rust expressions.

use core::borrow::Borrow;
use core::fmt;

use crate::{Image, Key, Map, iter};

/// An embedded map from `K` to values that the Rust compiler evaluates, such as enum variants,
/// structs and function pointers. `Table::expressions` in `fks-compiler` generates one.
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
    // `fks_macros::map!` names the fields, for only that lets its values be any constants.
    #[doc(hidden)]
    pub indices: Map<K, u32>,
    #[doc(hidden)]
    pub values: &'static [T],
}

impl<K: Key + ?Sized, T> ExprMap<K, T> {
    /// The value of `key`.
    #[inline(always)]
    pub fn get(&self, key: &K) -> Option<&'static T> {
        self.value(self.indices.get(key)?)
    }

    /// The key as it is stored, which may differ in case, and its value.
    pub fn get_key_value(&self, key: &K) -> Option<(K::Ref<'_>, &'static T)> {
        self.entry(self.indices.get_key_value(key)?)
    }

    /// Whether `key` is in the map.
    #[inline(always)]
    pub fn contains_key(&self, key: &K) -> bool {
        self.indices.contains_key(key)
    }

    /// The value of each of `keys`, in order. See [`Map::get_many`].
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<&'static T>>
    where
        I: IntoIterator<Item: Borrow<K>>,
    {
        self.indices.get_many(keys).map(|index| self.value(index?))
    }

    /// The position of `key` in the input, from 0. Always `None` unless the table is ordered.
    pub fn get_index_of(&self, key: &K) -> Option<usize> {
        self.indices.get_index_of(key)
    }

    /// The entry at a position in the input. Always `None` unless the table is ordered.
    pub fn get_index(&self, position: usize) -> Option<(K::Ref<'_>, &'static T)> {
        self.entry(self.indices.get_index(position)?)
    }

    /// Every key and its value: in input order if the table is ordered.
    pub fn iter(&self) -> iter::ExprEntries<'_, K, T> {
        iter::ExprEntries { indices: self.indices.iter(), values: self.values }
    }

    /// Every key, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> iter::Keys<'_, K> {
        self.indices.keys()
    }

    /// The value of every key, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &'static T> + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// The number of keys.
    pub const fn len(&self) -> usize {
        self.indices.len()
    }

    /// Whether there are no keys.
    pub const fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// The image that maps keys to indices, for its properties and statistics.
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

impl<K: Key + ?Sized, T: fmt::Debug> fmt::Debug for ExprMap<K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
