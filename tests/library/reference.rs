//! A second reader, written from `docs/format.md` alone. It shares nothing with the crates but
//! the case-folding table, trusts its input, and recounts the bounds from the bytes.

use fks::Case;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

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

fn number(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u128::from(byte))
}

fn multiply_add_shift(a: u128, b: u128, x: u64) -> u64 {
    (a.wrapping_mul(x.into()).wrapping_add(b) >> 64) as u64
}

fn scale(x: u64, range: u64) -> u64 {
    ((u128::from(x) * u128::from(range)) >> 64) as u64
}

fn mask(fraction: u64) -> u16 {
    static TRIPLES: std::sync::LazyLock<Vec<u16>> =
        std::sync::LazyLock::new(|| (0..=u16::MAX).filter(|n| n.count_ones() == 3).collect());
    TRIPLES[(fraction >> 56) as usize * 560 / 256]
}

fn shape(code: u64) -> (u64, u64) {
    let first_codes = [0, 1, 9, 29, 69, 121, 165, 193, 209, 221, 231, 241, 248];
    let sizes = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 48];
    let mut z = (code + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    ((z ^ z >> 31) | 1, sizes[first_codes.iter().rposition(|&first| first <= code).unwrap()])
}

impl<'a> Reader<'a> {
    fn at(self, offset: usize, len: usize) -> u64 {
        number(&self.0[offset..][..len]) as u64
    }

    fn wide_at(self, offset: usize) -> u128 {
        number(&self.0[offset..][..16])
    }

    /// The widths of the keys and of the values.
    fn widths(self) -> [Option<usize>; 2] {
        [self.width(16), self.width(17)]
    }

    fn width(self, offset: usize) -> Option<usize> {
        match self.0[offset] {
            0 => Some(0),
            3 | 7 => Some(1),
            4 | 8 => Some(2),
            5 | 9 | 11 | 14 => Some(4),
            6 | 10 | 12 => Some(8),
            _ => None,
        }
    }

    /// The elements of `value` if it is a list, and otherwise itself.
    pub fn elements(self, value: &[u8]) -> Vec<&[u8]> {
        if self.0[17] != 15 {
            return vec![value];
        }
        if let Some(width) = self.width(22) {
            return value.chunks(width).collect();
        }
        let (mark, size) = if value[0] == 0 { (1, 4) } else { (0, 1) };
        let table = &value[mark..number(&value[mark..][..size]) as usize];
        let starts = table.chunks(size).map(|start| number(start) as usize);
        starts.clone().zip(starts.skip(1).chain([value.len()])).map(|(a, b)| &value[a..b]).collect()
    }

    fn fold(self, key: &[u8]) -> Vec<u8> {
        match self.0[18] {
            0 => key.to_vec(),
            1 => key.to_ascii_lowercase(),
            _ => fks_format::fold::bytes(key, Case::Unicode).collect(),
        }
    }

    pub fn hash(self, key: &[u8]) -> u64 {
        let (key, seed) = (self.fold(key), self.at(120, 8));
        let len = key.len();
        let word = |x| multiply_add_shift(self.wide_at(128), self.wide_at(144), x);
        if self.widths()[0].is_some() {
            return word(number(&key) as u64);
        }
        if self.0[19] == 1 {
            let prime = (1 << 61) - 1;
            let coefficients = key.chunks(7).map(number).chain([len as u128]);
            let point = u128::from(seed) % prime;
            return word(coefficients.fold(0, |sum, next| (sum * point + next) % prime) as u64);
        }
        let step = len.clamp(4, 8) - 4;
        let words = match len {
            0 => [0; 4],
            1..=3 => [number(&[key[0], key[len / 2], key[len - 1]]), 0, 0, 0],
            4..=16 => [0, step, len - 4 - step, len - 4].map(|at| number(&key[at..at + 4])),
            _ => return word(xxh3_64_with_seed(&key, seed)),
        };
        let a = |index: usize| u128::from(self.at(72 + 8 * index, 8));
        let pair =
            |index: usize| (a(index) + words[index]).wrapping_mul(a(index + 1) + words[index + 1]);
        pair(0).wrapping_add(pair(2)).wrapping_add(a(4) * len as u128 + a(5)) as u64
    }

