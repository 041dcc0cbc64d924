//! `get_many`, which overlaps the cache misses of many lookups.
//!
//! A lookup has three stages: hash the key, locate its cell, and compare the key in that cell. Here
//! they run as a software pipeline. Each stage prefetches the memory that the next stage will read,
//! and then works on other keys while that memory arrives.
//!
//! Each layout has its own pipeline, which is a lot of code. So a typed map compiles only those that
//! its types can need.

use core::borrow::Borrow;
use core::iter::Fuse;
use core::marker::PhantomData;

use crate::items::item::{Key, Value};
use crate::items::known_types::KnownTypes;
use crate::layouts::dense::classes::Classes;
use crate::layouts::keyless::tags::Tags;
use crate::layouts::regions::Regions;
use crate::lookup::reader::Reader;
use crate::lookup::stages::{Forecast, Progress, Setting, Shards, Stages};
use crate::opened::plan::Batching;
use crate::opened::view::View;

/// How many keys are in a full pipeline. It is enough for two prefetches to complete.
const DEPTH: usize = 32;

/// After this many hits in a row, the next keys are expected to be hits too.
const STREAK: usize = 2 * DEPTH;

/// Evaluates `$work` with `$stages` bound to the stages that suit `$view`. The guards are constants, so an
/// arm that `$usual` rules out is not compiled. The pipeline is inlined only for a single image in a
/// usual layout. For a folder or for any other layout, it is in a separate function.
macro_rules! with_stages {
    ($view:ident, $usual:expr, |$stages:ident| $work:expr) => {
        match Reader::of($view) {
            Some(Reader::Dense($stages)) if const { $usual.dense } => $work,
            Some(Reader::Regions($stages)) if const { $usual.regions } => $work,
            Some(Reader::Keyless($stages)) if const { $usual.keyless } => $work,
            Some(
                Reader::Direct(_) | Reader::Dense(_) | Reader::Regions(_) | Reader::Keyless(_),
            )
            | None => match Reader::of($view.first_image()) {
                Some(Reader::Dense(_)) if const { $usual.dense } => {
                    out_of_line($view, Classes::of, |$stages| $work)
                }
                Some(Reader::Keyless(_)) if const { $usual.keyless } => {
                    out_of_line($view, Tags::of, |$stages| $work)
                }
                Some(
                    Reader::Direct(_) | Reader::Dense(_) | Reader::Regions(_) | Reader::Keyless(_),
                )
                | None => out_of_line($view, Regions::of, |$stages| $work),
            },
        }
    };
}

/// Runs `work` in a separate function, so that the rare kinds of pipeline do not compete with the
/// common one for registers.
#[inline(never)]
fn out_of_line<'a, F, T>(table: View<'a>, read: F, work: impl FnOnce(Shards<'a, F>) -> T) -> T {
    work(Shards { table, read })
}

/// The iterator that `get_many` returns.
pub(crate) struct Batch<'a, K: ?Sized, V: ?Sized, I: Iterator, T> {
    view: View<'a>,
    pipeline: Pipeline<K, I, T>,
    ring: Ring<'a, I::Item>,
    values: PhantomData<fn(&V)>,
}

/// The state of the pipeline. It is separate from the ring so that it can stay in registers.
struct Pipeline<K: ?Sized, I, T> {
    keys: Fuse<I>,
    key_type: PhantomData<fn(&K)>,
    types: T,
    mean_record: u64,
    /// How many times the pipeline has advanced, and what that count was at the latest miss.
    tick: usize,
    last_miss: usize,
}

/// The keys in the pipeline, and what is known of each. A key's index is the tick at which it
/// entered, modulo the depth.
type Ring<'a, Q> = [(Option<Q>, Progress<'a>); DEPTH];

