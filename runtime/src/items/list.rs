//! Maps in which each key has a list of values.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;
use core::ops::Range;

use fks_format::Type;
use fks_format::list::StoredList;
use fks_format::rust_type::RustType;

use super::item::{Decode, Describe, Value};
use crate::opened::view::View;

/// The value type of a map that was built with `--duplicates all`. A lookup gives a [`ListRef`].
///
/// ```
/// # let entries = [("image/jpeg", "jpeg"), ("text/plain", "txt"), ("image/jpeg", "jpg")];
/// # let table = fks_compiler::Table::from_entries(entries);
/// # let image = table.duplicates(fks_compiler::Duplicates::All).to_bytes()?;
/// let types = fks::Map::<str, fks::List<str>, _>::from_bytes(image)?;
/// let extensions = types.get("image/jpeg").unwrap();
/// assert_eq!((extensions.len(), extensions.get(1)), (2, Some("jpg")));
/// assert!(extensions.iter().eq(["jpeg", "jpg"]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct List<V: ?Sized>(PhantomData<fn(&V)>);

impl<V: Value + ?Sized> Value for List<V> {
    const TYPE: Type = Type::List;
    const ELEMENT: Option<Type> = Some(V::TYPE);
    type Ref<'a> = ListRef<'a, V>;
}

impl<V: Value + ?Sized> Describe for List<V> {
    const DESCRIPTION: RustType = V::DESCRIPTION;
}

impl<'a, V: Value + ?Sized> Decode<'a, ListRef<'a, V>> for List<V> {
    #[inline(always)]
    fn decode(bytes: &'a [u8], view: View<'a>) -> Option<ListRef<'a, V>> {
        Some(ListRef { bytes, view, element: PhantomData })
    }

    fn fits(bytes: &'a [u8], view: View<'a>) -> bool {
        ListRef::<V> { bytes, view, element: PhantomData }
            .stored()
            .iter()
            .all(|one| V::fits(one, view))
    }
}

/// The values of one key, in the order of the input. It refers to the image, and copies nothing.
pub struct ListRef<'a, V: ?Sized> {
    bytes: &'a [u8],
    view: View<'a>,
    element: PhantomData<fn(&V)>,
}

impl<'a, V: Value + ?Sized> ListRef<'a, V> {
    /// Returns the number of values, in constant time.
    #[inline]
    pub fn len(&self) -> usize {
        self.stored().count()
    }

    /// Returns whether the list has no values. Every key has at least one, so this is true only in
    /// a damaged image.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the value at `index`, counted from 0, or `None` if the list is shorter. This takes
    /// constant time.
    #[inline]
    pub fn get(&self, index: usize) -> Option<V::Ref<'a>> {
        V::decode(self.stored().get(index)?, self.view)
    }

    /// Iterates over the values in the order of the input.
    #[inline]
    pub fn iter(&self) -> Elements<'a, V> {
        Elements { list: *self, left: 0..self.len() }
    }

    /// A small tuple reads both an integer and a record, so only the image knows its width.
    #[inline(always)]
    fn stored(&self) -> StoredList<'a> {
        let is_tuple = const { matches!(V::DESCRIPTION, RustType::Tuple(_)) };
        StoredList::new(self.bytes, if is_tuple { self.view.plan.types.item() } else { V::TYPE })
    }
}

impl<'a, V: Value + ?Sized> IntoIterator for ListRef<'a, V> {
    type Item = V::Ref<'a>;
    type IntoIter = Elements<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, V: Value + ?Sized> IntoIterator for &ListRef<'a, V> {
    type Item = V::Ref<'a>;
    type IntoIter = Elements<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<V: ?Sized> Clone for ListRef<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V: ?Sized> Copy for ListRef<'_, V> {}

impl<V: Value + ?Sized> fmt::Debug for ListRef<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// The values of a [`ListRef`].
pub struct Elements<'a, V: ?Sized> {
    list: ListRef<'a, V>,
    left: Range<usize>,
}

impl<'a, V: Value + ?Sized> Iterator for Elements<'a, V> {
    type Item = V::Ref<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let element = self.list.get(self.left.next()?);
        if element.is_none() {
            self.left = 0..0;
        }
        element
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl<V: Value + ?Sized> DoubleEndedIterator for Elements<'_, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let element = self.list.get(self.left.next_back()?);
        if element.is_none() {
            self.left = 0..0;
        }
        element
    }
}

impl<V: Value + ?Sized> ExactSizeIterator for Elements<'_, V> {}

impl<V: Value + ?Sized> FusedIterator for Elements<'_, V> {}

impl<V: ?Sized> Clone for Elements<'_, V> {
    fn clone(&self) -> Self {
        Self { list: self.list, left: self.left.clone() }
    }
}

impl<V: Value + ?Sized> fmt::Debug for Elements<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
