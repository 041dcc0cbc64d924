//! The statistics of an image, and the trace of one lookup, as `fks stats` and `fks explain` show
//! them.

use fks_format::direct::Levels;
use fks_format::hash::scale;
use fks_format::{Family, Layout, Probe, VERSION, bounds, fold};

use super::reader::Reader;
use crate::error::Damage;
use crate::layouts::dense::classes::{Classes, KeyKind};
use crate::layouts::dense::verify::verify_structure;
use crate::layouts::direct::cells::Cells;
use crate::layouts::keyless::tags::Tags;
use crate::layouts::regions::Regions;

/// An image's sizes, and the FKS bounds beside their limits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The version of the format that the image is in. In a folder, the oldest among its shards.
    pub format_version: u32,
    /// How the image arranges its entries. If the shards of a folder differ, it is compact if any
    /// is, and otherwise dense.
    pub layout: Layout,
    /// The number of keys, m.
    pub keys: u64,
    /// The number of buckets, n.
    pub buckets: u64,
    /// The pairs of keys that share a bucket.
    pub collision_pairs: u64,
    /// The most such pairs allowed: (3m − n)/2.
    pub collision_pair_limit: u64,
    /// The cells of both levels. In a direct image with one level, those are just its buckets.
    pub cells: u64,
    /// The most cells allowed: 4m.
    pub cell_limit: u64,
    /// The most keys in one bucket.
    pub largest_bucket: u64,
    /// The buckets that store their own function, because the pool had none or their records are
    /// long. Only the compact layout has them.
    pub wide_buckets: u64,
    /// How many first-level functions were drawn, the accepted one included. In a folder, the most.
    pub first_level_draws: u32,
    /// Whether string keys go through the provable polynomial hash.
    pub fallback_hash: bool,
    /// The number of bits in each tag if the image is keyless, and `None` if it has its keys.
    pub tag_bits: Option<u32>,
    /// The bytes of all keys and values. In a keyless image, only the values count.
    pub payload_bytes: u64,
    /// The bytes of the image.
    pub file_bytes: u64,
    bucket_loads: [u64; 16],
}

impl Stats {
    /// The starting point for adding up the statistics of shards.
    pub(crate) const OF_NO_SHARDS: Self = Self {
        format_version: VERSION,
        layout: Layout::Direct,
        keys: 0,
        buckets: 0,
        collision_pairs: 0,
        collision_pair_limit: 0,
        cells: 0,
        cell_limit: 0,
        largest_bucket: 0,
        wide_buckets: 0,
        first_level_draws: 0,
        fallback_hash: false,
        tag_bits: None,
        payload_bytes: 0,
        file_bytes: 0,
        bucket_loads: [0; 16],
    };

    /// Returns how many buckets hold 0 keys, 1 key, 2 keys, and so on. The last count includes all
    /// larger buckets. The slice is empty for a keyless image, in which they cannot be counted.
    pub fn bucket_loads(&self) -> &[u64] {
        if self.tag_bits.is_some() { &[] } else { &self.bucket_loads }
    }

    /// Adds the statistics of another shard.
    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            format_version: self.format_version.min(other.format_version),
            layout: match (self.layout, other.layout) {
                (Layout::Direct, layout) | (_, layout @ Layout::Compact) | (layout, _) => layout,
            },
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
            tag_bits: other.tag_bits,
            payload_bytes: self.payload_bytes + other.payload_bytes,
            file_bytes: self.file_bytes + other.file_bytes,
            bucket_loads: core::array::from_fn(|load| {
                self.bucket_loads[load] + other.bucket_loads[load]
            }),
        }
    }
}

#[inline]
pub(crate) fn stats(reader: Reader<'_>) -> Result<Stats, Damage> {
    let header = reader.header();
    let mut stats = Stats {
        format_version: header.version(),
        layout: header.layout(),
        keys: header.keys.into(),
        buckets: header.buckets.into(),
        collision_pairs: header.tally.collision_pairs,
        collision_pair_limit: bounds::collision_pair_limit(header.keys, header.buckets),
        cells: header.tally.table_cells + u64::from(header.buckets),
        cell_limit: bounds::cell_limit(header.keys),
        largest_bucket: header.tally.largest_bucket.into(),
        wide_buckets: 0,
        first_level_draws: header.draws,
        fallback_hash: header.first_level.family == Family::Polynomial,
        tag_bits: header.tag_bits().map(|bits| bits as u32),
        payload_bytes: header.payload_bytes,
        file_bytes: header.file_bytes,
        bucket_loads: [0; 16],
    };
    stats.bucket_loads[0] = stats.buckets;
    let mut count_bucket = |keys: usize| {
        stats.bucket_loads[0] -= 1;
        stats.bucket_loads[keys.min(stats.bucket_loads.len() - 1)] += 1;
    };
    match reader {
        Reader::Direct(cells) => {
            for bucket in 0..header.buckets {
                let mut keys = 0;
                for cell in cells.owned_by(bucket)? {
                    let occupant = cells.occupant(cell).ok_or(Damage::Record { bucket, cell })?;
                    keys += usize::from(occupant.is_some());
                }
                count_bucket(keys);
            }
        }
        Reader::Dense(classes) => {
            verify_structure(classes, &mut |keys| count_bucket(keys as usize))?
        }
        Reader::Keyless(_) => {}
        Reader::Regions(regions) => {
            for bucket in regions.buckets() {
                let (bucket, mut keys) = (bucket?, 0);
                for cell in 0..bucket.cells {
                    keys += usize::from(regions.occupant(&bucket, cell)?.is_some());
                }
                count_bucket(keys);
                stats.wide_buckets += u64::from(bucket.word.shape.is_none());
            }
        }
    }
    Ok(stats)
}

