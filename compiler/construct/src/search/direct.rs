//! The search for a table in the direct layout. Such a table is small, so one thread searches it in
//! memory.

use fks_format::bounds::{Tally, collision_pair_limit, collision_pairs, table_limit};
use fks_format::direct::{Levels, Word};
use fks_format::hash::scale;
use fks_format::{Case, Family, FirstLevel, Type};

use super::attempt::RetryLimits;
use crate::draws::Draws;

/// The most keys that get a single level. A draw then succeeds with a probability of about
/// e^(−m/6), so 48 keys take about 7,000 draws, and every six more keys would nearly triple that.
const ONE_LEVEL_KEYS: usize = 48;

/// A bucket of up to this many keys gets exactly as many cells. Eight keys take about 400 draws.
const FULL_BUCKET_KEYS: u32 = 8;

/// The bytes of keys at which [`place_keys`] starts to make fewer one-level draws, so that long keys
/// do not make its search slow.
const ONE_LEVEL_BYTES: u64 = 4096;

/// A universal family of first-level hash functions.
pub trait HashFamily {
    /// One function of the family.
    type Function;

    /// Draws a function at random.
    fn draw(&self, random: &mut impl FnMut() -> u64) -> Self::Function;

    /// The hash of `key` under `function`.
    fn hash(&self, function: &Self::Function, key: &[u8]) -> u64;

    /// The bucket of `hash`. A larger hash must never have an earlier bucket.
    fn bucket(hash: u64, buckets: u32) -> u32;
}

/// The family that an image in the direct layout uses for keys of this type.
struct ImageFamily(Type);

impl HashFamily for ImageFamily {
    type Function = FirstLevel;

    fn draw(&self, random: &mut impl FnMut() -> u64) -> FirstLevel {
        FirstLevel::draw(Family::Direct, random)
    }

    fn hash(&self, function: &FirstLevel, key: &[u8]) -> u64 {
        function.hash(key, self.0, Case::Exact)
    }

    fn bucket(hash: u64, buckets: u32) -> u32 {
        scale(hash, buckets)
    }
}

/// Functions that give every key a cell of its own.
#[derive(Debug)]
pub struct Placement<F = FirstLevel> {
    /// The function that sends each key to its bucket.
    pub first_level: F,
    /// How many first-level functions were drawn, this one included.
    pub draws: u32,
    /// Whether the buckets have functions of their own.
    pub levels: Levels,
    /// Each bucket's function, if there are two levels.
    pub words: Vec<Word>,
    /// The index of the key in each cell.
    pub occupants: Vec<Option<u32>>,
    /// The counts that the FKS bounds limit.
    pub tally: Tally,
}

/// Finds a cell for each of `keys`, which must be distinct and already folded. Returns `None` if
/// the search reaches its `limits`. The result does not depend on the order of the keys.
pub fn place_directly(
    keys: &[&[u8]],
    key_type: Type,
    draws: Draws,
    limits: RetryLimits,
) -> Option<Placement> {
    DirectSearch { keys, family: &ImageFamily(key_type), limits, random: draws.direct(), draws: 0 }
        .run()
}

/// Finds a cell for each of `keys` with another `family` than an image's, for a table that is written
/// as source code. The keys must be distinct. Returns `None` if the search gives up.
pub fn place_keys<H: HashFamily>(keys: &[&[u8]], family: &H) -> Option<Placement<H::Function>> {
    let bytes = keys.iter().map(|key| key.len() as u64).sum::<u64>().max(ONE_LEVEL_BYTES);
    let mut limits = RetryLimits::DEFAULT;
    limits.one_level_draws =
        (u64::from(limits.one_level_draws) * ONE_LEVEL_BYTES).div_ceil(bytes) as u32;
    DirectSearch { keys, family, limits, random: Draws::new(0).direct(), draws: 0 }.run()
}

struct DirectSearch<'a, H, R> {
    keys: &'a [&'a [u8]],
    family: &'a H,
    limits: RetryLimits,
    random: R,
    draws: u32,
}

