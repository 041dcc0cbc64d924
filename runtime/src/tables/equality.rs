//! Comparing tables by their entries.
//!
//! Two tables are equal if they have the same keys, spelled in the same way, with equal values. Their
//! order, their layout, their seed and their case folding do not matter.

use super::expr_map::ExprMap;
use super::image::Image;
use super::map::Map;
use super::set::Set;
use crate::items::item::{Decode, Key, Value};
use crate::items::list::ListRef;
use crate::lookup::tuple::StoredKey;

/// Whether the images have the same keys, and `are_equal` accepts the two stored values of each.
fn same_entries<'a>(
    one: &'a Image<impl AsRef<[u8]>>,
    other: &'a Image<impl AsRef<[u8]>>,
    are_equal: impl Fn(&'a [u8], &'a [u8]) -> bool,
) -> bool {
    let is_in_other = |&(bytes, value): &(&'a [u8], &'a [u8])| {
        let (key, origin) = (StoredKey { origin: one.view(), bytes }, other.view());
        key.find_in(origin).is_some_and(|theirs| {
            key.equals(StoredKey { origin, bytes: theirs.key }) && are_equal(value, theirs.value)
        })
    };
    one.len() == other.len() && one.iter().take_while(is_in_other).count() == one.len()
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>, E: AsRef<[u8]>> PartialEq<Map<K, V, E>>
    for Map<K, V, D>
where
    for<'a> V::Ref<'a>: PartialEq,
{
    fn eq(&self, other: &Map<K, V, E>) -> bool {
        same_entries(&self.image, &other.image, |mine, theirs| {
            V::decode(mine, self.image.view()) == V::decode(theirs, other.image.view())
        })
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> Eq for Map<K, V, D> where
    for<'a> V::Ref<'a>: Eq
{
}

impl<K: Key + ?Sized, D: AsRef<[u8]>, E: AsRef<[u8]>> PartialEq<Set<K, E>> for Set<K, D> {
    fn eq(&self, other: &Set<K, E>) -> bool {
        self.map == other.map
    }
}

impl<K: Key + ?Sized, D: AsRef<[u8]>> Eq for Set<K, D> {}

impl<K: Key + ?Sized, T: PartialEq> PartialEq for ExprMap<K, T> {
    fn eq(&self, other: &Self) -> bool {
        let value =
            |map: &Self, index| map.values.get(u32::decode(index, map.image().view())? as usize);
        same_entries(self.image(), other.image(), |mine, theirs| {
            value(self, mine) == value(other, theirs)
        })
    }
}

impl<K: Key + ?Sized, T: Eq> Eq for ExprMap<K, T> {}

impl<'a, V: Value + ?Sized> PartialEq for ListRef<'a, V>
where
    V::Ref<'a>: PartialEq,
{
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<'a, V: Value + ?Sized> Eq for ListRef<'a, V> where V::Ref<'a>: Eq {}
