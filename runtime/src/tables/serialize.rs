//! Serializing a table with serde: a map as a map, and a set or a list as a sequence.

use serde::{Serialize, Serializer};

use super::expr_map::ExprMap;
use super::map::Map;
use super::set::Set;
use crate::items::item::{Key, Value};
use crate::items::list::ListRef;

impl<K: Key + ?Sized, V: Value + ?Sized, D: AsRef<[u8]>> Serialize for Map<K, V, D>
where
    for<'a> K::Ref<'a>: Serialize,
    for<'a> V::Ref<'a>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

impl<K: Key + ?Sized, T: Serialize> Serialize for ExprMap<K, T>
where
    for<'a> K::Ref<'a>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

impl<K: Key + ?Sized, D: AsRef<[u8]>> Serialize for Set<K, D>
where
    for<'a> K::Ref<'a>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<'a, V: Value + ?Sized> Serialize for ListRef<'a, V>
where
    V::Ref<'a>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}
