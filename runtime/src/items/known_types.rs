//! The types of an image, as either a typed map or an untyped image knows them.

use core::marker::PhantomData;

use fks_format::{Type, Types};

use super::item::{Key, Value};
use crate::lookup::routine::get_typed;
use crate::opened::view::View;

/// A source of an image's [`Types`]. For a typed map they are constants, so code that is generic
/// over this trait is specialised for the map's types. An untyped image reads them from its header.
pub(crate) trait KnownTypes: Copy {
    fn get(self) -> Types;

    /// Looks `key` up in the fastest way that these types allow, and passes its value to `decode`.
    #[inline(always)]
    fn get_with<'a, T>(
        self,
        view: View<'a>,
        key: &[u8],
        decode: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Option<T> {
        decode(view.get(key)?)
    }
}

impl KnownTypes for Types {
    #[inline(always)]
    fn get(self) -> Types {
        self
    }
}

/// Types that are known at compile time.
pub(crate) struct Typed<K: ?Sized, V: ?Sized>(PhantomData<fn(&K, &V)>);

impl<K: Key + ?Sized, V: Value + ?Sized> Typed<K, V> {
    pub const NEW: Self = Self(PhantomData);

    pub const TYPES: Types = Types { key: K::TYPE, value: V::TYPE, element: V::ELEMENT };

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
    fn get_with<'a, T>(
        self,
        view: View<'a>,
        key: &[u8],
        decode: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Option<T> {
        // In a debug build, inlining would only make every `static` larger.
        if const { cfg!(debug_assertions) } {
            return decode(view.get(key)?);
        }
        get_typed(view, key, Self::TYPES, decode)
    }
}

impl<K: ?Sized, V: ?Sized> Clone for Typed<K, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: ?Sized, V: ?Sized> Copy for Typed<K, V> {}