impl<H: HashFamily, R: FnMut() -> u64> DirectSearch<'_, H, R> {
    fn run(mut self) -> Option<Placement<H::Function>> {
        let (keys, limits) = (self.keys.len(), self.limits);
        let one_level_draws = if keys <= ONE_LEVEL_KEYS { limits.one_level_draws } else { 0 };
        let two_level_draws = if keys >= 2 { limits.two_level_draws } else { 0 };
        (0..one_level_draws)
            .find_map(|_| self.one_level())
            .or_else(|| (0..two_level_draws).find_map(|_| self.two_levels()))
    }

    fn draw(&mut self) -> H::Function {
        self.draws += 1;
        self.family.draw(&mut self.random)
    }

    /// Tries one draw into 3m buckets. With that many buckets, the FKS bound allows no collision at
    /// all.
    fn one_level(&mut self) -> Option<Placement<H::Function>> {
        let (first_level, levels) = (self.draw(), Levels::One);
        let buckets = levels.buckets(self.keys.len() as u32);
        let mut occupants = [None; 3 * ONE_LEVEL_KEYS];
        for (key, index) in self.keys.iter().zip(0..) {
            let bucket = H::bucket(self.family.hash(&first_level, key), buckets);
            if occupants[bucket as usize].replace(index).is_some() {
                return None;
            }
        }
        let (occupants, draws) = (occupants[..buckets as usize].to_vec(), self.draws);
        let tally = Tally { largest_bucket: (!self.keys.is_empty()).into(), ..Tally::default() };
        Some(Placement { first_level, draws, levels, words: Vec::new(), occupants, tally })
    }

    /// Tries one first-level draw. If it meets the FKS bound, finds a function for each of its
    /// buckets.
    fn two_levels(&mut self) -> Option<Placement<H::Function>> {
        let (first_level, levels, keys) = (self.draw(), Levels::Two, self.keys.len() as u32);
        let buckets = levels.buckets(keys);
        let hashes = self.keys.iter().map(|key| self.family.hash(&first_level, key));
        let mut hashed = Vec::from_iter(hashes.zip(0..));
        hashed.sort_unstable();
        let mut members = vec![&hashed[..0]; buckets as usize];
        for run in hashed.chunk_by(|a, b| H::bucket(a.0, buckets) == H::bucket(b.0, buckets)) {
            members[H::bucket(run[0].0, buckets) as usize] = run;
        }
        let pairs: u64 = members.iter().map(|run| collision_pairs(run.len() as u32)).sum();
        if pairs > collision_pair_limit(keys, buckets) {
            return None;
        }
        let (mut words, mut occupants, mut tally) = (Vec::new(), Vec::new(), Tally::default());
        for run in members {
            let first_cell = occupants.len();
            words.push(self.second_level(run, &mut occupants)?);
            tally.count(run.len() as u32, (occupants.len() - first_cell) as u32);
        }
        Some(Placement { first_level, draws: self.draws, levels, words, occupants, tally })
    }

    /// Draws a word that sends each of a bucket's `members` to a cell of its own, and appends those
    /// cells to `occupants`.
    fn second_level(
        &mut self,
        members: &[(u64, u32)],
        occupants: &mut Vec<Option<u32>>,
    ) -> Option<Word> {
        let (keys, first_cell) = (members.len() as u32, occupants.len());
        let cells = if keys <= FULL_BUCKET_KEYS { keys } else { 1 << table_limit(keys).ilog2() };
        let range_log2 = cells.next_power_of_two().ilog2().max(1);
        occupants.resize(first_cell + cells as usize, None);
        let mut fits = |word: &Word| {
            occupants[first_cell..].fill(None);
            members.iter().all(|&(hash, index)| {
                let cell = occupants.get_mut(word.cell(hash) as usize);
                cell.is_some_and(|cell| cell.replace(index).is_none())
            })
        };
        (0..self.limits.word_draws)
            .map(|_| Word::new(first_cell as u32, range_log2, (self.random)()))
            .find(|word| fits(word))
    }
}