impl<K: Key + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes> Pipeline<K, I, T> {
    /// Advances until a key has passed the last stage, and returns that key's value. Returns `None`
    /// when no keys are left.
    #[inline(always)]
    fn advance<'a, S: Stages<'a>>(
        &mut self,
        ring: &mut Ring<'a, I::Item>,
        view: View<'a>,
        stages: S,
    ) -> Option<Option<&'a [u8]>> {
        for _ in 0..=DEPTH {
            let now = self.tick;
            self.tick = now.wrapping_add(1);
            let is_streak = now.wrapping_sub(self.last_miss) > STREAK;
            let forecast = if is_streak { Forecast::Hits } else { Forecast::Mixed };
            let setting =
                Setting { types: self.types.get(view), forecast, mean_record: self.mean_record };

            if let (Some(_), progress) = &mut ring[now.wrapping_sub(S::BUCKET_DELAY) % DEPTH] {
                stages.locate(progress, setting);
            }
            let (slot, progress) = &mut ring[now % DEPTH];
            let mut answer = None;
            if let Some(key) = slot {
                answer = Some(K::find_value(
                    (*key).borrow(),
                    view,
                    #[inline(always)]
                    |key| stages.compare(key, progress, setting),
                    Some,
                ));
            }
            *slot = self.keys.next();
            if let Some(key) = slot {
                K::encode(
                    (*key).borrow(),
                    view,
                    #[inline(always)]
                    |key| stages.hash(key, progress, setting),
                );
            }
            if let Some(value) = answer {
                self.last_miss = if value.is_some() { self.last_miss } else { now };
                return answer;
            }
        }
        None
    }
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes>
    Batch<'a, K, V, I, T>
{
    #[inline]
    pub fn new(view: View<'a>, types: T, keys: I) -> Self {
        let mean_record = Regions::of(view.first_image())
            .map_or(0, |Regions { header, .. }| {
                header.payload_bytes / (u64::from(header.keys) + 1)
            });
        let (keys, key_type) = (keys.fuse(), PhantomData);
        Self {
            view,
            pipeline: Pipeline { keys, key_type, types, mean_record, tick: 0, last_miss: 0 },
            ring: [const { (None, Progress::NONE) }; DEPTH],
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
        let Self { view, mut pipeline, mut ring, .. } = self;
        while let Some(found) = pipeline.advance(&mut ring, view, stages) {
            sum = add(sum, found.and_then(|value| V::decode(value, view)));
        }
        sum
    }

    #[inline(always)]
    fn get(view: View<'a>, types: T, key: I::Item) -> Option<V::Ref<'a>> {
        types.get_by(view, key.borrow(), |value| V::decode(value, view))
    }
}

impl<'a, K: Key + ?Sized, V: Value + ?Sized, I: Iterator<Item: Borrow<K>>, T: KnownTypes> Iterator
    for Batch<'a, K, V, I, T>
{
    type Item = Option<V::Ref<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Self { view, ref mut pipeline, ref mut ring, .. } = *self;
        if view.plan.batching == Batching::Loop {
            return Some(Self::get(view, pipeline.types, pipeline.keys.next()?));
        }
        let found = with_stages!(view, T::USUAL, |stages| pipeline.advance(ring, view, stages))?;
        Some(found.and_then(|value| V::decode(value, view)))
    }

    /// Chooses the pipeline once, and gives a small table a plain loop with no pipeline state.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, mut sum: B, mut add: F) -> B {
        let (view, types) = (self.view, self.pipeline.types);
        if view.plan.batching == Batching::Loop {
            for key in self.pipeline.keys {
                sum = add(sum, Self::get(view, types, key));
            }
            return sum;
        }
        with_stages!(view, T::USUAL, |stages| self.fold_pipelined(stages, sum, add))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let in_flight = self.ring.iter().filter(|(key, _)| key.is_some()).count();
        let (least, most) = self.pipeline.keys.size_hint();
        (least.saturating_add(in_flight), most.and_then(|most| most.checked_add(in_flight)))
    }
}
