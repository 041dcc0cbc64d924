//! Lookups in a folder of shards. The folder's routine finds the shard of the key, and then calls
//! that image's own routine.

use fks_format::query::{Integer, Short};
use fks_format::{Case, Type};

use crate::layouts::dense::classes::{Classes, KeyKind};
use crate::layouts::{compact, dense};
use crate::opened::lent::Lent;
use crate::opened::plan::{Batching, Contents, Plan, Routine, Shard, Utf8Check};
use crate::opened::view::View;

/// The plan of a folder that has these `shards`. There must be at least one. Returns `None` if their
/// fields have different types, or their tags different sizes.
#[inline]
pub(crate) const fn plan_for(shards: Lent<Shard<'static>>) -> Option<Plan> {
    let (all, mut keys, mut number) = (shards.as_slice(), 0, 0);
    let Plan { types, mut signatures, widths, case, tag_bits, .. } = all[0].plan;
    while number < all.len() {
        match (tag_bits, all[number].plan.tag_bits) {
            (None, None) => {}
            (Some(first), Some(own)) if first as u8 == own as u8 => {}
            _ => return None,
        }
        let Some(union) = signatures.union(&all[number].plan.signatures) else { return None };
        (signatures, keys) = (union, keys + all[number].plan.keys);
        number += 1;
    }
    let lookup: Routine = match (widths.key, case) {
        (None, Case::Exact) => exact_string,
        (Some(8), _) => integer::<8>,
        (Some(4), _) => integer::<4>,
        _ => any_key,
    };
    Some(Plan {
        lookup,
        second_half: None,
        contents: Contents::Folder(shards),
        types,
        signatures,
        widths,
        case,
        keys,
        tag_bits,
        batching: Batching::Pipelined,
        utf8_check: Utf8Check::EachTime,
    })
}

/// The routine for a folder with keys of any kind.
#[inline]
fn any_key<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    View::of(plan.route(key, plan.types.key, plan.case)?.1).get(key)
}

/// The routine for strings in exact case. A short key is loaded once, for both hashes.
#[inline]
fn exact_string<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    #[inline(never)]
    fn not_short<'a>(plan: &'a Plan, key: &[u8]) -> Option<&'a [u8]> {
        View::of(plan.route(key, Type::Bytes, Case::Exact)?.1).get(key)
    }
    let Some(query) = Short::new(key, Case::Exact) else { return not_short(plan, key) };
    let shard = View::of(plan.route(key, Type::Bytes, Case::Exact)?.1);
    let answer = match Classes::of(shard) {
        Some(classes) => dense::lookup(classes, KeyKind::String, query, classes.value_len()),
        None => compact::first_half(shard, key),
    };
    answer.unwrap_or_else(|_| shard.get(key))
}

/// The routine for integers of 4 or 8 bytes.
#[inline]
fn integer<'a, const KEY_LEN: usize>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let key_type = if KEY_LEN == 8 { Type::U64 } else { Type::U32 };
    let query = Integer::new(key, KEY_LEN)?;
    let shard = View::of(plan.route(key, key_type, Case::Exact)?.1);
    let Some(classes) = Classes::of(shard) else { return shard.get(key) };
    dense::lookup(classes, KeyKind::Integer, query, classes.value_len())
        .unwrap_or_else(|_| shard.get(key))
}
