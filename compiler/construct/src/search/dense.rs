//! Finding a seed for each bucket in one part of a dense table, so that no two keys share a cell.
//!
//! The largest buckets go first, while most cells are free, and each takes the first seed that fits.
//! A bucket that no seed fits *evicts* some others, which then wait for their turn again. This is
//! the search of Groot Koerkamp's PtrHash.

use fks_format::Header;
use fks_format::bounds::Tally;
use fks_format::dense::{Class, Filter};

use crate::entries::{Entry, Part, Store};
use crate::error::{Abort, BuildError, Result};

/// The most keys in a bucket. By chance, fewer than one bucket in 10²⁴ has more.
const LARGEST_BUCKET: usize = 32;

/// A bucket that was among this many latest evictors is not evicted if that can be avoided.
/// Otherwise two buckets could evict each other for ever.
const RECENT_EVICTORS: usize = 8;

/// The buckets and cells of one part, numbered from 0.
#[derive(Clone, Copy)]
pub struct PartShape {
    class: Class,
    first_bucket: u32,
    first_cell: u32,
    buckets: u32,
    cells: u32,
}

impl PartShape {
    /// The shape of the part of `class` that has this `number`.
    pub fn new(class: Class, number: u32) -> Self {
        let (buckets, cells) = (class.buckets >> class.part_bits, class.cells >> class.part_bits);
        Self { class, first_bucket: number * buckets, first_cell: number * cells, buckets, cells }
    }

    #[inline(always)]
    fn bucket(&self, hash: u64) -> usize {
        (self.class.probe(hash).bucket - self.first_bucket) as usize
    }

    #[inline(always)]
    fn cell(&self, hash: u64, seed: u8) -> usize {
        (self.class.cell(hash, self.class.probe(hash).fraction, seed) - self.first_cell) as usize
    }
}

/// The result of the search in one part.
pub struct Seeds {
    shape: PartShape,
    pub seeds: Vec<u8>,
    tally: Tally,
    /// The cells that no key has.
    pub vacant: Vec<u32>,
    pub least_hash: u64,
}

impl Seeds {
    /// Calls `visit` with each entry of the `part`, and the number of its cell within the part.
    #[inline(always)]
    pub fn for_each(
        &self,
        part: &Part,
        store: &Store,
        mut visit: impl FnMut(u32, Entry<'_>) -> Result<()>,
    ) -> Result<()> {
        store.for_each(&part.slice, |entry| {
            let seed = self.seeds[self.shape.bucket(entry.hash)];
            visit(self.shape.cell(entry.hash, seed) as u32, entry)
        })
    }

    /// Adds the counts of this part to those in `header`, and checks the bounds of the whole table.
    pub fn add_to(&self, header: &mut Header) -> Result<(), Abort> {
        header.tally.merge(self.tally);
        if header.tally.holds(header.keys, header.buckets) {
            Ok(())
        } else {
            Err(Abort::TooManyCollisions)
        }
    }
}

/// The memory of a search, which is reused from one part to the next.
#[derive(Default)]
pub struct SeedSearch {
    /// The hashes of the part's keys, in any order.
    hashes: Vec<u64>,
    buckets: Buckets,
    cells: Cells,
}

impl SeedSearch {
    /// About how many bytes a search holds for each key.
    pub const BYTES_PER_KEY: u64 = 24;

    /// Reads the hashes of `part`, for the next search.
    pub fn load(&mut self, part: &Part, store: &Store) -> Result<()> {
        self.hashes.clear();
        store.for_each(&part.slice, |entry| {
            self.hashes.push(entry.hash);
            Ok::<_, BuildError>(())
        })
    }

    /// The filters of the part, with the bytes by which the last ones reach into the next part.
    pub fn filters(&self, shape: PartShape) -> Vec<u8> {
        let mut filters =
            vec![Filter::BLANK; shape.buckets as usize * Filter::STRIDE + Filter::OVERHANG];
        for &hash in &self.hashes {
            let filter = filters[shape.bucket(hash) * Filter::STRIDE..].first_chunk_mut();
            let (filter, fraction) =
                (filter.expect("each bucket has one"), shape.class.probe(hash).fraction);
            *filter = Filter(u64::from_le_bytes(*filter)).with(fraction).0.to_le_bytes();
        }
        filters
    }

