//! The entries of consecutive buckets, gathered in one buffer and sorted by bucket.

use fks_format::hash::scale;

use super::entry::Entry;

/// The entries of a range of buckets. Its buffers are reused from one range to the next.
#[derive(Default)]
pub struct Run {
    packed: Vec<u8>,
    /// The bucket of each entry, and where the entry starts in `packed`.
    unsorted: Vec<(u32, usize)>,
    /// The same starts, sorted by bucket.
    sorted: Vec<usize>,
    /// Where each bucket ends in `sorted`.
    ends: Vec<u32>,
    first_bucket: u32,
}

impl Run {
    pub fn clear(&mut self) {
        self.packed.clear();
        self.unsorted.clear();
    }

    /// Adds the entries of `chunk` that are `wanted`.
    pub fn extend(&mut self, chunk: &[u8], buckets: u32, wanted: impl Fn(&Entry<'_>) -> bool) {
        // Wanted entries are copied in stretches, which usually means the whole chunk at once.
        let (mut stretch, mut rest) = (chunk, chunk);
        while let Some((entry, after)) = Entry::unpack(rest) {
            let before = stretch.len() - rest.len();
            if wanted(&entry) {
                self.unsorted.push((scale(entry.hash, buckets), self.packed.len() + before));
            } else {
                self.packed.extend_from_slice(&stretch[..before]);
                stretch = after;
            }
            rest = after;
        }
        self.packed.extend_from_slice(stretch);
    }

    /// Sorts the entries with a counting sort. Returns the first and the last bucket that have
    /// entries.
    pub fn sort(&mut self) -> Option<(u32, u32)> {
        let (mut first, mut last) = (u32::MAX, 0);
        for &(bucket, _) in &self.unsorted {
            (first, last) = (first.min(bucket), last.max(bucket));
        }
        self.first_bucket = first;
        self.ends.clear();
        self.ends.resize(last.checked_sub(first)? as usize + 1, 0);
        self.sorted.resize(self.unsorted.len(), 0);
        let (ends, sorted) = (&mut self.ends[..], &mut self.sorted[..]);
        for &(bucket, _) in &self.unsorted {
            ends[(bucket - first) as usize] += 1;
        }
        let mut total = 0;
        for end in &mut *ends {
            (*end, total) = (total, total + *end);
        }
        for &(bucket, start) in &self.unsorted {
            let end = &mut ends[(bucket - first) as usize];
            sorted[*end as usize] = start;
            *end += 1;
        }
        Some((first, last))
    }

    /// Replaces the contents of `members` with the entries of `bucket`, once the run is sorted.
    #[inline]
    pub fn bucket<'a>(&'a self, bucket: u32, members: &mut Vec<Entry<'a>>) {
        let index = (bucket - self.first_bucket) as usize;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        if index % 32 == 0 {
            // The entries are still in input order, so each is a cache miss. Touching the next few
            // together overlaps those misses.
            let mut touched = 0;
            for &start in &self.sorted
                [start as usize..self.ends[(index + 31).min(self.ends.len() - 1)] as usize]
            {
                touched ^=
                    self.packed[start] ^ self.packed[(start + 32).min(self.packed.len() - 1)];
            }
            std::hint::black_box(touched);
        }
        members.clear();
        for &start in &self.sorted[start as usize..self.ends[index] as usize] {
            members.push(Entry::unpack(&self.packed[start..]).expect("an entry starts here").0);
        }
    }
}
