//! Many lookups at once. Keys move through the three steps of a lookup as on a conveyor, and each
//! step asks for the memory that the next will read.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::Probe;
use fks_format::region::{Record, Slot};

use crate::view::{Reach, Types, View};
use crate::{Key, Value};

/// How many keys lie between one step and the next: enough for memory to answer meanwhile.
const LAG: usize = 16;

/// The values of a sequence of keys.
pub(crate) struct Batch<'a, K: ?Sized, V: ?Sized, I: Iterator, T> {
    view: View<'a>,
    types: T,
    keys: Fuse<I>,
    items: PhantomData<fn(&K, &V)>,
    /// Rings, in which a key's place is its number modulo their length.
    waiting: [Option<I::Item>; 2 * LAG],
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
            probes: [Probe::default(); LAG],
            slots: [None; LAG],
            moves: 0,
            held: 0,
        }
    }

    /// Moves the conveyor until a key comes off it, and gives that key's record.
    #[inline(always)]
    fn convey(&mut self) -> Option<Option<Record<'a>>> {
        let (view, types) = (self.view, self.types);
        loop {
            let (now, place) = (self.moves, self.moves % LAG);
            self.moves = now.wrapping_add(1);
            let (oldest, slot) = (self.waiting[now % (2 * LAG)].take(), self.slots[place]);
            if self.waiting[now.wrapping_sub(LAG) % (2 * LAG)].is_some() {
                self.slots[place] = view.slot(self.probes[place]);
                if let Some(slot) = self.slots[place] {
                    view.prefetch_record(slot, types.layout());
                }
            }
            if let Some(key) = self.keys.next() {
                self.probes[place] = view.probe(K::encode(key.borrow()).as_ref(), types.layout());
                view.prefetch_word(self.probes[place]);
                self.waiting[now % (2 * LAG)] = Some(key);
                self.held += 1;
            } else if self.held == 0 {
                return None;
            }
            if let Some(key) = oldest {
                self.held -= 1;
                let Some(slot) = slot else { return Some(None) };
                return Some(view.find_in(slot, K::encode(key.borrow()).as_ref(), types));
            }
        }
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
                self.view.find(K::encode(self.keys.next()?.borrow()).as_ref(), self.types)
            }
            Reach::Memory => self.convey()?,
        };
        Some(found.and_then(|record| V::decode(record.value, self.view)))
    }

    /// Chooses once, so that a small table gets the plain loop and none of the conveyor's state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.types);
        if view.plan.reach == Reach::Cache {
            for key in self.keys {
                let found = view.find(K::encode(key.borrow()).as_ref(), types);
                sum = add(sum, found.and_then(|record| V::decode(record.value, view)));
            }
        } else {
            while let Some(found) = self.convey() {
                sum = add(sum, found.and_then(|record| V::decode(record.value, view)));
            }
        }
        sum
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.size_hint();
        (least.saturating_add(self.held), most.and_then(|most| most.checked_add(self.held)))
    }
}
