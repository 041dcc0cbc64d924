//! Several values for a key.

use core::fmt;
use core::marker::PhantomData;

use fks_format::Type;
use fks_format::list::Elements;

use crate::item::sealed::Sealed;
use crate::view::View;
use crate::{Value, iter};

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

impl<V: Value + ?Sized> Sealed for List<V> {}

impl<V: Value + ?Sized> Value for List<V> {
    const TYPE: Type = Type::List;
    const ELEMENT: Option<Type> = Some(V::TYPE);
    type Ref<'a> = ListRef<'a, V>;

    #[inline(always)]
    fn decode<'a>(bytes: &'a [u8], view: View<'a>) -> Option<ListRef<'a, V>> {
        Some(ListRef { bytes, view, element: PhantomData })
    }
}

/// The values of one key, in input order, where they lie in the image.
pub struct ListRef<'a, V: ?Sized> {
    bytes: &'a [u8],
    view: View<'a>,
    element: PhantomData<fn(&V)>,
}

impl<'a, V: Value + ?Sized> ListRef<'a, V> {
    /// The number of values, in constant time.
    #[inline]
    pub fn len(&self) -> usize {
        Elements::new(self.bytes, V::TYPE).count()
    }

    /// Whether there are none, which only a damaged image can say.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `index`, from 0, in constant time.
    #[inline]
    pub fn get(&self, index: usize) -> Option<V::Ref<'a>> {
        V::decode(Elements::new(self.bytes, V::TYPE).get(index)?, self.view)
    }

    /// Every value.
    #[inline]
    pub fn iter(&self) -> iter::Elements<'a, V> {
        iter::Elements { list: *self, left: 0..self.len() }
    }
}

impl<'a, V: Value + ?Sized> IntoIterator for ListRef<'a, V> {
    type Item = V::Ref<'a>;
    type IntoIter = iter::Elements<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, V: Value + ?Sized> IntoIterator for &ListRef<'a, V> {
    type Item = V::Ref<'a>;
    type IntoIter = iter::Elements<'a, V>;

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