    /// Finds the seeds, unless that takes more than `most_evictions` evictions.
    pub fn run(&mut self, shape: PartShape, most_evictions: u32) -> Result<Seeds, Abort> {
        let Self { hashes, buckets, cells } = self;
        buckets.fill(hashes, &shape);
        cells.clear(shape.cells as usize);
        let mut waiting = buckets.by_size()?;
        let mut seeds = vec![0; shape.buckets as usize];
        let (mut evictors, mut evictions) = ([Cells::NO_OWNER; RECENT_EVICTORS], 0);
        while let Some(bucket) = waiting.pop() {
            let keys = buckets.keys(bucket);
            let seed = match cells.first_fit(keys, &shape) {
                Some(seed) => seed,
                None if evictions == most_evictions => return Err(Abort::NoSeed),
                None => {
                    let cost = |owner| match owner {
                        Cells::NO_OWNER => 0,
                        _ if evictors.contains(&owner) => 1 << 20,
                        _ => buckets.keys(owner).len().pow(2),
                    };
                    let seed =
                        cells.cheapest(keys, &shape, evictions, cost).ok_or(Abort::NoSeed)?;
                    for owner in cells.owners_of(keys, seed, &shape) {
                        cells.assign(
                            buckets.keys(owner),
                            seeds[owner as usize],
                            Cells::NO_OWNER,
                            &shape,
                        );
                        waiting.push(owner);
                    }
                    evictors[evictions as usize % RECENT_EVICTORS] = bucket;
                    evictions += 1;
                    seed
                }
            };
            seeds[bucket as usize] = seed;
            cells.assign(keys, seed, bucket, &shape);
        }
        let mut tally = Tally { table_cells: shape.cells.into(), ..Tally::default() };
        buckets.sizes().for_each(|size| tally.count(size, 0));
        let vacant = (0..shape.cells).filter(|&cell| !cells.taken[cell as usize]).collect();
        let least_hash = hashes.iter().copied().min().ok_or(Abort::NoSeed)?;
        Ok(Seeds { shape, seeds, tally, vacant, least_hash })
    }
}

/// The hashes of a part, sorted by bucket.
#[derive(Default)]
struct Buckets {
    sorted: Vec<u64>,
    /// Where each bucket starts in `sorted`, and then where the last ends.
    starts: Vec<u32>,
}

impl Buckets {
    /// Sorts `hashes` with a counting sort.
    fn fill(&mut self, hashes: &[u64], shape: &PartShape) {
        self.starts.clear();
        self.starts.resize(shape.buckets as usize + 1, 0);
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
    fn assign(&mut self, keys: &[u64], seed: u8, owner: u32, shape: &PartShape) {
        for &hash in keys {
            let cell = shape.cell(hash, seed);
            (self.owners[cell], self.taken[cell]) = (owner, owner != Self::NO_OWNER);
        }
    }

    /// The first seed that sends `keys` to distinct free cells.
    #[inline(always)]
    fn first_fit(&self, keys: &[u64], shape: &PartShape) -> Option<u8> {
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
    fn first_fit_among(&self, keys: &[u64], shape: &PartShape) -> Option<u8> {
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
        shape: &PartShape,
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
    fn owners_of(&self, keys: &[u64], seed: u8, shape: &PartShape) -> Vec<u32> {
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
fn are_apart(keys: &[u64], seed: u8, shape: &PartShape) -> bool {
    let mut cells = [0; LARGEST_BUCKET];
    keys.iter().enumerate().all(|(index, &hash)| {
        cells[index] = shape.cell(hash, seed) as u32;
        cells[..index].iter().all(|&earlier| earlier != cells[index])
    })
}
