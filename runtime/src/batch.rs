//! Many lookups at once. Keys move through the three steps of a lookup as on a conveyor, and each
//! step asks for the memory that the next will read.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::region::{Record, Slot};
use fks_format::{Probe, shard};

use crate::shards::Shard;
use crate::view::{Reach, Types, View};
use crate::{Image, Key, Value};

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
    /// How many times the conveyor has moved, and how many keys are on it.
    moves: usize,
    held: usize,
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: Types>
    Batch<'a, K, V, I, T>
{
    #[inline]
    pub fn new(view: View<'a>, types: T, keys: I) -> Self {
        Self {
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

    /// Moves the conveyor until a key comes off it, and gives that key's record.
    #[inline(always)]
    fn convey(&mut self, shards: &'a [Shard<'a>]) -> Option<Option<Record<'a>>> {
        let (own, layout) = (self.view, self.types.layout());
        let view = |home: u32| shards.get(home as usize).map_or(own, Image::view);
        loop {
            let now = self.moves;
            let (place, end, middle) =
                (now % LAG, now % (2 * LAG), now.wrapping_sub(LAG) % (2 * LAG));
            self.moves = now.wrapping_add(1);
            let (oldest, home, slot) =
                (self.waiting[end].take(), self.homes[end], self.slots[place]);
            if self.waiting[middle].is_some() {
                let view = view(self.homes[middle]);
                self.slots[place] = view.slot(self.probes[place]);
                if let Some(slot) = self.slots[place] {
                    view.prefetch_record(slot, layout);
                }
            }
            if let Some(key) = self.keys.next() {
                if !shards.is_empty() {
                    let (case, count) = (own.header().case, shards.len() as u32);
                    self.homes[end] =
                        shard::of(K::encode(key.borrow()).as_ref(), layout.key, case, count);
                }
                let view = view(self.homes[end]);
                self.probes[place] = view.probe(K::encode(key.borrow()).as_ref(), layout);
                view.prefetch_word(self.probes[place]);
                self.waiting[end] = Some(key);
                self.held += 1;
            } else if self.held == 0 {
                return None;
            }
            if let Some(key) = oldest {
                self.held -= 1;
                let Some(slot) = slot else { return Some(None) };
                return Some(view(home).find_in(
                    slot,
                    K::encode(key.borrow()).as_ref(),
                    self.types,
                ));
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
            sum = add(sum, found.and_then(|record| V::decode(record.value, self.view)));
        }
        sum
    }
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: Types> Iterator
    for Batch<'a, K, V, I, T>
{
    type Item = Option<V::Ref<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let found = match self.view.plan.reach {
            Reach::Cache => {
                self.view.find_here(K::encode(self.keys.next()?.borrow()).as_ref(), self.types)
            }
            Reach::Memory => self.convey(&[])?,
            Reach::Shards => apart(|| self.convey(self.view.plan.shards()))?,
        };
        Some(found.and_then(|record| V::decode(record.value, self.view)))
    }

    /// Chooses once, so that a small table gets the plain loop and none of the conveyor's state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.types);
        if view.plan.reach == Reach::Cache {
            for key in self.keys {
                let found = view.find_here(K::encode(key.borrow()).as_ref(), types);
                sum = add(sum, found.and_then(|record| V::decode(record.value, view)));
            }
        } else if view.plan.reach == Reach::Shards {
            sum = apart(|| self.convey_all(view.plan.shards(), sum, add));
        } else {
            sum = self.convey_all(&[], sum, add);
        }
        sum
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.size_hint();
        (least.saturating_add(self.held), most.and_then(|most| most.checked_add(self.held)))
    }
}

/// Does `work` in a function of its own, so that one image's conveyor has no routing beside it.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}
