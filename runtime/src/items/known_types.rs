//! The types of an image, as either a typed map or an untyped image knows them.

use core::marker::PhantomData;

use fks_format::rust_type::RustType;
use fks_format::signature::{Described, Signature, Signatures};
use fks_format::{Type, Types, types};

use super::item::{Key, Value};
use crate::lookup::routine::{get_tagged, get_typed};
use crate::opened::plan::Plan;
use crate::opened::view::View;

/// A source of an image's [`Types`]. For a typed map they are constants, so code that is generic
/// over this trait is specialised for the map's types. An untyped image reads them from its header.
pub(crate) trait KnownTypes: Copy {
    const USUAL: UsualLayouts;

    fn get(self, view: View<'_>) -> Types;

    /// Looks up a `key` of a Rust type, as [`get_with`](Self::get_with) does.
    #[inline(always)]
    fn get_by<'a, T>(
        self,
        view: View<'a>,
        key: &(impl Key + ?Sized),
        decode: impl Fn(&'a [u8]) -> Option<T> + Copy,
    ) -> Option<T> {
        key.find_value(
            view,
            #[inline(always)]
            |key| self.get_with(view, key, decode),
            decode,
        )
    }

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
    const USUAL: UsualLayouts = UsualLayouts { dense: true, regions: true, keyless: true };

    #[inline(always)]
    fn get(self, _: View<'_>) -> Types {
        self
    }
}

/// The layouts that a large image can have by default, given the types of its keys and values. Any image
/// with keys can also have regions: if it is old, if its user chose that, or if the dense search failed.
pub(crate) struct UsualLayouts {
    pub dense: bool,
    pub regions: bool,
    pub keyless: bool,
}

/// Whether an image stores its keys, or only a tag for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keys {
    Stored,
    Tagged,
}

impl Keys {
    #[inline]
    const fn of(plan: &Plan) -> Self {
        if plan.tag_bits.is_some() { Self::Tagged } else { Self::Stored }
    }

    /// Checks that the image with this `plan` is of this kind. An error is the fault and its remedy.
    #[inline]
    pub const fn check(self, plan: &Plan) -> Result<(), (&'static str, &'static str)> {
        const KEYLESS: &str = "the image is keyless, so it can accept a key that is absent";
        const EXACT: &str = "the image has its keys, and was opened as a keyless one";
        Err(match (self, Self::of(plan), plan.types.value) {
            (Self::Stored, Self::Stored, _) | (Self::Tagged, Self::Tagged, _) => return Ok(()),
            (_, Self::Tagged, Type::Unit) => (KEYLESS, "open it as an `fks::KeylessSet`"),
            (_, Self::Tagged, _) => (KEYLESS, "open it as an `fks::KeylessMap`"),
            (_, Self::Stored, Type::Unit) => (EXACT, "open it as an `fks::Set`"),
            (_, Self::Stored, _) => (EXACT, "open it as an `fks::Map`"),
        })
    }
}

/// Types that are known at compile time. They are covariant, so a table of `(&'static str, u8)` can
/// be asked for a key with a shorter lifetime.
pub(crate) struct Typed<K: ?Sized, V: ?Sized>(Mention<K>, Mention<V>);

type Mention<T> = PhantomData<fn() -> *const T>;

impl<K: Key + ?Sized, V: Value + ?Sized> Typed<K, V> {
    pub const NEW: Self = Self(PhantomData, PhantomData);

    pub const TYPES: Types =
        Types { key: K::DESCRIPTION.stored_as_key(), value: V::TYPE, element: V::ELEMENT };

    pub const DESCRIBED: Described = Described(
        Self::TYPES,
        Signatures { key: K::DESCRIPTION.signature(), value: V::DESCRIPTION.signature() },
    );

    /// Whether the values or their elements are tuples. A small one reads both an integer and a record,
    /// so the type that is stored is not a constant.
    const HAS_TUPLES: bool = matches!(V::DESCRIPTION, RustType::Tuple(_));

    /// Whether each value is one tuple, and not a list of them.
    const IS_RECORD: bool = Self::HAS_TUPLES && V::ELEMENT.is_none();

    /// Whether the image that has this `plan` can be read as these types.
    pub const fn can_read(self, plan: &Plan) -> bool {
        let (Described(types, own), stored) = (Self::DESCRIBED, plan.types);
        let has_same_key_type = reads(types.key, stored.key);
        let has_same_value_type = types.element.is_some() == stored.element.is_some()
            && (reads(types.item(), stored.item())
                || Self::HAS_TUPLES && plan.signatures.value.len > 0);
        has_same_key_type
            && has_same_value_type
            && has_fields(K::DESCRIPTION, &own.key, &plan.signatures.key)
            && has_fields(V::DESCRIPTION, &own.value, &plan.signatures.value)
    }
}

const fn reads(wanted: Type, stored: Type) -> bool {
    wanted as u8 == types::without_notation(stored) as u8
        || matches!((wanted, stored), (Type::Bytes, Type::Str))
}

/// Whether the type `wanted`, which has the signature `own`, has the fields that an image has.
const fn has_fields(wanted: RustType, own: &Signature, stored: &Signature) -> bool {
    // A packed tuple stores an array with no length before it, so it cannot read a field of bytes,
    // which has a length.
    stored.len == 0 || own.holds(stored) && !(wanted.is_packed() && wanted.shape().varying > 0)
}

impl<K: Key + ?Sized, V: Value + ?Sized> KnownTypes for Typed<K, V> {
    const USUAL: UsualLayouts = UsualLayouts {
        dense: V::TYPE.width().is_some() || Self::IS_RECORD,
        regions: V::TYPE.width().is_none(),
        keyless: false,
    };

    #[inline(always)]
    fn get(self, view: View<'_>) -> Types {
        if const { Self::HAS_TUPLES } {
            Types { key: Self::TYPES.key, ..view.plan.types }
        } else {
            Self::TYPES
        }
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
        let value = const { if Self::IS_RECORD { Type::Record } else { V::TYPE } };
        get_typed(view, key, Types { value, ..Self::TYPES }, decode)
    }
}

/// The types of a keyless table that are known at compile time.
#[derive(Clone, Copy)]
pub(crate) struct Tagged<T>(pub T);

impl<T: KnownTypes> KnownTypes for Tagged<T> {
    const USUAL: UsualLayouts = UsualLayouts { dense: false, regions: false, keyless: true };

    #[inline(always)]
    fn get(self, view: View<'_>) -> Types {
        self.0.get(view)
    }

    #[inline(always)]
    fn get_with<'a, R>(
        self,
        view: View<'a>,
        key: &[u8],
        decode: impl FnOnce(&'a [u8]) -> Option<R>,
    ) -> Option<R> {
        if const { cfg!(debug_assertions) } {
            return decode(view.get(key)?);
        }
        decode(get_tagged(view, key, self.get(view))?)
    }
}

impl<K: ?Sized, V: ?Sized> Clone for Typed<K, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: ?Sized, V: ?Sized> Copy for Typed<K, V> {}
