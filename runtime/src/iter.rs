//! Iterators over maps, sets and lists.
//!
//! Entries come in the order of the input if the image is ordered, and otherwise in the order of
//! their hashes. On a damaged image an iterator may end early.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::item::{Decode, Value};
pub use crate::list::Elements;
use crate::plan::View;
use crate::records::Records;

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
                self.records.next_as($decode)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.records.len(), Some(self.records.len()))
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
        |record, view| K::decode(record.key, view).zip(V::decode(record.value, view))
}

iterator! {
    /// The keys of a [`Map`](crate::Map), a [`Set`](crate::Set) or an [`ExprMap`](crate::ExprMap).
    Keys<K> -> K::Ref<'a> = |record, view| K::decode(record.key, view)
}

iterator! {
    /// The values of a [`Map`](crate::Map).
    Values<V> -> V::Ref<'a> = |record, view| V::decode(record.value, view)
}

/// The keys and values of an [`ExprMap`](crate::ExprMap).
pub struct ExprEntries<'a, K: ?Sized, T: 'static> {
    pub(crate) indices: Entries<'a, K, u32>,
    pub(crate) values: &'static [T],
}

impl<'a, K: Value + ?Sized, T> Iterator for ExprEntries<'a, K, T> {
    type Item = (K::Ref<'a>, &'static T);

    fn next(&mut self) -> Option<Self::Item> {
        self.indices.records.next_as(|record, view| {
            K::decode(record.key, view)
                .zip(self.values.get(u32::decode(record.value, view)? as usize))
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl<K: Value + ?Sized, T> ExactSizeIterator for ExprEntries<'_, K, T> {}

impl<K: Value + ?Sized, T> FusedIterator for ExprEntries<'_, K, T> {}

impl<K: ?Sized, T> Clone for ExprEntries<'_, K, T> {
    fn clone(&self) -> Self {
        Self { indices: self.indices.clone(), values: self.values }
    }
}

impl<K: Value + ?Sized, T: fmt::Debug> fmt::Debug for ExprEntries<'_, K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
