//! Choosing how an image is looked up: its routine, once, when the image is opened, and what a typed
//! map inlines before it calls that routine.
//!
//! The choice is a `const fn` that gives a function pointer. In a `static` it runs at compile time,
//! so only the chosen routine is compiled, and the optimiser can inline it with the whole header as
//! constants.

use fks_format::query::{IS_FIRMWARE, Integer, Medium, Short};
use fks_format::signature::Signatures;
use fks_format::{Body, Case, Header, Type, Types, Widths};

use crate::layouts::answer::{Answer, NeedsSlowPath};
use crate::layouts::dense::classes::{Classes, KeyKind};
use crate::layouts::direct::cells::Cells;
use crate::layouts::keyless::tags::Tags;
use crate::layouts::{compact, dense, direct, keyless, regions};
use crate::opened::plan::{Batching, Contents, Plan, Routine, Utf8Check};
use crate::opened::view::View;

/// An image of this size mostly stays in a core's own cache, where prefetching only costs time.
const CACHED_BYTES: u64 = 1 << 20;

/// The plan of one image. `header` must come from [`Header::parse`].
#[inline]
pub(crate) const fn plan_for(header: Header, signatures: Signatures) -> Plan {
    let Header { types, case, .. } = header;
    let widths = Widths::of(types);
    let (lookup, second_half): (Routine, _) = match &header.body {
        _ if header.keys == 0 => (nothing, None),
        Body::Direct(layout) => (direct::routine(layout, widths, case), None),
        Body::Dense(_) => (dense::routine(&header), None),
        Body::Compact(layout) => compact::routine(&header, layout),
        Body::Keyless(_) => (keyless::routine(&header), None),
        Body::Format1(_) => (regions::any_key, None),
    };
    let is_cached = header.file_bytes <= CACHED_BYTES || matches!(header.body, Body::Direct(_));
    Plan {
        lookup,
        second_half,
        contents: Contents::File(header),
        types,
        signatures,
        widths,
        case,
        keys: header.keys as usize,
        tag_bits: header.tag_bits(),
        batching: if is_cached { Batching::Loop } else { Batching::Pipelined },
        utf8_check: Utf8Check::EachTime,
    }
}

/// The routine of an image that has no keys.
#[inline]
fn nothing<'a>(_: &'a Plan, _: &'a [u8], _: &[u8]) -> Option<&'a [u8]> {
    None
}

/// Looks `key` up for a caller that has the image's `types` as constants, and passes its value to
/// `decode`.
///
/// Lookups of integers and of short strings are so quick that a call would be a large part of their
/// time. So those are inlined here, for the layouts that such types usually have. Each branch decodes
/// its own value, because the optimiser would otherwise test again whether one was found.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn get_typed<'a, T>(
    view: View<'a>,
    key: &[u8],
    types: Types,
    decode: impl FnOnce(&'a [u8]) -> Option<T>,
) -> Option<T> {
    if const { IS_FIRMWARE } {
        return decode(view.get(key)?);
    }
    if types.value == Type::Record {
        let value_len = Classes::of(view).map_or(0, Classes::value_len);
        return decode(in_dense(view, key, types, value_len).unwrap_or_else(|_| view.get(key))?);
    }
    let Some(value_len) = types.value.width() else {
        let answer = match types.key_width() {
            Some(_) => in_direct_integers(view, key, types),
            None => compact::first_half(view, key),
        };
        return decode(answer.unwrap_or_else(|_| view.get(key))?);
    };
    if let Ok(found) = in_dense(view, key, types, value_len) {
        return decode(found?);
    }
    if let Ok(found) = in_direct_integers(view, key, types) {
        return decode(found?);
    }
    decode(view.get(key)?)
}

/// The same for a keyless table. Its keys are often digests or URLs, so longer strings are inlined too.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn get_tagged<'a>(view: View<'a>, key: &[u8], types: Types) -> Option<&'a [u8]> {
    let (Some(tags), Case::Exact, false) = (Tags::of(view), view.plan.case, IS_FIRMWARE) else {
        return view.get(key);
    };
    let values = tags.values_of(types);
    let answer = if let Some(width) = types.key_width() {
        keyless::lookup(tags, Integer::new(key, width)?, values)
    } else if let Some(query) = Short::new(key, Case::Exact) {
        keyless::lookup(tags, query, values)
    } else if let Some(query) = Medium::new(key, Case::Exact) {
        keyless::lookup(tags, query, values)
    } else {
        Err(NeedsSlowPath)
    };
    answer.unwrap_or_else(|_| view.get(key))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn in_dense<'a>(view: View<'a>, key: &[u8], types: Types, value_len: usize) -> Answer<&'a [u8]> {
    let Some(classes) = Classes::of(view) else { return Err(NeedsSlowPath) };
    if let Some(width) = types.key_width() {
        let Some(query) = Integer::new(key, width) else { return Ok(None) };
        return dense::lookup(classes, KeyKind::Integer, query, value_len);
    }
    let Case::Exact = view.plan.case else { return Err(NeedsSlowPath) };
    let Some(query) = Short::new(key, Case::Exact) else { return Err(NeedsSlowPath) };
    dense::lookup(classes, KeyKind::String, query, value_len)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn in_direct_integers<'a>(view: View<'a>, key: &[u8], types: Types) -> Answer<&'a [u8]> {
    match (types.key_width(), Cells::of(view)) {
        (Some(_), Some(cells)) => Ok(direct::integer(cells, key, Widths::of(types))),
        _ => Err(NeedsSlowPath),
    }
}
