//! The compact layout and format 1, which keep each bucket's keys in a region.

use super::{Layout, Load, Reader, multiply_add_shift, number, scale, split_mix};

struct Bucket {
    filter: u16,
    region: usize,
    cells: u64,
    boundary: usize,
    a: u128,
    b: u128,
    /// Where the positions end.
    lead: usize,
}

fn mask(fraction: u64) -> u16 {
    static TRIPLES: std::sync::LazyLock<Vec<u16>> =
        std::sync::LazyLock::new(|| (0..=u16::MAX).filter(|n| n.count_ones() == 3).collect());
    TRIPLES[(fraction >> 56) as usize * 560 / 256]
}

fn shape(code: u64) -> (u64, u64) {
    let first_codes = [0, 1, 9, 29, 69, 121, 165, 193, 209, 221, 231, 241, 248];
    let sizes = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 48];
    (split_mix(code) | 1, sizes[first_codes.iter().rposition(|&first| first <= code).unwrap()])
}

impl<'a> Reader<'a> {
    pub(super) fn anchors_start(self) -> usize {
        320 + (3 + usize::from(self.0[21])) * self.buckets() as usize
    }

    pub(super) fn groups_start(self) -> usize {
        self.anchors_start() + 8 * (self.buckets().div_ceil(16) as usize + 1)
    }

    /// The filter, the shape and the region of a bucket of format 1.
    fn format1_word(self, index: usize) -> (u64, u64, u64) {
        let word = 192 + 7 * index;
        (self.at(word, 2), self.at(word + 2, 1), self.at(word + 3, 4) << self.0[21])
    }

    /// The same in the compact layout.
    fn compact_word(self, index: usize) -> (u64, u64, u64) {
        let (size, filter) = (usize::from(self.0[21]), self.at(320 + 2 * index, 2));
        let word = 320 + 2 * self.buckets() as usize + (1 + size) * index;
        let (shape, x) = (self.at(word, 1), self.at(word + 1, size));
        let anchor = |group: usize| self.at(self.anchors_start() + 8 * group, 8);
        if filter == 0xFFFF {
            assert!(self.0[word..=word + size].iter().all(|&byte| byte == 0xFF));
            return (filter, shape, 0);
        }
        if shape == 255 {
            let far_word = (anchor(index / 16 + 1) - 8 * (x + 1)) as usize;
            return (filter, self.at(far_word, 1), self.at(far_word + 1, 7));
        }
        let unit = if size == 1 { self.widths().iter().flatten().sum() } else { 1 };
        (filter, shape, anchor(index / 16) + x * unit as u64)
    }

    fn bucket(self, index: u64) -> Option<Bucket> {
        let (filter, code, region) = match self.layout() {
            Layout::Format1 => self.format1_word(index as usize),
            _ => self.compact_word(index as usize),
        };
        let (filter, region) =
            (Some(filter as u16).filter(|&filter| filter != 0xFFFF)?, region as usize);
        Some(match code {
            255 => {
                let lead = region - 36;
                let (a, b) = (self.wide_at(lead), self.wide_at(lead + 16));
                Bucket { filter, region, cells: self.at(lead + 32, 4), boundary: 8, a, b, lead }
            }
            code => {
                let ((multiplier, cells), boundary) = (shape(code), self.0[20].into());
                let a = u128::from(multiplier) << 64;
                Bucket { filter, region, cells, boundary, a, b: 0, lead: region }
            }
        })
    }

    fn record(self, bucket: &Bucket, cell: u64) -> (&'a [u8], &'a [u8]) {
        let (cell, region) = (cell as usize, &self.0[bucket.region..]);
        let boundary =
            |index: usize| number(&region[index * bucket.boundary..][..bucket.boundary]) as usize;
        let (start, middle, end) = match self.widths() {
            [Some(key), Some(value)] => {
                (cell * (key + value), cell * (key + value) + key, (cell + 1) * (key + value))
            }
            [_, None] => (boundary(2 * cell), boundary(2 * cell + 1), boundary(2 * cell + 2)),
            [_, Some(_)] if boundary(cell) == boundary(cell + 1) => (0, 0, 0),
            [_, Some(value)] => (boundary(cell), boundary(cell + 1) - value, boundary(cell + 1)),
        };
        (&region[start..middle], &region[middle..end])
    }

    /// The bucket and the cell of `key`, and its value.
    pub(super) fn find_in_regions(self, key: &[u8]) -> Option<((u64, u64), &'a [u8])> {
        let (hash, buckets) = (self.hash(key), self.buckets());
        let (index, fraction) = (scale(hash, buckets), hash.wrapping_mul(buckets));
        let bucket = self.bucket(index).filter(|bucket| bucket.filter & mask(fraction) == 0)?;
        let cell = scale(multiply_add_shift(bucket.a, bucket.b, fraction), bucket.cells);
        let (stored, value) = self.record(&bucket, cell);
        let possible = !key.is_empty() || self.at(12, 4) & 2 != 0;
        (possible && self.fold(stored) == self.fold(key)).then_some(((index, cell), value))
    }

    /// Where the hints start, or the tail if there are none.
    fn hints(self) -> usize {
        let count = if self.at(12, 4) & 4 == 0 { 0 } else { self.buckets().div_ceil(16) + 1 };
        self.body_end() - 4 * count as usize
    }

    fn check_hints(self) {
        let (n, unit, ordered) = (self.buckets(), 1 << self.0[21], self.at(12, 4) & 1);
        let order_table = self.hints() - (ordered * 8 * self.keys()) as usize;
        for (number, hint) in (0..).zip(self.0[self.hints()..self.body_end()].chunks(4)) {
            let next = (16 * number..n).find_map(|index| self.bucket(index));
            let start =
                next.map_or(order_table, |one| one.lead - (ordered * 4 * one.cells) as usize);
            assert_eq!(hint, ((start / unit) as u32).to_le_bytes(), "hint {number}");
        }
    }

    /// Visits every cell, and checks the order table and the hints.
    pub(super) fn walk_regions(self) -> Vec<Load> {
        self.check_hints();
        let load = |index| {
            let Some(bucket) = self.bucket(index) else { return Load::default() };
            let mut load = Load { cells: bucket.cells, ..Load::default() };
            for cell in 0..bucket.cells {
                let (key, value) = self.record(&bucket, cell);
                if self.find_in_regions(key) != Some(((index, cell), value)) {
                    continue;
                }
                load.keys += 1;
                load.payload += (key.len() + value.len()) as u64;
                if self.is_ordered() {
                    let position = self.at(bucket.lead - 4 * (cell as usize + 1), 4);
                    let entry = self.hints() - 8 * (self.keys() - position) as usize;
                    assert_eq!((self.at(entry, 4), self.at(entry + 4, 4)), (index, cell));
                }
            }
            load
        };
        (0..self.buckets()).map(load).collect()
    }
}
