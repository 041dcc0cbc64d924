//! An opened image, borrowed for the length of one operation.

use super::plan::{Opened, Plan};

/// An image's bytes and its plan. A holder's `as_ref` may return different bytes on each call, so
/// nothing may assume that the two belong together.
///
/// This type is `pub` only because the sealed trait `Decode` mentions it. No other crate can name
/// it.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) plan: &'a Plan,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(crate) fn of<D: AsRef<[u8]>>(image: &'a Opened<D>) -> Self {
        Self { bytes: image.data.as_ref(), plan: &image.plan }
    }

    /// Looks `key` up with the image's routine.
    #[inline(always)]
    pub(crate) fn get(self, key: &[u8]) -> Option<&'a [u8]> {
        (self.plan.lookup)(self.plan, self.bytes, key)
    }
}
