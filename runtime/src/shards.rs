//! An image that stands for a folder of others. Its own bytes are the manifest, and each operation
//! passes on to the shard of the key, or to every shard.

#![allow(unsafe_code)]

use core::ptr::NonNull;

use fks_format::query::Short;
use fks_format::{Body, Case, Header, Type, shard};

use crate::Image;
use crate::compact::{Sections, Shortcut};
use crate::view::{Batching, Contents, Plan, Routine, Text};

pub(crate) type Shard<'a> = Image<&'a [u8]>;

/// The shards of an image, which whatever holds its bytes keeps alive. That holder's type is left
/// open, and a `Map` in a `const` can have no destructor, so they can be neither borrowed nor owned.
#[derive(Clone, Copy)]
pub(crate) struct Shards(NonNull<[Shard<'static>]>);

// SAFETY: the pointer is used only as a `&[Shard]`, which is `Send`.
unsafe impl Send for Shards {}
// SAFETY: the pointer is used only as a `&[Shard]`, which is `Sync`.
unsafe impl Sync for Shards {}

impl Shards {
    #[inline(always)]
    pub fn as_slice(&self) -> &[Shard<'_>] {
        // SAFETY: the caller of `Plan::of_shards` keeps the shards for as long as the plan is used.
        unsafe { self.0.as_ref() }
    }
}

impl Plan {
    /// The plan of a folder that has these `shards`, one or more.
    ///
    /// # Safety
    ///
    /// `shards` must not be null. The shards and their bytes must stay, unchanged, as long as any
    /// copy of the plan is used.
    #[inline]
    pub const unsafe fn of_shards(shards: *const [Shard<'static>]) -> Self {
        // SAFETY: the caller guarantees that `shards` is not null and outlives the plan.
        let (images, all) = unsafe { (NonNull::new_unchecked(shards.cast_mut()), &*shards) };
        let (mut keys, mut batching, mut number) = (0, Batching::Conveyor, 0);
        while number < all.len() {
            keys += all[number].len();
            // fks writes no shard in the direct layout, but a manifest may list any image.
            if let Contents::File(Header { body: Body::Direct(_), .. }) = all[number].plan.contents
            {
                batching = Batching::Loop;
            }
            number += 1;
        }
        let Self { types, widths, case, .. } = all[0].plan;
        let lookup: Routine = match (widths.key, case) {
            (None, Case::Exact) => exact_string,
            (Some(8), _) => integer::<8>,
            (Some(4), _) => integer::<4>,
            _ => any_key,
        };
        let contents = Contents::Folder(Shards(images));
        Self {
            lookup,
            contents,
            shortcut: Shortcut::None,
            sections: Sections::NONE,
            types,
            widths,
            case,
            keys,
            batching,
            text: Text::Unchecked,
        }
    }

    /// The number and the image of the shard of `key`, if there are shards.
    #[inline]
    pub fn home_of(&self, key: &[u8]) -> Option<(usize, &Shard<'_>)> {
        self.route(key, self.types.key, self.case)
    }

    #[inline(always)]
    fn route(&self, key: &[u8], key_type: Type, case: Case) -> Option<(usize, &Shard<'_>)> {
        let Contents::Folder(shards) = &self.contents else { return None };
        let shards = shards.as_slice();
        let number = shard::of(key, key_type, case, shards.len() as u32) as usize;
        Some((number, shards.get(number)?))
    }
}

/// The routine of a folder: it finds the key's shard, and calls that image's own routine.
#[inline]
fn any_key<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    plan.route(key, plan.types.key, plan.case)?.1.view().get(key)
}

/// The same for strings in exact case. Short ones are loaded once, for both hashes.
#[inline]
fn exact_string<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    #[inline(never)]
    fn not_short<'a>(plan: &'a Plan, key: &[u8]) -> Option<&'a [u8]> {
        plan.route(key, Type::Bytes, Case::Exact)?.1.view().get(key)
    }
    match Short::new(key, Case::Exact) {
        Some(_) => plan.route(key, Type::Bytes, Case::Exact)?.1.view().get_string(key),
        None => not_short(plan, key),
    }
}

/// The same for integers of 4 or 8 bytes.
#[inline]
fn integer<'a, const KEY_LEN: usize>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let key_type = if KEY_LEN == 8 { Type::U64 } else { Type::U32 };
    let key = <&[u8; KEY_LEN]>::try_from(key).ok()?;
    plan.route(key, key_type, Case::Exact)?.1.view().get(key)
}

/// The name of the file of `image`, if it is the shard with this number.
pub(crate) fn name_of(number: usize, image: &Shard<'_>) -> shard::Name {
    shard::Name { number: number as u32, fingerprint: image.fingerprint() }
}
