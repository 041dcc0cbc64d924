//! Iterators over maps, sets and lists.
//!
//! Entries come in the order of the input if the image is ordered, and otherwise in the order of
//! their hashes. Every iterator knows its length, and `rev` gives exactly the opposite order. On a
//! damaged image an iterator may end early.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::items::item::{Decode, Value};
pub use crate::items::list::Elements;
use crate::layouts::end::End;
use crate::lookup::records::Records;
use crate::opened::view::View;

macro_rules! iterator {
    ($(#[$doc:meta])* $name:ident<$($item:ident),+> -> $output:ty = $decode:expr) => {
        $(#[$doc])*
        pub struct $name<'a, $($item: ?Sized),+> {
            records: Records<'a>,
            types: PhantomData<fn($(&$item),+)>,
        }

        impl<'a, $($item: ?Sized),+> $name<'a, $($item),+> {
            pub(crate) fn new(view: View<'a>) -> Self {
                Self { records: Records::new(view), types: PhantomData }
            }
        }

        impl<'a, $($item: Value + ?Sized),+> Iterator for $name<'a, $($item),+> {
            type Item = $output;

            fn next(&mut self) -> Option<Self::Item> {
                self.records.next_as(End::Front, $decode)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.records.len(), Some(self.records.len()))
            }
        }

        impl<$($item: Value + ?Sized),+> DoubleEndedIterator for $name<'_, $($item),+> {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.records.next_as(End::Back, $decode)
            }
        }

        impl<$($item: Value + ?Sized),+> ExactSizeIterator for $name<'_, $($item),+> {}

        impl<$($item: Value + ?Sized),+> FusedIterator for $name<'_, $($item),+> {}

        impl<$($item: ?Sized),+> Clone for $name<'_, $($item),+> {
            fn clone(&self) -> Self {
                Self { records: self.records.clone(), types: PhantomData }
            }
        }

        impl<$($item: Value + ?Sized),+> fmt::Debug for $name<'_, $($item),+> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    };
}

iterator! {
    /// The keys and values of a [`Map`](crate::Map) or an [`Image`](crate::Image).
    Entries<K, V> -> (K::Ref<'a>, V::Ref<'a>) =
        |record, view| K::decode_key(record.key, view).zip(V::decode(record.value, view))
}

iterator! {
    /// The keys of a [`Map`](crate::Map), a [`Set`](crate::Set) or an [`ExprMap`](crate::ExprMap).
    Keys<K> -> K::Ref<'a> = |record, view| K::decode_key(record.key, view)
}

iterator! {
    /// The values of a [`Map`](crate::Map).
    Values<V> -> V::Ref<'a> = |record, view| V::decode(record.value, view)
}

/// Defines an iterator over an `ExprMap`, which wraps one over its indices.
macro_rules! expr_iterator {
    ($(#[$doc:meta])* $name:ident<$($key:ident)?>($inner:ty) -> $output:ty = $decode:expr) => {
        $(#[$doc])*
        pub struct $name<'a, $($key: ?Sized,)? T: 'static> {
            pub(crate) indices: $inner,
            pub(crate) values: &'static [T],
        }

        impl<'a, $($key: Value + ?Sized,)? T> $name<'a, $($key,)? T> {
            fn take_at(&mut self, end: End) -> Option<$output> {
                self.indices.records.next_as(end, |record, view| {
                    let value = self.values.get(u32::decode(record.value, view)? as usize)?;
                    let decode: fn(_, _, _) -> _ = $decode;
                    decode(record.key, value, view)
                })
            }
        }

        impl<'a, $($key: Value + ?Sized,)? T> Iterator for $name<'a, $($key,)? T> {
            type Item = $output;

            fn next(&mut self) -> Option<Self::Item> {
                self.take_at(End::Front)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.indices.size_hint()
            }
        }

        impl<$($key: Value + ?Sized,)? T> DoubleEndedIterator for $name<'_, $($key,)? T> {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.take_at(End::Back)
            }
        }

        impl<$($key: Value + ?Sized,)? T> ExactSizeIterator for $name<'_, $($key,)? T> {}

        impl<$($key: Value + ?Sized,)? T> FusedIterator for $name<'_, $($key,)? T> {}

        impl<$($key: ?Sized,)? T> Clone for $name<'_, $($key,)? T> {
            fn clone(&self) -> Self {
                Self { indices: self.indices.clone(), values: self.values }
            }
        }

        impl<$($key: Value + ?Sized,)? T: fmt::Debug> fmt::Debug for $name<'_, $($key,)? T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    };
}

expr_iterator! {
    /// The keys and values of an [`ExprMap`](crate::ExprMap).
    ExprEntries<K>(Entries<'a, K, u32>) -> (K::Ref<'a>, &'static T) =
        |key, value, view| Some((K::decode_key(key, view)?, value))
}

expr_iterator! {
    /// The values of an [`ExprMap`](crate::ExprMap).
    ExprValues< >(Values<'a, u32>) -> &'static T = |_, value, _| Some(value)
}
