//! A slice that something else keeps alive.

#![allow(unsafe_code)]

/// A shared slice with no lifetime. A folder's plan reaches its shards through one.
///
/// A reference is not possible there, because the type that holds the shards is generic. Owning
/// them is not possible either, because a `Map` in a `const` cannot have a destructor.
pub(crate) struct Lent<T>(*const [T]);

// SAFETY: the pointer is used only as a `&[T]`, which is `Send` if `T` is `Sync`.
unsafe impl<T: Sync> Send for Lent<T> {}
// SAFETY: the pointer is used only as a `&[T]`, which is `Sync` if `T` is.
unsafe impl<T: Sync> Sync for Lent<T> {}

impl<T> Lent<T> {
    /// # Safety
    ///
    /// The `items` must stay valid and unchanged while any copy of the result is used.
    #[inline]
    pub const unsafe fn new(items: *const [T]) -> Self {
        Self(items)
    }

    #[inline(always)]
    pub const fn as_slice(&self) -> &[T] {
        // SAFETY: the caller of `new` guarantees that the items outlive every use of `self`.
        unsafe { &*self.0 }
    }
}

impl<T> Clone for Lent<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Lent<T> {}
