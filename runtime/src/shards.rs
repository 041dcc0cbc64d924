//! Lookups in a folder of shards. The folder's routine finds the shard of the key, and then calls
//! that image's own routine.

#![allow(unsafe_code)]

use fks_format::query::Short;
use fks_format::{Body, Case, Header, Type, shard};

use crate::plan::{Batching, Contents, Plan, Routine, Shard, Shards, Shortcut, Utf8Check};
use crate::sections::Sections;

impl Plan {
    /// Makes the plan of a folder from `all` its shards. There must be at least one.
    ///
    /// # Safety
    ///
    /// The shards and their bytes must stay alive and unchanged while any copy of the plan is used.
    #[inline]
    pub const unsafe fn of_shards(all: &[Shard<'static>]) -> Self {
        let (mut keys, mut batching, mut number) = (0, Batching::Pipelined, 0);
        while number < all.len() {
            keys += all[number].plan.keys;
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
        // SAFETY: the caller guarantees that the shards outlive the plan.
        let contents = Contents::Folder(unsafe { Shards::new(all) });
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
            utf8_check: Utf8Check::EachTime,
        }
    }

    /// The number and the image of the shard that `key` belongs in, or `None` if this is not a
    /// folder.
    #[inline]
    pub fn shard_of(&self, key: &[u8]) -> Option<(usize, &Shard<'_>)> {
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

/// The routine for a folder with keys of any kind.
#[inline]
fn any_key<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    plan.route(key, plan.types.key, plan.case)?.1.view().get(key)
}

/// The routine for strings in exact case. A short key is loaded once, for both hashes.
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

/// The routine for integers of 4 or 8 bytes.
#[inline]
fn integer<'a, const KEY_LEN: usize>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let key_type = if KEY_LEN == 8 { Type::U64 } else { Type::U32 };
    let key = <&[u8; KEY_LEN]>::try_from(key).ok()?;
    plan.route(key, key_type, Case::Exact)?.1.view().get(key)
}
