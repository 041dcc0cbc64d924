//! Verifying an image once, so that its text is never checked again.

use crate::error::Error;
use crate::item::{Key, Value};
use crate::map::Map;
use crate::plan::{Image, Utf8Check};
use crate::set::Set;

/// A type that holds bytes which cannot change. These are `&[u8]` and, with the `std` feature,
/// `Mapping`, `Vec<u8>`, `Box<[u8]>` and `Arc<[u8]>`.
///
/// Any other `AsRef<[u8]>` might return different bytes on each call, so this trait is sealed.
pub trait StableBytes: AsRef<[u8]> + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! stable {
    ($($holder:ty),*) => {$(
        impl sealed::Sealed for $holder {}
        impl StableBytes for $holder {}
    )*};
}

stable!(&[u8]);
#[cfg(feature = "std")]
stable!(crate::mapping::Mapping, std::vec::Vec<u8>, std::boxed::Box<[u8]>, std::sync::Arc<[u8]>);

impl<D: StableBytes> Image<D> {
    /// [Verifies](Self::verify) the image, and remembers that for a [`Map`] or a [`Set`] that is
    /// made from it. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(mut self) -> Result<Self, Error> {
        if self.plan.utf8_check == Utf8Check::EachTime {
            self.verify()?;
            self.plan.utf8_check = Utf8Check::AlreadyDone;
        }
        Ok(self)
    }

    /// Borrows this image as an `Image<&[u8]>`, so that code which works on images need not be
    /// generic over what holds their bytes. A folder keeps its shards.
    ///
    /// The result can be verified, so the method exists only where the bytes cannot change:
    ///
    /// ```compile_fail,E0599
    /// fn borrow(image: &fks::Image<impl AsRef<[u8]>>) -> fks::Image<&[u8]> {
    ///     image.borrowed()
    /// }
    /// ```
    pub fn borrowed(&self) -> Image<&[u8]> {
        Image { data: self.as_bytes(), plan: self.plan }
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: StableBytes> Map<K, V, D> {
    /// [Verifies](Self::verify) the image and remembers the result, as `read` does.
    ///
    /// A map that is not verified checks that a `str` is UTF-8 each time that it returns one. A
    /// verified map skips that check, so a lookup costs the same for a value of any length.
    ///
    /// ```
    /// # let image = fks_compiler::Table::from_entries([("cat", "кіт")]).to_bytes()?;
    /// let ukrainian = fks::Map::<str, str, _>::from_bytes(&image[..])?.verified()?;
    /// assert_eq!(ukrainian.get("cat"), Some("кіт"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        let map = Self { image: self.image.verified()?, types: self.types };
        map.check_entries().map(|()| map)
    }
}

impl<K: Key + ?Sized, D: StableBytes> Set<K, D> {
    /// [Verifies](Self::verify) the image, and remembers that. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { map: self.map.verified()? })
    }
}