/// The steps of one lookup, from [`Image::explain`](crate::Image::explain). A step that the lookup
/// did not reach is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace<'a> {
    /// In a folder, the number of the key's shard. The other steps take place within that shard.
    pub shard: Option<usize>,
    /// The key's first-level hash.
    pub hash: u64,
    /// The bucket that the hash leads to.
    pub bucket: u64,
    /// The number of buckets. In the dense layout, string keys of each length have buckets of their
    /// own, and only those count here. It is then 0 if no key has that length.
    pub buckets: u64,
    /// The size of that bucket's table, which is 0 if it has no keys. In the dense layout it is the
    /// size of the one table that all those buckets share.
    pub cells: u64,
    /// The number of the bucket's function in the shared pool, which the dense layout calls its
    /// seed. It is `None` if the bucket has no
    /// function, or one of its own, as every bucket of the direct layout does.
    pub pool_function: Option<u32>,
    /// The cell of that table that the function leads to. It is `None` if the bucket's filter rules
    /// the key out, or in the direct layout if the function leads past the bucket's own cells.
    pub cell: Option<u64>,
    /// The key and the value in that cell, unless it is vacant. In a keyless image, the key is empty.
    pub record: Option<(&'a [u8], &'a [u8])>,
    /// Whether that is the key's record, or in a keyless image whether the cell has the key's tag.
    pub found: bool,
}

impl Trace<'_> {
    /// A lookup that has come as far as its bucket.
    #[inline]
    fn up_to_bucket(hash: u64, buckets: u32) -> Self {
        Self {
            shard: None,
            hash,
            bucket: scale(hash, buckets).into(),
            buckets: buckets.into(),
            cells: 0,
            pool_function: None,
            cell: None,
            record: None,
            found: false,
        }
    }
}

#[inline]
pub(crate) fn trace<'a>(reader: Option<Reader<'a>>, key: &[u8]) -> Trace<'a> {
    let Some(reader) = reader else { return Trace::up_to_bucket(0, 0) };
    let trace = match reader {
        Reader::Direct(cells) => trace_in_cells(cells, key),
        Reader::Dense(classes) => trace_in_classes(classes, key),
        Reader::Regions(regions) => trace_in_regions(regions, key),
        Reader::Keyless(tags) => return trace_in_tags(tags, key),
    };
    let found =
        trace.record.is_some_and(|(stored, _)| fold::same(stored, key, reader.header().case));
    Trace { found, ..trace }
}

#[inline]
fn trace_in_cells<'a>(cells: Cells<'a>, key: &[u8]) -> Trace<'a> {
    let (hash, levels) = (cells.hash(key, cells.header.types), cells.layout.levels);
    let start = Trace::up_to_bucket(hash, cells.header.buckets);
    let owned = cells.owned_by(start.bucket as u32).unwrap_or_default();
    let number = cells.number_for(hash, levels).and_then(|number| u32::try_from(number).ok());
    let number = number.filter(|number| owned.contains(number));
    let record = number.and_then(|number| cells.occupant(number)?);
    if levels == Levels::One && record.is_none() {
        return start;
    }
    Trace {
        cells: owned.len() as u64,
        cell: number.map(|number| (number - owned.start).into()),
        record: record.map(|record| (record.key, record.value)),
        ..start
    }
}

#[inline]
fn trace_in_classes<'a>(classes: Classes<'a>, key: &[u8]) -> Trace<'a> {
    let types = classes.header().types;
    let hashed = classes.hash(key, types);
    let Some(bucket) = classes.bucket(KeyKind::of(types), hashed) else {
        return Trace::up_to_bucket(hashed.hash, 0);
    };
    let number = bucket.admits().then(|| bucket.cell());
    let cell = number.and_then(|number| classes.occupant(hashed.class, &bucket.class(), number)?);
    Trace {
        cells: bucket.class().cells.into(),
        pool_function: Some(bucket.seed().into()),
        cell: number.map(u64::from),
        record: cell.map(|cell| (cell.record.key, cell.record.value)),
        ..Trace::up_to_bucket(hashed.hash, bucket.class().buckets)
    }
}

#[inline]
fn trace_in_tags<'a>(tags: Tags<'a>, key: &[u8]) -> Trace<'a> {
    let Some(digest) = tags.digest(key, tags.header.types) else {
        return Trace::up_to_bucket(0, 0);
    };
    let (class, cell) = (tags.layout.class, tags.locate(digest.hash));
    Trace {
        cells: class.cells.into(),
        pool_function: tags
            .bytes
            .get(tags.seed_address(digest.hash) as usize)
            .map(|&seed| seed.into()),
        cell: cell.map(u64::from),
        record: cell.and_then(|cell| Some((&[][..], tags.value(cell)?))),
        found: tags.find(digest, tags.layout.values).is_some(),
        ..Trace::up_to_bucket(digest.hash, class.buckets)
    }
}

#[inline]
fn trace_in_regions<'a>(regions: Regions<'a>, key: &[u8]) -> Trace<'a> {
    let hash = regions.hash(key, regions.header.types);
    let probe = Probe::new(hash, regions.header.buckets);
    let bucket = regions.bucket(probe.bucket).ok().flatten();
    let slot = regions.locate(hash);
    let record =
        bucket.zip(slot).and_then(|(bucket, slot)| regions.occupant(&bucket, slot.cell).ok()?);
    Trace {
        cells: bucket.map_or(0, |bucket| bucket.cells.into()),
        pool_function: bucket.and_then(|bucket| Some(bucket.word.shape?.code().into())),
        cell: slot.map(|slot| slot.cell.into()),
        record: record.map(|record| (record.key, record.value)),
        ..Trace::up_to_bucket(hash, regions.header.buckets)
    }
}
