//! Finding a seed for each bucket of a table whose buckets share their cells, so that no two keys
//! have the same cell.
//!
//! The largest buckets go first, while most cells are free, and each takes the first seed that fits.
//! A bucket that no seed fits *evicts* some others, which then wait for their turn again. This is
//! the search of Groot Koerkamp's PtrHash.

use fks_format::bounds::Tally;

use super::attempt::RetryLimits;
use crate::error::Abort;

/// The most keys in a bucket. By chance, fewer than one bucket in 10²⁴ has more.
const LARGEST_BUCKET: usize = 32;

/// A bucket that was among this many latest evictors is not evicted if that can be avoided.
/// Otherwise two buckets could evict each other for ever.
const RECENT_EVICTORS: usize = 8;

/// The way from a hash to its bucket and its cell.
pub trait Shape {
    /// The number of buckets.
    fn buckets(&self) -> u32;

    /// The number of cells.
    fn cells(&self) -> u32;

    /// The bucket of `hash`.
    fn bucket(&self, hash: u64) -> usize;

    /// The cell of `hash`, if its bucket has this `seed`.
    fn cell(&self, hash: u64, seed: u8) -> usize;
}

/// Finds the seeds of a table that is written as source code. Returns `None` if the `hashes` break the
/// FKS bound, or if the search gives up.
pub fn find_seeds(hashes: &[u64], shape: &impl Shape) -> Option<Vec<u8>> {
    let keys = hashes.len() as u32;
    let found = Displacement::default().run(hashes, shape, RetryLimits::DEFAULT.evictions(keys));
    found.ok().filter(|(_, tally)| tally.holds(keys, shape.buckets())).map(|(seeds, _)| seeds)
}

/// The memory of a search, which can be used again for the next.
#[derive(Default)]
pub struct Displacement {
    buckets: Buckets,
    cells: Cells,
}

impl Displacement {
    /// Finds the seeds, unless that takes more than `most_evictions` evictions.
    pub fn run(
        &mut self,
        hashes: &[u64],
        shape: &impl Shape,
        most_evictions: u32,
    ) -> Result<(Vec<u8>, Tally), Abort> {
        let Self { buckets, cells } = self;
        buckets.fill(hashes, shape);
        cells.clear(shape.cells() as usize);
        let mut waiting = buckets.by_size()?;
        let mut seeds = vec![0; shape.buckets() as usize];
        let (mut evictors, mut evictions) = ([Cells::NO_OWNER; RECENT_EVICTORS], 0);
        while let Some(bucket) = waiting.pop() {
            let keys = buckets.keys(bucket);
            let seed = match cells.first_fit(keys, shape) {
                Some(seed) => seed,
                None if evictions == most_evictions => return Err(Abort::NoSeed),
                None => {
                    let cost = |owner| match owner {
                        Cells::NO_OWNER => 0,
                        _ if evictors.contains(&owner) => 1 << 20,
                        _ => buckets.keys(owner).len().pow(2),
                    };
                    let seed = cells.cheapest(keys, shape, evictions, cost).ok_or(Abort::NoSeed)?;
                    for owner in cells.owners_of(keys, seed, shape) {
                        cells.assign(
                            buckets.keys(owner),
                            seeds[owner as usize],
                            Cells::NO_OWNER,
                            shape,
                        );
                        waiting.push(owner);
                    }
                    evictors[evictions as usize % RECENT_EVICTORS] = bucket;
                    evictions += 1;
                    seed
                }
            };
            seeds[bucket as usize] = seed;
            cells.assign(keys, seed, bucket, shape);
        }
        let mut tally = Tally { table_cells: shape.cells().into(), ..Tally::default() };
        buckets.sizes().for_each(|size| tally.count(size, 0));
        Ok((seeds, tally))
    }

    /// The cells that the last search left to no key.
    pub fn vacant(&self) -> Vec<u32> {
        self.cells
            .taken
            .iter()
            .zip(0..)
            .filter(|(is_taken, _)| !**is_taken)
            .map(|(_, cell)| cell)
            .collect()
    }
}

/// The hashes of the keys, sorted by bucket.
#[derive(Default)]
struct Buckets {
    sorted: Vec<u64>,
    /// Where each bucket starts in `sorted`, and then where the last ends.
    starts: Vec<u32>,
}

impl Buckets {
    /// Sorts `hashes` with a counting sort.
    fn fill(&mut self, hashes: &[u64], shape: &impl Shape) {
        self.starts.clear();
        self.starts.resize(shape.buckets() as usize + 1, 0);
        self.sorted.resize(hashes.len(), 0);
        let (starts, sorted) = (&mut self.starts[..], &mut self.sorted[..]);
        for &hash in hashes {
            starts[shape.bucket(hash)] += 1;
        }
        let mut total = 0;
        for start in &mut *starts {
            total += *start;
            *start = total;
        }
        for &hash in hashes {
            let start = &mut starts[shape.bucket(hash)];
            *start -= 1;
            sorted[*start as usize] = hash;
        }
    }

