//! The bounds of Fredman, Komlós and Szemerédi, for m keys in n buckets.

/// The pairs of keys that collide in a bucket of `keys` keys: c(c − 1)/2.
#[inline]
pub const fn collision_pairs(keys: u32) -> u64 {
    keys as u64 * (keys as u64).saturating_sub(1) / 2
}

/// The most colliding pairs that a first-level function may leave: (3m − n)/2.
pub const fn collision_pair_limit(keys: u32, buckets: u32) -> u64 {
    (3 * keys as u64).saturating_sub(buckets as u64) / 2
}

/// The most cells in the table of a bucket of `keys` keys: c².
#[inline]
pub const fn table_limit(keys: u32) -> u64 {
    keys as u64 * keys as u64
}

/// The most cells in both levels together: 4m.
pub const fn cell_limit(keys: u32) -> u64 {
    4 * keys as u64
}

/// The counts that the FKS bounds limit, summed over a range of buckets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The pairs of keys that share a bucket: the sum of c(c − 1)/2, where a bucket has c keys.
    pub collision_pairs: u64,
    /// The cells of the second-level tables.
    pub table_cells: u64,
    /// The most keys in one bucket.
    pub largest_bucket: u32,
}

impl Tally {
    /// Counts a bucket of `keys` keys in a table of `cells` cells.
    #[inline]
    pub fn count(&mut self, keys: u32, cells: u32) {
        self.merge(Self {
            collision_pairs: collision_pairs(keys),
            table_cells: cells.into(),
            largest_bucket: keys,
        });
    }

    /// Adds the counts of `other`.
    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.collision_pairs = self.collision_pairs.saturating_add(other.collision_pairs);
        self.table_cells = self.table_cells.saturating_add(other.table_cells);
        self.largest_bucket = self.largest_bucket.max(other.largest_bucket);
    }

    /// Whether both bounds hold for `keys` keys in `buckets` buckets.
    pub const fn holds(&self, keys: u32, buckets: u32) -> bool {
        self.collision_pairs <= collision_pair_limit(keys, buckets)
            && self.table_cells.saturating_add(buckets as u64) <= cell_limit(keys)
    }
}