    fn bucket(self, index: u64) -> Option<Bucket> {
        let word = 192 + 7 * index as usize;
        let filter = Some(self.at(word, 2) as u16).filter(|&filter| filter != 0xFFFF)?;
        let region = (self.at(word + 3, 4) << self.0[21]) as usize;
        Some(match self.at(word + 2, 1) {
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
    pub fn find(self, key: &[u8]) -> Option<((u64, u64), &'a [u8])> {
        let (hash, buckets) = (self.hash(key), self.at(36, 4));
        let (index, fraction) = (scale(hash, buckets), hash.wrapping_mul(buckets));
        let bucket = self.bucket(index).filter(|bucket| bucket.filter & mask(fraction) == 0)?;
        let cell = scale(multiply_add_shift(bucket.a, bucket.b, fraction), bucket.cells);
        let (stored, value) = self.record(&bucket, cell);
        let possible = !key.is_empty() || self.at(12, 4) & 2 != 0;
        (possible && self.fold(stored) == self.fold(key)).then_some(((index, cell), value))
    }

    /// Where the hints start, or the tail if there are none.
    fn hints(self) -> usize {
        let count = if self.at(12, 4) & 4 == 0 { 0 } else { self.at(36, 4).div_ceil(16) + 1 };
        self.0.len() - 280 - 4 * count as usize
    }

    fn check_hints(self) {
        let (n, unit, ordered) = (self.at(36, 4), 1 << self.0[21], self.at(12, 4) & 1);
        let order_table = self.hints() - (ordered * 8 * self.at(32, 4)) as usize;
        for (number, hint) in (0..).zip(self.0[self.hints()..self.0.len() - 280].chunks(4)) {
            let next = (16 * number..n).find_map(|index| self.bucket(index));
            let start =
                next.map_or(order_table, |one| one.lead - (ordered * 4 * one.cells) as usize);
            assert_eq!(hint, ((start / unit) as u32).to_le_bytes(), "hint {number}");
        }
    }

    /// Asserts the checksums and the guarantees, and that the header and `stats` tell the truth.
    pub fn check(self, stats: &fks::Stats) {
        let (m, n, len) = (self.at(32, 4), self.at(36, 4), self.0.len());
        assert_eq!((&self.0[..8], self.at(8, 4)), (&b"\x89FKS\r\n\x1a\n"[..], 1));
        assert_eq!((self.at(24, 8), self.at(184, 8)), (len as u64, xxh3_64(&self.0[..184])));
        let (directory, rest) = self.0[192..].split_at(7 * n as usize);
        let digests = [directory, rest].map(|section| xxh3_64(section).to_le_bytes());
        assert_eq!(self.at(176, 8), xxh3_64(&[&self.0[..176], digests.as_flattened()].concat()));
        assert_eq!(self.0[len - 280..], [0xFF; 280]);
        self.check_hints();

        let (mut keys, mut pairs, mut cells, mut squares, mut largest, mut payload) =
            (0, 0, 0, 0, 0, 0);
        for (index, bucket) in (0..n).filter_map(|index| Some((index, self.bucket(index)?))) {
            let mut c = 0;
            for cell in 0..bucket.cells {
                let (key, value) = self.record(&bucket, cell);
                if self.find(key) != Some(((index, cell), value)) {
                    continue;
                }
                c += 1;
                payload += (key.len() + value.len()) as u64;
                if self.at(12, 4) & 1 != 0 {
                    let position = self.at(bucket.lead - 4 * (cell as usize + 1), 4);
                    let entry = self.hints() - 8 * (m - position) as usize;
                    assert_eq!((self.at(entry, 4), self.at(entry + 4, 4)), (index, cell));
                }
            }
            assert!(
                bucket.cells <= c * c,
                "bucket {index} has {} cells for {c} keys",
                bucket.cells
            );
            (keys, pairs, largest) = (keys + c, pairs + c * (c - 1) / 2, c.max(largest));
            (cells, squares) = (cells + bucket.cells, squares + c * c);
        }
        assert!(2 * pairs <= 3 * m - n, "{pairs} pairs collide among {m} keys in {n} buckets");
        assert!(n + cells <= n + squares && n + squares <= 4 * m);
        let header = [m, self.at(40, 8), self.at(48, 8), self.at(56, 8), self.at(64, 4)];
        assert_eq!(header, [keys, payload, pairs, cells, largest]);
        let told = [
            stats.keys,
            stats.payload_bytes,
            stats.collision_pairs,
            stats.cells,
            stats.largest_bucket,
        ];
        assert_eq!(told, [keys, payload, pairs, n + cells, largest]);
        assert_eq!((stats.collision_pair_limit, stats.cell_limit), ((3 * m - n) / 2, 4 * m));
        assert_eq!(stats.bucket_loads().iter().sum::<u64>(), n);
    }
}

/// Checks a folder's manifest against its files, and that each key is in its own shard.
pub fn check_folder(folder: &std::path::Path) {
    const DIGITS: [u64; 11] = [
        0x243F6A8885A308D3,
        0x13198A2E03707344,
        0xA4093822299F31D0,
        0x082EFA98EC4E6C89,
        0x452821E638D01377,
        0xBE5466CF34E90C6C,
        0xC0AC29B7C97C50DD,
        0x9216D5D98979FB1B,
        0x3F84D5B5B5470917,
        0x2FFD72DBD01ADFB7,
        0xD1310BA698DFB5AC,
    ];
    let bytes = std::fs::read(folder.join("manifest")).unwrap();
    let (manifest, end) = (Reader(&bytes), bytes.len() - 8);
    let count = manifest.at(12, 4);
    assert_eq!(bytes[..12], *b"\x89FKM\r\n\x1a\n\x01\0\0\0");
    assert_eq!((end as u64, manifest.at(end, 8)), (24 + 16 * count, xxh3_64(&bytes[..end])));
    for number in 0..count {
        let [fingerprint, keys] = [24, 32].map(|at| manifest.at(at + 16 * number as usize, 8));
        let image =
            std::fs::read(folder.join(format!("{number:05}-{fingerprint:016x}.fks"))).unwrap();
        let shard = Reader(&image);
        assert_eq!((shard.at(184, 8), shard.at(32, 4)), (fingerprint, keys));
        assert_eq!(bytes[16..24], [image[16], image[17], image[18], image[22], 0, 0, 0, 0]);
        let mut header = image[..192].to_vec();
        header[19] = 0;
        header[72..160].copy_from_slice(DIGITS.map(u64::to_le_bytes).as_flattened());
        for (key, _) in &fks::Image::from_bytes(&image).unwrap() {
            let hash = Reader(&header).hash(key);
            assert_eq!(scale((hash ^ hash >> 32).wrapping_mul(0x9E3779B97F4A7C15), count), number);
        }
    }
}