    #[inline(always)]
    fn keys(&self, bucket: u32) -> &[u64] {
        &self.sorted
            [self.starts[bucket as usize] as usize..self.starts[bucket as usize + 1] as usize]
    }

    fn sizes(&self) -> impl Iterator<Item = u32> {
        self.starts.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The buckets that have keys, the largest last.
    fn by_size(&self) -> Result<Vec<u32>, Abort> {
        let mut by_size = [const { Vec::new() }; LARGEST_BUCKET + 1];
        for (size, bucket) in self.sizes().zip(0..) {
            by_size.get_mut(size as usize).ok_or(Abort::TooManyCollisions)?.push(bucket);
        }
        Ok(by_size[1..].concat())
    }
}

/// Which bucket has each cell.
#[derive(Default)]
struct Cells {
    owners: Vec<u32>,
    /// Whether each cell has an owner. The search reads this most, and it is a quarter of the size.
    taken: Vec<bool>,
}

impl Cells {
    const NO_OWNER: u32 = u32::MAX;

    fn clear(&mut self, cells: usize) {
        self.owners.clear();
        self.owners.resize(cells, Self::NO_OWNER);
        self.taken.clear();
        self.taken.resize(cells, false);
    }

    #[inline(always)]
    fn assign(&mut self, keys: &[u64], seed: u8, owner: u32, shape: &impl Shape) {
        for &hash in keys {
            let cell = shape.cell(hash, seed);
            (self.owners[cell], self.taken[cell]) = (owner, owner != Self::NO_OWNER);
        }
    }

    /// The first seed that sends `keys` to distinct free cells.
    #[inline(always)]
    fn first_fit(&self, keys: &[u64], shape: &impl Shape) -> Option<u8> {
        // Most of the time goes to the small buckets, so their loops over the keys are unrolled.
        match *keys {
            [a] => self.first_fit_among(&[a], shape),
            [a, b] => self.first_fit_among(&[a, b], shape),
            [a, b, c] => self.first_fit_among(&[a, b, c], shape),
            [a, b, c, d] => self.first_fit_among(&[a, b, c, d], shape),
            _ => self.first_fit_among(keys, shape),
        }
    }

    #[inline(always)]
    fn first_fit_among(&self, keys: &[u64], shape: &impl Shape) -> Option<u8> {
        for seed in 0..=u8::MAX as usize {
            let mut is_taken = false;
            for &hash in keys {
                is_taken |= self.taken[shape.cell(hash, seed as u8)];
            }
            if !is_taken && are_apart(keys, seed as u8, shape) {
                return Some(seed as u8);
            }
        }
        None
    }

    /// The seed that keeps `keys` apart at the least `cost` of evictions. The seeds are tried in an
    /// order that changes with each `turn`, so that a tie is not always broken in the same way.
    fn cheapest(
        &self,
        keys: &[u64],
        shape: &impl Shape,
        turn: u32,
        cost: impl Fn(u32) -> usize,
    ) -> Option<u8> {
        let (mut best, mut least) = (None, usize::MAX);
        for seed in (0..=u8::MAX).map(|seed| seed.wrapping_add((turn as u8).wrapping_mul(157))) {
            let total = keys.iter().map(|&hash| cost(self.owners[shape.cell(hash, seed)])).sum();
            if total < least && are_apart(keys, seed, shape) {
                (best, least) = (Some(seed), total);
            }
            // Nothing is cheaper than evicting one bucket of one key.
            if least == 1 {
                break;
            }
        }
        best
    }

    /// The buckets that have the cells of `keys`, in an order that does not depend on that of `keys`.
    fn owners_of(&self, keys: &[u64], seed: u8, shape: &impl Shape) -> Vec<u32> {
        let mut owners =
            Vec::from_iter(keys.iter().map(|&hash| self.owners[shape.cell(hash, seed)]));
        owners.retain(|&owner| owner != Self::NO_OWNER);
        owners.sort_unstable();
        owners.dedup();
        owners
    }
}

/// Whether `seed` sends each of `keys` to a different cell.
#[inline(always)]
fn are_apart(keys: &[u64], seed: u8, shape: &impl Shape) -> bool {
    let mut cells = [0; LARGEST_BUCKET];
    keys.iter().enumerate().all(|(index, &hash)| {
        cells[index] = shape.cell(hash, seed) as u32;
        cells[..index].iter().all(|&earlier| earlier != cells[index])
    })
}
