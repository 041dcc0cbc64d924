//! Many lookups at once. Keys move through the three steps of a lookup as on a conveyor, and each
//! step asks for the memory that the next will read.

mod steps;

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::region::Slot;

use self::steps::{OneImage, Outlook, Steps, prefetch_record};
use crate::regions::Regions;
use crate::view::{Batching, KnownTypes, View};
use crate::{Key, Value};

/// How many keys lie between one step and the next: enough for memory to answer meanwhile.
const LAG: usize = 16;

/// After this many hits in a row, the next keys are expected to be hits too.
const STREAK: usize = 4 * LAG;

/// The values of a sequence of keys.
pub(crate) struct Batch<'a, K: ?Sized, V: ?Sized, I: Iterator, T> {
    view: View<'a>,
    conveyor: Conveyor<K, I, T>,
    rings: Rings<I::Item>,
    values: PhantomData<fn(&V)>,
}

/// What moves the keys. It is apart from the rings so that it can stay in registers.
struct Conveyor<K: ?Sized, I, T> {
    keys: Fuse<I>,
    key_type: PhantomData<fn(&K)>,
    types: T,
    /// The mean length of a key and its value.
    mean_record: u64,
    /// How many times it has moved, and how many times it had at the latest miss.
    moves: usize,
    last_miss: usize,
    /// How many keys are on it.
    held: usize,
}

/// The keys on their way, and what is known of each. A key's place in a ring is its number modulo
/// the ring's length.
struct Rings<Q> {
    waiting: [Option<Q>; 2 * LAG],
    homes: [u32; 2 * LAG],
    hashes: [u64; LAG],
    slots: [Option<Slot>; LAG],
}

impl<K: Key + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes> Conveyor<K, I, T> {
    /// Moves until a key comes off, and gives that key's value.
    #[inline(always)]
    fn convey<'a>(
        &mut self,
        rings: &mut Rings<I::Item>,
        steps: impl Steps<'a>,
    ) -> Option<Option<&'a [u8]>> {
        let types = self.types.get();
        loop {
            let now = self.moves;
            let (place, end, middle) =
                (now % LAG, now % (2 * LAG), now.wrapping_sub(LAG) % (2 * LAG));
            self.moves = now.wrapping_add(1);
            let is_streak = now.wrapping_sub(self.last_miss) > STREAK;
            let outlook = if is_streak { Outlook::Hits } else { Outlook::Mixed };

            let answer = match (rings.waiting[end].take(), rings.slots[place]) {
                (Some(key), Some(slot)) => {
                    let regions = steps.regions(rings.homes[end])?;
                    Some(regions.compare(slot, K::encode(key.borrow()).as_ref(), types))
                }
                (oldest, _) => oldest.and(Some(None)),
            };
            if rings.waiting[middle].is_some() {
                let home = rings.homes[middle];
                rings.slots[place] = steps.slot(home, rings.hashes[place], types, outlook);
                if let Some(slot) = rings.slots[place] {
                    prefetch_record(steps.regions(home)?.bytes, slot, types, self.mean_record);
                }
            }
            if let Some(key) = self.keys.next() {
                (rings.homes[end], rings.hashes[place]) =
                    steps.hash(K::encode(key.borrow()).as_ref(), types, outlook)?;
                rings.waiting[end] = Some(key);
                self.held += 1;
            } else if self.held == 0 {
                return None;
            }
            if let Some(record) = answer {
                self.held -= 1;
                self.last_miss = if record.is_some() { self.last_miss } else { now };
                return Some(record.map(|record| record.value));
            }
        }
    }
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
        let (keys, key_type) = (keys.fuse(), PhantomData);
        Self {
            view,
            conveyor: Conveyor {
                keys,
                key_type,
                types,
                mean_record,
                moves: 0,
                last_miss: 0,
                held: 0,
            },
            rings: Rings {
                waiting: [const { None }; 2 * LAG],
                homes: [0; 2 * LAG],
                hashes: [0; LAG],
                slots: [None; LAG],
            },
            values: PhantomData,
        }
    }

    #[inline(always)]
    fn convey_all<B>(
        self,
        steps: impl Steps<'a>,
        mut sum: B,
        mut add: impl FnMut(B, Option<V::Ref<'a>>) -> B,
    ) -> B {
        let Self { view, mut conveyor, mut rings, .. } = self;
        while let Some(found) = conveyor.convey(&mut rings, steps) {
            sum = add(sum, found.and_then(|value| V::decode(value, view)));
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
        let Self { view, ref mut conveyor, ref mut rings, .. } = *self;
        let found = match (view.plan.batching, OneImage::of(view)) {
            (Batching::Loop, _) => {
                conveyor.types.value_of(view, K::encode(conveyor.keys.next()?.borrow()).as_ref())
            }
            (_, Some(image)) => conveyor.convey(rings, image)?,
            (_, None) => out_of_line(|| conveyor.convey(rings, view))?,
        };
        Some(found.and_then(|value| V::decode(value, view)))
    }

    /// Chooses once, so that a small table gets the plain loop and none of the conveyor's state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.conveyor.types);
        match (view.plan.batching, OneImage::of(view)) {
            (Batching::Loop, _) => {
                for key in self.conveyor.keys {
                    let found = types.value_of(view, K::encode(key.borrow()).as_ref());
                    sum = add(sum, found.and_then(|value| V::decode(value, view)));
                }
                sum
            }
            (_, Some(image)) => self.convey_all(image, sum, add),
            (_, None) => out_of_line(move || self.convey_all(view, sum, add)),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), held) = (self.conveyor.keys.size_hint(), self.conveyor.held);
        (least.saturating_add(held), most.and_then(|most| most.checked_add(held)))
    }
}

/// Does `work` in a function of its own, so that the usual conveyor has no other beside it.
#[inline(never)]
fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
}
