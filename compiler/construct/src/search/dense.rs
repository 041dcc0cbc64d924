//! The search in one part of a dense table.

use fks_format::Header;
use fks_format::bounds::Tally;
use fks_format::dense::{Class, Filter};

use super::displace::{Displacement, Shape};
use crate::entries::{Entry, Part, Store};
use crate::error::{Abort, BuildError, Result};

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
        let (buckets, cells) = (class.buckets_in_part(), class.cells_in_part());
        Self { class, first_bucket: number * buckets, first_cell: number * cells, buckets, cells }
    }
}

impl Shape for PartShape {
    fn buckets(&self) -> u32 {
        self.buckets
    }

    fn cells(&self) -> u32 {
        self.cells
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
    search: Displacement,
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
        let (seeds, tally) = self.search.run(&self.hashes, &shape, most_evictions)?;
        let least_hash = self.hashes.iter().copied().min().ok_or(Abort::NoSeed)?;
        Ok(Seeds { shape, seeds, tally, vacant: self.search.vacant(), least_hash })
    }
}
