//! Many lookups at once. Keys move through the three steps of a lookup as on a conveyor, and each
//! step asks for the memory that the next will read.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::compact::{Compact, GROUP};
use fks_format::format1::{Format1, WORD_LEN};
use fks_format::region::{Boundary, Slot};
use fks_format::{Body, Probe, Types, shard};

use crate::prefetch::{LINE, prefetch};
use crate::regions::Regions;
use crate::shards::Shard;
use crate::view::{Batching, Contents, KnownTypes, View};
use crate::{Key, Value};

/// How many keys lie between one step and the next: enough for memory to answer meanwhile.
const LAG: usize = 16;

/// The values of a sequence of keys.
pub(crate) struct Batch<'a, K: ?Sized, V: ?Sized, I: Iterator, T> {
    view: View<'a>,
    types: T,
    keys: Fuse<I>,
    items: PhantomData<fn(&K, &V)>,
    /// Rings, in which a key's place is its number modulo their length. A home is a shard's number.
    waiting: [Option<I::Item>; 2 * LAG],
    homes: [u32; 2 * LAG],
    probes: [Probe; LAG],
    slots: [Option<Slot>; LAG],
    /// The mean length of a key and its value.
    mean_record: u64,
    /// How many times the conveyor has moved, and how many keys are on it.
    moves: usize,
    held: usize,
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes>
    Batch<'a, K, V, I, T>
{
    #[inline]
    pub fn new(view: View<'a>, types: T, keys: I) -> Self {
        let sample = view.plan.shards().first().map_or(view, |shard| shard.view());
        let mean_record = Regions::of(sample).map_or(0, |Regions { header, .. }| {
            header.payload_bytes / (u64::from(header.keys) + 1)
        });
        Self {
            mean_record,
            view,
            types,
            keys: keys.fuse(),
            items: PhantomData,
            waiting: [const { None }; 2 * LAG],
            homes: [0; 2 * LAG],
            probes: [Probe::default(); LAG],
            slots: [None; LAG],
            moves: 0,
            held: 0,
        }
    }

    /// Moves the conveyor until a key comes off it, and gives that key's value.
    #[inline(always)]
    fn convey(&mut self, shards: &'a [Shard<'a>]) -> Option<Option<&'a [u8]>> {
        let (own, types) = (self.view, self.types.get());
        let regions = |home: u32| Regions::of(shards.get(home as usize).map_or(own, Shard::view));
        loop {
            let now = self.moves;
            let (place, end, middle) =
                (now % LAG, now % (2 * LAG), now.wrapping_sub(LAG) % (2 * LAG));
            self.moves = now.wrapping_add(1);
            let (oldest, home, slot) =
                (self.waiting[end].take(), self.homes[end], self.slots[place]);
            if self.waiting[middle].is_some() {
                let regions = regions(self.homes[middle])?;
                self.slots[place] = regions.slot(self.probes[place]);
                if let Some(slot) = self.slots[place] {
                    prefetch_record(regions.bytes, slot, types, self.mean_record);
                }
            }
            if let Some(key) = self.keys.next() {
                if !shards.is_empty() {
                    let (case, count) = (own.plan.case, shards.len() as u32);
                    self.homes[end] =
                        shard::of(K::encode(key.borrow()).as_ref(), types.key, case, count);
                }
                let regions = regions(self.homes[end])?;
                self.probes[place] = regions.probe(K::encode(key.borrow()).as_ref(), types);
                prefetch_directory(regions, self.probes[place].bucket);
                self.waiting[end] = Some(key);
                self.held += 1;
            } else if self.held == 0 {
                return None;
            }
            if let Some(key) = oldest {
                self.held -= 1;
                let Some(slot) = slot else { return Some(None) };
                let record = regions(home)?.compare(slot, K::encode(key.borrow()).as_ref(), types);
                return Some(record.map(|record| record.value));
            }
        }
    }

    #[inline(always)]
    fn convey_all<B>(
        &mut self,
        shards: &'a [Shard<'a>],
        mut sum: B,
        mut add: impl FnMut(B, Option<V::Ref<'a>>) -> B,
    ) -> B {
        while let Some(found) = self.convey(shards) {
            sum = add(sum, found.and_then(|value| V::decode(value, self.view)));
        }
        sum
    }
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes> Iterator
    for Batch<'a, K, V, I, T>
{
    type Item = Option<V::Ref<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (view, types) = (self.view, self.types);
        let found = match (view.plan.batching, &view.plan.contents) {
            (Batching::Loop, _) => {
                types.value_of(view, K::encode(self.keys.next()?.borrow()).as_ref())
            }
            (_, Contents::File(_)) => self.convey(&[])?,
            (_, Contents::Folder(_)) => out_of_line(|| self.convey(view.plan.shards()))?,
        };
        Some(found.and_then(|value| V::decode(value, view)))
    }

    /// Chooses once, so that a small table gets the plain loop and none of the conveyor's state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.types);
        match (view.plan.batching, &view.plan.contents) {
            (Batching::Loop, _) => {
                for key in self.keys {
                    let found = types.value_of(view, K::encode(key.borrow()).as_ref());
                    sum = add(sum, found.and_then(|value| V::decode(value, view)));
                }
                sum
            }
            (_, Contents::File(_)) => self.convey_all(&[], sum, add),
            (_, Contents::Folder(_)) => {
                out_of_line(|| self.convey_all(view.plan.shards(), sum, add))
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.size_hint();
        (least.saturating_add(self.held), most.and_then(|most| most.checked_add(self.held)))
    }
}

/// Does `work` in a function of its own, so that one image's conveyor has no routing beside it.
#[inline(never)]
fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Asks for everything in the directory that step 2 will read for `bucket`.
#[inline(always)]
fn prefetch_directory(Regions { bytes, header }: Regions<'_>, bucket: u32) {
    if let Body::Compact(layout) = &header.body {
        prefetch(bytes, Compact::filter_address(bucket));
        prefetch(bytes, layout.word_address(bucket));
        prefetch(bytes, layout.anchor_address(bucket / GROUP));
    } else {
        prefetch(bytes, Format1::word_address(bucket));
        prefetch(bytes, Format1::word_address(bucket) + (WORD_LEN as u64 - 1));
    }
}

/// Asks for the table of `slot` and for where its record is likely to be, all at once.
#[inline(always)]
fn prefetch_record(bytes: &[u8], slot: Slot, types: Types, mean_record: u64) {
    let fetch = |offset| prefetch(bytes, slot.region.wrapping_add(offset));
    if let Some(width) = types.record_width() {
        fetch(u64::from(slot.cell) * width);
        fetch(u64::from(slot.cell) * width + width - 1);
        return;
    }
    fetch(0);
    if slot.boundary == Boundary::One {
        fetch(LINE);
    } else {
        // Records are longer than a line or so, and the cell tells roughly where this one is.
        let guess = u64::from(slot.cell).wrapping_mul(mean_record);
        fetch(guess);
        fetch(guess.wrapping_add(LINE));
        fetch(guess.wrapping_add(2 * LINE));
    }
}
