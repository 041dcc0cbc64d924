//! Dividing the entries into the classes of the dense layout, and each class into parts.
//!
//! The store is partitioned by hash alone, so a small class is spread over all of it. The entries are
//! therefore counted by class, and then moved to a store in which each partition has one class.

use std::ops::Range;

use fks_format::dense::{ClassId, Hashed, MAX_CLASSES};

use super::census::Census;
use super::collection::Entries;
use super::entry::Entry;
use super::store::Slice;
use crate::error::{Abort, BuildError, Result};
use crate::parallel;
use crate::progress::Stage;

/// The most keys in a part, on average. A thread can search that many within its own cache. With
/// fewer, the parts differ more in size, and so have more vacant cells.
const PART_KEYS: u32 = 1 << 17;

/// The most keys in a part. By chance, no part is more than a few percent above the mean.
const LARGEST_PART: u32 = PART_KEYS + PART_KEYS / 8;

/// The keys of one class.
#[derive(Clone, Copy, Default)]
pub struct ClassSize {
    pub keys: u32,
    /// The length in bytes of the longest key, as it was spelled.
    pub longest_spelling: usize,
}

impl ClassSize {
    fn merge(&mut self, other: Self) {
        self.keys += other.keys;
        self.longest_spelling = self.longest_spelling.max(other.longest_spelling);
    }

    fn part_bits(self) -> u32 {
        self.keys.div_ceil(PART_KEYS).next_power_of_two().ilog2()
    }
}

/// The keys of every class.
pub struct ClassSizes([ClassSize; MAX_CLASSES]);

impl ClassSizes {
    const NONE: Self = Self([ClassSize { keys: 0, longest_spelling: 0 }; MAX_CLASSES]);

    /// The sizes of a table whose `keys` are all in class 0.
    pub fn one(keys: u32, longest_spelling: usize) -> Self {
        let mut sizes = Self::NONE;
        sizes.0[0] = ClassSize { keys, longest_spelling };
        sizes
    }

    /// Counts the entries that the `census` keeps.
    pub fn count(
        entries: &mut Entries<'_>,
        census: &Census,
        slices: &[Slice],
        threads: usize,
    ) -> Result<Self> {
        let Entries { ref store, key_type, settings, ref mut monitor, .. } = *entries;
        if let Some(width) = fks_format::types::cell_width(key_type) {
            return Ok(Self::one(census.sizes.entries, width));
        }
        let mut all = Self::NONE;
        let count_slice = |(): &mut (), slice: &Slice| {
            let mut sizes = Self::NONE;
            store.for_each(slice, |Entry { key, index, .. }| {
                if census.keeps(index) {
                    let ClassId(id) = ClassId::of(key, key_type, settings.case);
                    sizes.0[usize::from(id)]
                        .merge(ClassSize { keys: 1, longest_spelling: key.len() });
                }
                Ok::<_, BuildError>(())
            })?;
            Ok(sizes)
        };
        parallel::in_order(slices, threads, count_slice, |_, Self(sizes)| {
            all.0.iter_mut().zip(sizes).for_each(|(all, size)| all.merge(size));
            monitor(Stage::Placing.at(0, 1))
        })?;
        Ok(all)
    }

    pub fn of(&self, ClassId(id): ClassId) -> ClassSize {
        self.0[usize::from(id)]
    }

    /// The parts of all classes in order, before their keys have been counted. They have at most
    /// `most_partitions` partitions, so several parts of a class may share one.
    fn parts(&self, most_partitions: usize) -> Vec<Part> {
        let classes = || (0..).map(ClassId).zip(self.0).filter(|(_, size)| size.keys > 0);
        let partitions_of =
            |size: ClassSize, sharing| 1 << size.part_bits().saturating_sub(sharing);
        let fits = |&sharing: &u32| {
            classes().map(|(_, size)| partitions_of(size, sharing)).sum::<usize>()
                <= most_partitions
        };
        let sharing = (0..u32::BITS).find(fits).expect("each class can have a partition");
        let (mut parts, mut first_partition) = (Vec::new(), 0);
        for (class, size) in classes() {
            let last_offset = u64::MAX >> size.part_bits();
            parts.extend((0..1 << size.part_bits()).map(|number: u32| {
                let first = last_offset.wrapping_add(1) * u64::from(number);
                let partition = first_partition + (number >> sharing) as usize;
                let slice = Slice { partition, hashes: first..=first + last_offset };
                Part {
                    class,
                    number,
                    slice,
                    keys: 0,
                    key_bytes: 0..0,
                    value_bytes: 0,
                    shortest_value: u32::MAX,
                }
            }));
            first_partition += partitions_of(size, sharing);
        }
        parts
    }
}

/// The entries of a class whose hashes start with the same bits.
pub struct Part {
    pub class: ClassId,
    /// Its number within the class.
    pub number: u32,
    pub slice: Slice,
    pub keys: u32,
    /// Where its keys would be if those of all parts were put one after another.
    pub key_bytes: Range<u64>,
    /// The length in bytes of all its values, and of the shortest.
    pub value_bytes: u64,
    pub shortest_value: u32,
}

impl Entries<'_> {
    /// Hashes the entries that the `census` keeps with `hashed`, and partitions them by their parts.
    /// Only [`rehash`](Self::rehash) makes the store fit for any other use again.
    pub(crate) fn divide(
        &mut self,
        hashed: impl Fn(&[u8]) -> Hashed,
        sizes: &ClassSizes,
        census: &Census,
    ) -> Result<Vec<Part>, Abort> {
        let mut parts = sizes.parts(self.store.most_partitions());
        let first_part_and_count: [_; MAX_CLASSES] = std::array::from_fn(|id| {
            let first = parts.partition_point(|part| usize::from(part.class.0) < id);
            (first, 1 << sizes.0[id].part_bits())
        });
        let new =
            self.store.with_partitions(parts.last().map_or(0, |part| part.slice.partition + 1));
        let route = |entry: Entry<'_>| {
            if !census.keeps(entry.index) {
                return None;
            }
            let Hashed { class, hash } = hashed(entry.key);
            let (first, count) = first_part_and_count[usize::from(class.0)];
            let part = &mut parts[first + fks_format::hash::scale(hash, count) as usize];
            part.keys += 1;
            part.key_bytes.end += entry.key.len() as u64;
            part.value_bytes += entry.value.len() as u64;
            part.shortest_value = part.shortest_value.min(entry.value.len() as u32);
            Some((hash, part.slice.partition))
        };
        self.store.move_to(new, route, || (self.monitor)(Stage::Placing.at(0, 1)))?;
        let mut end = 0;
        for Part { key_bytes, .. } in &mut parts {
            *key_bytes = end..end + key_bytes.end;
            end = key_bytes.end;
        }
        let are_even = parts.iter().all(|part| (1..=LARGEST_PART).contains(&part.keys));
        if are_even { Ok(parts) } else { Err(Abort::TooManyCollisions) }
    }
}
