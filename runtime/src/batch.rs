//! Many lookups at once. Keys are taken in groups, and each step of a lookup runs for other keys
//! while the memory for its next step is fetched.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;
use core::ops::Range;

use fks_format::Probe;
use fks_format::bucket::Word;
use fks_format::hash::ShortKey;
use fks_format::region::Boundary;

use crate::Key;
use crate::lookup::{Slot, Types, View};
use crate::prefetch::prefetch;

/// Enough keys that the first one's word has come by the time the last one has asked for its own.
const GROUP: usize = 64;

/// Long records ask for four cache lines each, and a whole group's would only queue up. So their
/// comparisons start when this many have asked.
const LONG_RECORD_LAG: usize = 24;

/// The stored values of a sequence of keys.
pub(crate) struct Batch<'a, K: ?Sized, I, T> {
    view: View<'a>,
    types: T,
    keys: Fuse<I>,
    borrow: PhantomData<fn(&K)>,
    /// The answers for the current group. Those in `left` have not been given yet.
    values: [Option<&'a [u8]>; GROUP],
    left: Range<usize>,
}

impl<'a, K: Key + ?Sized, I: Iterator<Item: Borrow<K>>, T: Types> Batch<'a, K, I, T> {
    pub fn new(view: View<'a>, types: T, keys: I) -> Self {
        Self {
            view,
            types,
            keys: keys.fuse(),
            borrow: PhantomData,
            values: [None; GROUP],
            left: 0..0,
        }
    }

    #[inline(never)]
    fn next_group(&mut self) {
        let (view, types) = (self.view, self.types);
        let mut keys = [const { None }; GROUP];
        let mut probes = [Probe::default(); GROUP];
        let mut len = 0;
        for ((held, probe), key) in keys.iter_mut().zip(&mut probes).zip(&mut self.keys) {
            let key = K::encode((*held.insert(key)).borrow());
            *probe = match short_key(view, key.as_ref(), types) {
                Some(short) => view.probe_short(&short),
                None => view.probe(key.as_ref(), types.layout()),
            };
            prefetch(view.bytes, Word::address(probe.bucket));
            len += 1;
        }

        let mut slots = [None; GROUP];
        let locate =
            |probe| view.slot(probe).inspect(|&slot| view.prefetch_records(slot, types.layout()));
        let lag =
            if view.header().boundary == Boundary::One { len } else { LONG_RECORD_LAG.min(len) };
        for (slot, &probe) in slots.iter_mut().zip(&probes).take(lag) {
            *slot = locate(probe);
        }
        for (index, key) in keys.iter().map_while(Option::as_ref).enumerate() {
            if index + lag < len {
                slots[index + lag] = locate(probes[index + lag]);
            }
            let key = K::encode((*key).borrow());
            self.values[index] =
                slots[index].and_then(|slot| value(view, slot, key.as_ref(), types));
        }
        self.left = 0..len;
    }
}

#[inline(always)]
fn short_key(view: View<'_>, key: &[u8], types: impl Types) -> Option<ShortKey> {
    view.short_key(key).filter(|_| types.layout().key.width().is_none())
}

#[inline(always)]
fn value<'a>(view: View<'a>, slot: Slot, key: &[u8], types: impl Types) -> Option<&'a [u8]> {
    let record = match short_key(view, key, types) {
        Some(short) if slot.boundary == Boundary::One => {
            view.compare_short(slot.region, slot.cell, &short, key.len(), types.layout())
        }
        _ => view.compare(slot, key, types.layout()),
    };
    Some(record?.value)
}

impl<'a, K: Key + ?Sized, I: Iterator<Item: Borrow<K>>, T: Types> Iterator for Batch<'a, K, I, T> {
    type Item = Option<&'a [u8]>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.left.is_empty() {
            self.next_group();
        }
        Some(self.values[self.left.next()? % GROUP])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), ready) = (self.keys.size_hint(), self.left.len());
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }
}
