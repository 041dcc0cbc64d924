//! The interface through which every contestant is built and timed.

use std::path::Path;

use crate::keys::{Key, Queries, Spelling};
use crate::measure::Cost;
use crate::setup::Result;

pub type Str = &'static str;

pub struct Contestant<K> {
    pub name: &'static str,
    /// What it took to build, unless the compiler did that.
    pub build: Option<Cost>,
    /// Its size, with the keys that it borrows.
    pub bytes: Option<usize>,
    pub spelling: Spelling,
    pub dictionary: Box<dyn Racer<K>>,
}

/// A dictionary's own operations.
pub trait Dictionary<K: Key> {
    /// Whether it has a way to look up many keys other than a loop.
    const BATCHES: bool = false;

    fn get(&self, key: K) -> Option<u64>;

    #[inline(always)]
    fn get_each(&self, keys: &[K], mut answer: impl FnMut(Option<u64>)) {
        keys.iter().for_each(|&key| answer(self.get(key)));
    }
}

/// The loops that are timed. Each is compiled for each dictionary, with its `get` inlined.
pub trait Racer<K> {
    fn batches(&self) -> bool;

    fn accepts(&self, key: K) -> bool;

    /// Whether every answer is right, alone and batched.
    fn is_right(&self, queries: &Queries<K>) -> bool;

    /// These three give the [`digest`] of their answers.
    fn one_by_one(&self, keys: &[K]) -> u64;
    fn batched(&self, keys: &[K]) -> u64;
    /// Which key comes next depends on the last answer, so lookups cannot overlap.
    fn chained(&self, queries: &Queries<K>) -> u64;
}

#[inline(always)]
pub fn digest(sum: u64, answer: Option<u64>) -> u64 {
    sum.wrapping_add(answer.unwrap_or(1 << 40))
}

impl<K: Key, D: Dictionary<K>> Racer<K> for D {
    fn batches(&self) -> bool {
        D::BATCHES
    }

    fn accepts(&self, key: K) -> bool {
        self.get(key).is_some()
    }

    fn is_right(&self, queries: &Queries<K>) -> bool {
        let expected: Vec<_> = queries.answers.iter().map(|answer| answer.map(u64::from)).collect();
        let mut batched = Vec::new();
        self.get_each(&queries.keys, |answer| batched.push(answer));
        batched == expected && queries.keys.iter().map(|&key| self.get(key)).eq(expected)
    }

    fn one_by_one(&self, keys: &[K]) -> u64 {
        keys.iter().fold(0, |sum, &key| digest(sum, self.get(key)))
    }

    fn batched(&self, keys: &[K]) -> u64 {
        let mut sum = 0;
        self.get_each(keys, |answer| sum = digest(sum, answer));
        sum
    }

    fn chained(&self, queries: &Queries<K>) -> u64 {
        let (mut sum, mut error) = (0, 0);
        for (index, expected) in queries.answers.iter().enumerate() {
            let answer = self.get(queries.keys[index + error]);
            error = (answer.unwrap_or(0) ^ u64::from(expected.unwrap_or(0))) as usize;
            sum = digest(sum, answer);
        }
        sum
    }
}

/// A dictionary that is one function.
pub struct Function<F>(pub F);

impl<K: Key, F: Fn(K) -> Option<u64>> Dictionary<K> for Function<F> {
    #[inline(always)]
    fn get(&self, key: K) -> Option<u64> {
        self.0(key)
    }
}

/// The contestants on one key set.
pub struct Field<'a, K> {
    pub contestants: Vec<Contestant<K>>,
    /// Where they keep their files.
    pub folder: &'a Path,
    /// How the queries are spelled for those that enter from now on.
    pub spelling: Spelling,
    /// Whether the contestant with this name takes part.
    pub invited: &'a dyn Fn(&str) -> bool,
}

impl<K: Key> Field<'_, K> {
    /// Measures `build`, which gives a dictionary and its size.
    pub fn build<D: Dictionary<K> + 'static>(
        &mut self,
        name: &'static str,
        build: impl FnOnce() -> Result<(D, usize)>,
    ) -> Result {
        if (self.invited)(name) {
            let (cost, (dictionary, bytes)) = Cost::of(build)?;
            self.enter(name, Box::new(dictionary), Some(bytes), Some(cost));
        }
        Ok(())
    }

    /// Enters a dictionary that is already built.
    pub fn embed(
        &mut self,
        name: &'static str,
        one: impl Dictionary<K> + 'static,
        bytes: Option<usize>,
    ) {
        if (self.invited)(name) {
            self.enter(name, Box::new(one), bytes, None);
        }
    }

    pub fn enter(
        &mut self,
        name: &'static str,
        dictionary: Box<dyn Racer<K>>,
        bytes: Option<usize>,
        build: Option<Cost>,
    ) {
        self.contestants.push(Contestant {
            name,
            build,
            bytes,
            spelling: self.spelling,
            dictionary,
        });
    }
}

/// Asks for the cache line of `item`, for the batched form of ptr_hash.
#[inline(always)]
pub fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that does not fault at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
    let _ = item;
}
