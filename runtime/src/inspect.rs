//! Describing an image, and one lookup in it.

use fks_format::{Probe, Reduction, VERSION, bounds};

use crate::error::Damage;
use crate::view::View;

/// An image's sizes, and the FKS bounds beside their limits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The version of the image format.
    pub format_version: u32,
    /// The number of keys, m.
    pub keys: u64,
    /// The number of buckets, n.
    pub buckets: u64,
    /// The pairs of keys that share a bucket.
    pub collision_pairs: u64,
    /// The most such pairs allowed: (3m − n)/2.
    pub collision_pair_limit: u64,
    /// The cells of both levels.
    pub cells: u64,
    /// The most cells allowed: 4m.
    pub cell_limit: u64,
    /// The most keys in one bucket.
    pub largest_bucket: u64,
    /// The buckets that store their own function, because the pool had none or their records are
    /// long.
    pub wide_buckets: u64,
    /// How many first-level functions were drawn, the accepted one included. In a folder, the most.
    pub first_level_draws: u32,
    /// Whether string keys go through the provable polynomial hash.
    pub fallback_hash: bool,
    /// The bytes of all keys and values.
    pub payload_bytes: u64,
    /// The bytes of the image.
    pub file_bytes: u64,
    bucket_loads: [u64; 16],
}

impl Stats {
    /// How many buckets hold 0, 1, 2, … keys. The last also counts those that hold more.
    pub fn bucket_loads(&self) -> &[u64] {
        &self.bucket_loads
    }

    /// Those of two shards together.
    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            format_version: self.format_version,
            keys: self.keys + other.keys,
            buckets: self.buckets + other.buckets,
            collision_pairs: self.collision_pairs + other.collision_pairs,
            collision_pair_limit: self.collision_pair_limit + other.collision_pair_limit,
            cells: self.cells + other.cells,
            cell_limit: self.cell_limit + other.cell_limit,
            largest_bucket: self.largest_bucket.max(other.largest_bucket),
            wide_buckets: self.wide_buckets + other.wide_buckets,
            first_level_draws: self.first_level_draws.max(other.first_level_draws),
            fallback_hash: self.fallback_hash || other.fallback_hash,
            payload_bytes: self.payload_bytes + other.payload_bytes,
            file_bytes: self.file_bytes + other.file_bytes,
            bucket_loads: core::array::from_fn(|load| {
                self.bucket_loads[load] + other.bucket_loads[load]
            }),
        }
    }
}

#[inline]
pub(crate) fn stats(view: View<'_>) -> Result<Stats, Damage> {
    let header = view.header();
    let mut stats = Stats {
        format_version: VERSION,
        keys: header.keys.into(),
        buckets: header.buckets.into(),
        collision_pairs: header.tally.collision_pairs,
        collision_pair_limit: bounds::collision_pair_limit(header.keys, header.buckets),
        cells: header.tally.table_cells + u64::from(header.buckets),
        cell_limit: bounds::cell_limit(header.keys),
        largest_bucket: header.tally.largest_bucket.into(),
        wide_buckets: 0,
        first_level_draws: header.draws,
        fallback_hash: header.first_level.reduction == Reduction::Polynomial,
        payload_bytes: header.payload_bytes,
        file_bytes: header.file_bytes,
        bucket_loads: [0; 16],
    };
    stats.bucket_loads[0] = stats.buckets;
    for bucket in view.buckets() {
        let bucket = bucket?;
        let mut keys = 0;
        for cell in 0..bucket.cells {
            keys += usize::from(view.occupant(&bucket, cell)?.is_some());
        }
        stats.bucket_loads[0] -= 1;
        stats.bucket_loads[keys.min(stats.bucket_loads.len() - 1)] += 1;
        stats.wide_buckets += u64::from(bucket.word.shape.is_none());
    }
    Ok(stats)
}

/// The steps of one lookup. Those after the one that ended it are `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace<'a> {
    /// The number of the key's shard, in a folder. The other steps are within that.
    pub shard: Option<usize>,
    /// The key's first-level hash.
    pub hash: u64,
    /// The bucket that the hash leads to.
    pub bucket: u64,
    /// The number of buckets.
    pub buckets: u64,
    /// The size of that bucket's table, which is 0 if it has no keys.
    pub cells: u64,
    /// The number of the bucket's function in the pool, unless it has none or its own.
    pub pool_function: Option<u32>,
    /// The cell that the function leads to, if the bucket's filter admits the key.
    pub cell: Option<u64>,
    /// The key and the value in that cell, unless it is vacant.
    pub record: Option<(&'a [u8], &'a [u8])>,
    /// Whether that is the key's record.
    pub found: bool,
}

#[inline]
pub(crate) fn trace<'a>(view: View<'a>, key: &[u8]) -> Trace<'a> {
    let header = view.header();
    let hash = view.hash(key, header.layout);
    let probe = Probe::new(hash, header.buckets);
    let bucket = view.bucket(probe.bucket).ok().flatten();
    let slot = view.slot(probe);
    let record =
        bucket.zip(slot).and_then(|(bucket, slot)| view.occupant(&bucket, slot.cell).ok()?);
    Trace {
        shard: None,
        hash,
        bucket: probe.bucket.into(),
        buckets: header.buckets.into(),
        cells: bucket.map_or(0, |bucket| bucket.cells.into()),
        pool_function: bucket.and_then(|bucket| Some(bucket.word.shape?.code().into())),
        cell: slot.map(|slot| slot.cell.into()),
        record: record.map(|record| (record.key, record.value)),
        found: view.find(key, header.layout).is_some(),
    }
}
