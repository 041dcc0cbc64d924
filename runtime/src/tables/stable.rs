//! The holders whose bytes cannot change, so that verifying them once is enough.

/// A type that holds bytes which cannot change. These are `&[u8]` and, with the `std` feature,
/// `Mapping`, `Vec<u8>`, `Box<[u8]>` and `Arc<[u8]>`.
///
/// Any other `AsRef<[u8]>` might return different bytes on each call, so this trait is sealed.
pub trait StableBytes: AsRef<[u8]> + sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {}
}

macro_rules! stable_bytes {
    ($($holder:ty),*) => {$(
        impl $crate::tables::stable::sealed::Sealed for $holder {}
        impl $crate::tables::stable::StableBytes for $holder {}
    )*};
}

#[cfg(feature = "std")]
pub(crate) use stable_bytes;

stable_bytes!(&[u8]);
#[cfg(feature = "std")]
stable_bytes!(std::vec::Vec<u8>, std::boxed::Box<[u8]>, std::sync::Arc<[u8]>);
