//! Verifying an image once, so that its text is never checked again.

use crate::view::Text;
use crate::{Error, Image, Key, Map, Set, Value};

/// A holder whose bytes cannot change: `&[u8]`, and with the `std` feature `Mapping`, `Vec<u8>`,
/// `Box<[u8]>` and `Arc<[u8]>`. Any other `AsRef<[u8]>` might give other bytes each time, so this
/// trait cannot be implemented elsewhere.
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
stable!(crate::Mapping, std::vec::Vec<u8>, std::boxed::Box<[u8]>, std::sync::Arc<[u8]>);

impl<D: StableBytes> Image<D> {
    /// [Verifies](Self::verify) the image, and remembers that for a [`Map`] or a [`Set`] that is
    /// made from it. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// The first damage found.
    pub fn verified(mut self) -> Result<Self, Error> {
        if self.plan.text == Text::Unchecked {
            self.verify()?;
            self.plan.text = Text::Verified;
        }
        Ok(self)
    }

    /// The same image, with any shards, under a type that does not tell what holds it. The result
    /// can be verified, so its bytes must be those whose header was read:
    ///
    /// ```compile_fail,E0599
    /// fn borrow(image: &fks::Image<impl AsRef<[u8]>>) -> fks::Image<&[u8]> {
    ///     image.borrowed()
    /// }
    /// ```
    #[doc(hidden)]
    pub fn borrowed(&self) -> Image<&[u8]> {
        Image { data: self.as_bytes(), plan: self.plan }
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized, D: StableBytes> Map<K, V, D> {
    /// [Verifies](Self::verify) the image, and remembers that, as `read` does. A `str` is then no
    /// longer checked each time that it is returned, so a lookup costs the same for any value.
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
    /// The first damage found.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { image: self.image.verified()?, types: self.types })
    }
}

impl<K: Key + ?Sized, D: StableBytes> Set<K, D> {
    /// [Verifies](Self::verify) the image, and remembers that. See [`Map::verified`].
    ///
    /// # Errors
    ///
    /// The first damage found.
    pub fn verified(self) -> Result<Self, Error> {
        Ok(Self { map: self.map.verified()? })
    }
}
