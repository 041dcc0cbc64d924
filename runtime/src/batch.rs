//! `get_many`, which overlaps the cache misses of many lookups.
//!
//! A lookup has three stages: hash the key, find its cell, and compare the key in that cell. Here
//! they run as a software pipeline. Each stage prefetches the memory that the next stage will read,
//! and then works on other keys while that memory arrives.

mod stages;

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use fks_format::region::Slot;

use self::stages::{Forecast, OneImage, Stages, prefetch_record};
use crate::item::{Key, Value};
use crate::known_types::KnownTypes;
use crate::plan::{Batching, View};
use crate::regions::Regions;

/// How many keys are between one stage and the next. It is enough for a prefetch to complete.
const DISTANCE: usize = 16;

/// After this many hits in a row, the next keys are expected to be hits too.
const STREAK: usize = 4 * DISTANCE;

/// The iterator that `get_many` returns.
pub(crate) struct Batch<'a, K: ?Sized, V: ?Sized, I: Iterator, T> {
    view: View<'a>,
    pipeline: Pipeline<K, I, T>,
    rings: Rings<I::Item>,
    values: PhantomData<fn(&V)>,
}

/// The state of the pipeline. It is separate from the ring buffers so that it can stay in
/// registers.
struct Pipeline<K: ?Sized, I, T> {
    keys: Fuse<I>,
    key_type: PhantomData<fn(&K)>,
    types: T,
    /// The mean length of a key and its value.
    mean_record: u64,
    /// How many times the pipeline has advanced, and what that count was at the latest miss.
    tick: usize,
    last_miss: usize,
    /// The number of keys that have entered the pipeline and have not been answered yet.
    in_flight: usize,
}

/// Ring buffers for the keys in the pipeline and for their intermediate results. A key's index in a
/// ring is its tick modulo the length of the ring.
struct Rings<Q> {
    waiting: [Option<Q>; 2 * DISTANCE],
    shards: [u32; 2 * DISTANCE],
    hashes: [u64; DISTANCE],
    slots: [Option<Slot>; DISTANCE],
}

impl<K: Key + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes> Pipeline<K, I, T> {
    /// Advances until a key has passed the last stage, and returns that key's value. Returns `None`
    /// when no keys are left.
    #[inline(always)]
    fn advance<'a>(
        &mut self,
        rings: &mut Rings<I::Item>,
        stages: impl Stages<'a>,
    ) -> Option<Option<&'a [u8]>> {
        let types = self.types.get();
        loop {
            let now = self.tick;
            let (place, end, middle) =
                (now % DISTANCE, now % (2 * DISTANCE), now.wrapping_sub(DISTANCE) % (2 * DISTANCE));
            self.tick = now.wrapping_add(1);
            let is_streak = now.wrapping_sub(self.last_miss) > STREAK;
            let forecast = if is_streak { Forecast::Hits } else { Forecast::Mixed };

            let answer = match (rings.waiting[end].take(), rings.slots[place]) {
                (Some(key), Some(slot)) => {
                    let regions = stages.regions(rings.shards[end])?;
                    Some(regions.compare(slot, K::encode(key.borrow()).as_ref(), types))
                }
                (oldest, _) => oldest.and(Some(None)),
            };
            if rings.waiting[middle].is_some() {
                let shard = rings.shards[middle];
                rings.slots[place] = stages.slot(shard, rings.hashes[place], types, forecast);
                if let Some(slot) = rings.slots[place] {
                    prefetch_record(stages.regions(shard)?.bytes, slot, types, self.mean_record);
                }
            }
            if let Some(key) = self.keys.next() {
                (rings.shards[end], rings.hashes[place]) =
                    stages.hash(K::encode(key.borrow()).as_ref(), types, forecast)?;
                rings.waiting[end] = Some(key);
                self.in_flight += 1;
            } else if self.in_flight == 0 {
                return None;
            }
            if let Some(record) = answer {
                self.in_flight -= 1;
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
            pipeline: Pipeline {
                keys,
                key_type,
                types,
                mean_record,
                tick: 0,
                last_miss: 0,
                in_flight: 0,
            },
            rings: Rings {
                waiting: [const { None }; 2 * DISTANCE],
                shards: [0; 2 * DISTANCE],
                hashes: [0; DISTANCE],
                slots: [None; DISTANCE],
            },
            values: PhantomData,
        }
    }

    #[inline(always)]
    fn fold_pipelined<B>(
        self,
        stages: impl Stages<'a>,
        mut sum: B,
        mut add: impl FnMut(B, Option<V::Ref<'a>>) -> B,
    ) -> B {
        let Self { view, mut pipeline, mut rings, .. } = self;
        while let Some(found) = pipeline.advance(&mut rings, stages) {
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
        let Self { view, ref mut pipeline, ref mut rings, .. } = *self;
        let found = match (view.plan.batching, OneImage::of(view)) {
            (Batching::Loop, _) => {
                pipeline.types.value_of(view, K::encode(pipeline.keys.next()?.borrow()).as_ref())
            }
            (_, Some(image)) => pipeline.advance(rings, image)?,
            (_, None) => out_of_line(|| pipeline.advance(rings, view))?,
        };
        Some(found.and_then(|value| V::decode(value, view)))
    }

    /// Chooses the strategy once, so that a small table gets a plain loop with no pipeline state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.pipeline.types);
        match (view.plan.batching, OneImage::of(view)) {
            (Batching::Loop, _) => {
                for key in self.pipeline.keys {
                    let found = types.value_of(view, K::encode(key.borrow()).as_ref());
                    sum = add(sum, found.and_then(|value| V::decode(value, view)));
                }
                sum
            }
            (_, Some(image)) => self.fold_pipelined(image, sum, add),
            (_, None) => out_of_line(move || self.fold_pipelined(view, sum, add)),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), in_flight) = (self.pipeline.keys.size_hint(), self.pipeline.in_flight);
        (least.saturating_add(in_flight), most.and_then(|most| most.checked_add(in_flight)))
    }
}

/// Runs `work` in a separate function, so that the rare kind of pipeline does not compete with the
/// common one for registers.
#[inline(never)]
fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
}
