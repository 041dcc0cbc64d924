//! An image that stands for a folder of others. Its own bytes are the manifest, and it has no keys
//! of its own: each operation passes on to the shard of the key, or to every shard.

#![allow(unsafe_code)]

use core::ptr::NonNull;

use fks_format::{Header, shard};

use crate::Image;
use crate::view::{Plan, Reach};

pub(crate) type Shard<'a> = Image<&'a [u8]>;

/// The shards of an image, which whatever holds its bytes keeps alive. That holder's type is left
/// open, and a `Map` in a `const` can have no destructor, so they can be neither borrowed nor owned.
#[derive(Clone, Copy)]
pub(crate) struct Shards {
    images: NonNull<[Shard<'static>]>,
    pub keys: usize,
}

// SAFETY: it is used only as a `&[Shard]`, which is `Send`.
unsafe impl Send for Shards {}
// SAFETY: and `Sync`.
unsafe impl Sync for Shards {}

impl Shards {
    pub const NONE: Self =
        Self { images: NonNull::slice_from_raw_parts(NonNull::dangling(), 0), keys: 0 };
}

impl Plan {
    /// The plan of a folder that has these `shards`, one or more.
    ///
    /// # Safety
    ///
    /// The shards and their bytes must stay, unchanged, as long as any copy of the plan is used.
    pub const unsafe fn of_shards(shards: *const [Shard<'static>]) -> Self {
        // SAFETY: the plan is in use from now.
        let (images, all) = unsafe { (NonNull::new_unchecked(shards.cast_mut()), &*shards) };
        let (mut keys, mut number) = (0, 0);
        while number < all.len() {
            keys += all[number].len();
            number += 1;
        }
        let mut plan =
            Self::new(Header { keys: 0, buckets: 0, ordered: false, ..all[0].plan.header });
        (plan.reach, plan.shards) = (Reach::Shards, Shards { images, keys });
        plan
    }

    #[inline(always)]
    pub fn shards(&self) -> &[Shard<'_>] {
        // SAFETY: there are none, or the caller of `of_shards` keeps them.
        unsafe { self.shards.images.as_ref() }
    }

    /// The number and the image of the shard of `key`, if there are shards.
    #[inline]
    pub fn home_of(&self, key: &[u8]) -> Option<(usize, &Shard<'_>)> {
        let shards = Some(self.shards()).filter(|shards| !shards.is_empty())?;
        let number = shard::of(key, self.header.layout.key, self.header.case, shards.len() as u32);
        Some((number as usize, shards.get(number as usize)?))
    }
}

/// The name of the file of `image`, if it is the shard with this number.
pub(crate) fn name_of(number: usize, image: &Shard<'_>) -> shard::Name {
    shard::Name { number: number as u32, fingerprint: image.fingerprint() }
}
