//! An opened image, borrowed for the length of one operation.

use fks_format::fields::schema::Schema;

use super::plan::{Contents, Opened, Plan};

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

    /// The first shard of a folder, or else the image itself.
    #[inline(always)]
    pub(crate) fn first_image(self) -> Self {
        self.plan.shards().first().map_or(self, View::of)
    }

    /// The schema of the image. A folder has that of its first shard.
    #[inline]
    pub(crate) fn schema(self) -> Schema<'a> {
        match (&self.plan.contents, self.plan.shards()) {
            (Contents::File(header), _) => Schema::of(self.bytes, header),
            (Contents::Subset(subset), _) => View::of(subset.all).schema(),
            (Contents::Folder(_), shards) => {
                shards.first().map_or(Schema::NONE, |first| View::of(first).schema())
            }
        }
    }

    /// Looks `key` up with the image's routine.
    #[inline(always)]
    pub(crate) fn get(self, key: &[u8]) -> Option<&'a [u8]> {
        (self.plan.lookup)(self.plan, self.bytes, key)
    }
}
