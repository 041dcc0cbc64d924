//! A second reader, written from `docs/format.md` and `docs/format-1.md` alone. It shares nothing
//! with the crates but the case-folding table, trusts its input, and recounts the bounds from the bytes.

mod dense;
mod direct;
pub mod fields;
mod folder;
mod keyless;
mod regions;

use fks::Case;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub use self::folder::check_folder;

#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Direct,
    Dense,
    Compact,
    Keyless,
    Format1,
}

/// What a walk over one bucket finds.
#[derive(Default)]
struct Load {
    keys: u64,
    cells: u64,
    payload: u64,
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

fn split_mix(k: u64) -> u64 {
    let z = (k + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}

impl<'a> Reader<'a> {
    fn at(self, offset: usize, len: usize) -> u64 {
        number(&self.0[offset..][..len]) as u64
    }

    fn wide_at(self, offset: usize) -> u128 {
        number(&self.0[offset..][..16])
    }

    fn layout(self) -> Layout {
        match (self.at(8, 4), self.0[23]) {
            (1, 0) => Layout::Format1,
            (2, 1) => Layout::Compact,
            (2, 2) => Layout::Direct,
            (2, 3) => Layout::Dense,
            (2, 4) => Layout::Keyless,
            other => panic!("the version and the layout are {other:?}"),
        }
    }

    fn header_len(self) -> usize {
        if self.layout() == Layout::Format1 { 192 } else { 320 }
    }

    fn fingerprint(self) -> u64 {
        self.at(self.header_len() - 8, 8)
    }

    /// Where the schema starts, or the tail if there is none.
    fn body_end(self) -> usize {
        self.0.len() - 280 - self.at(168, 4) as usize
    }

    fn keys(self) -> u64 {
        self.at(32, 4)
    }

    fn buckets(self) -> u64 {
        self.at(36, 4)
    }

    fn is_ordered(self) -> bool {
        self.at(12, 4) & 1 != 0
    }

    /// The widths of the keys and of the values. An integer of 128 bits is laid out as a string.
    fn widths(self) -> [Option<usize>; 2] {
        [self.width(16), self.width(17)]
    }

    fn width(self, offset: usize) -> Option<usize> {
        match self.0[offset] {
            0 => Some(0),
            3 | 7 | 16 => Some(1),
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
        if let Some(width) = self.width(22).or(matches!(self.0[22], 17 | 18).then_some(16)) {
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
        let is_dense = self.layout() == Layout::Dense;
        let finish = |y: u64| (y ^ y >> 32).wrapping_mul(self.at(112, 8));
        match self.widths()[0] {
            Some(_) if is_dense => {
                return finish((number(&key) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
            }
            Some(_) => return word(number(&key) as u64),
            None => {}
        }
        if self.0[19] == 1 {
            return word(self.polynomial(&key));
        }
        if len > if self.layout() == Layout::Format1 { 16 } else { 128 } {
            return word(xxh3_64_with_seed(&key, seed));
        }
        let (mut words, a) =
            (self.words(&key), |index: usize| u128::from(self.at(72 + 8 * index, 8)));
        let mut addend = a(5);
        match self.layout() {
            Layout::Direct => words[0] += (len as u128) << 32,
            _ => addend += a(4) * len as u128,
        }
        let pair =
            |index: usize| (a(index) + words[index]).wrapping_mul(a(index + 1) + words[index + 1]);
        let sum = pair(0).wrapping_add(pair(2));
        if is_dense && len > 0 { finish(sum as u64) } else { sum.wrapping_add(addend) as u64 }
    }

    fn polynomial(self, key: &[u8]) -> u64 {
        let prime = (1 << 61) - 1;
        let coefficients = key.chunks(7).map(number).chain([key.len() as u128]);
        let point = u128::from(self.at(120, 8)) % prime;
        coefficients.fold(0, |sum, next| (sum * point + next) % prime) as u64
    }

    /// The four words of a folded key of up to 128 bytes.
    fn words(self, key: &[u8]) -> [u128; 4] {
        let (len, step) = (key.len(), key.len().clamp(4, 8) - 4);
        match len {
            0 => [0; 4],
            1..=3 => [number(&[key[0], key[len / 2], key[len - 1]]), 0, 0, 0],
            4..=16 => [0, step, len - 4 - step, len - 4].map(|at| number(&key[at..at + 4])),
            _ => [0, 32, 64, 96].map(|shift| self.nh(key) >> shift & 0xFFFF_FFFF),
        }
    }

    fn nh(self, key: &[u8]) -> u128 {
        let starts = (0..key.len().div_ceil(32)).flat_map(|i| [16 * i, key.len() - 16 * (i + 1)]);
        let half = |at: usize, k: usize| {
            u128::from((number(&key[at..at + 8]) as u64).wrapping_add(self.at(176 + 8 * k, 8)))
        };
        starts
            .enumerate()
            .fold(0, |sum, (j, at)| sum.wrapping_add(half(at, 2 * j) * half(at + 8, 2 * j + 1)))
    }

    /// The value of `key`.
    pub fn get(self, key: &[u8]) -> Option<&'a [u8]> {
        match self.layout() {
            _ if self.keys() == 0 => None,
            Layout::Direct => Some(direct::Cells::of(self).find(key)?.1),
            Layout::Dense => dense::get(self, key),
            Layout::Keyless => keyless::get(self, key),
            _ => Some(self.find_in_regions(key)?.1),
        }
    }

    /// Asserts the checksums and the guarantees, and that the header and `stats` tell the truth.
    pub fn check(self, stats: &fks::Stats) {
        let (m, n, len) = (self.keys(), self.buckets(), self.0.len());
        assert_eq!((&self.0[..8], self.at(24, 8)), (&b"\x89FKS\r\n\x1a\n"[..], len as u64));
        assert_eq!(self.0[len - 280..], [0xFF; 280]);
        self.check_checksums();
        fields::check(self);
        let (loads, layout) = match self.layout() {
            Layout::Direct => (direct::Cells::of(self).walk(), fks::Layout::Direct),
            Layout::Dense => (dense::walk(self), fks::Layout::Dense),
            Layout::Keyless => return keyless::check(self, stats),
            _ => (self.walk_regions(), fks::Layout::Compact),
        };
        assert_eq!((u64::from(stats.format_version), stats.layout), (self.at(8, 4), layout));

        let (mut keys, mut pairs, mut cells, mut squares, mut largest, mut payload) =
            (0, 0, 0, 0, 0, 0);
        for (index, load) in loads.iter().enumerate() {
            let c = load.keys;
            assert!(load.cells <= c * c, "bucket {index} has {} cells for {c} keys", load.cells);
            (keys, pairs, largest) = (keys + c, pairs + (c * c - c) / 2, c.max(largest));
            (cells, squares, payload) =
                (cells + load.cells, squares + c * c, payload + load.payload);
        }
        assert!(2 * pairs <= 3 * m - n, "{pairs} pairs collide among {m} keys in {n} buckets");
        if layout == fks::Layout::Dense {
            cells = dense::cells(self);
        } else {
            assert!(cells <= squares);
        }
        assert!(n + cells <= 4 * m && n + squares <= 4 * m);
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

    fn check_checksums(self) {
        let (n, end) = (self.buckets() as usize, self.header_len());
        let cuts = match self.layout() {
            Layout::Direct => vec![end, self.0.len()],
            Layout::Dense => {
                let seeds = dense::seeds_start(self);
                vec![end, seeds, seeds + n, self.at(160, 8) as usize, self.0.len()]
            }
            Layout::Keyless => vec![end, end + n, self.at(160, 8) as usize, self.0.len()],
            Layout::Compact => {
                vec![end, end + 2 * n, self.anchors_start(), self.groups_start(), self.0.len()]
            }
            Layout::Format1 => vec![end, end + 7 * n, self.0.len()],
        };
        let digests =
            cuts.windows(2).flat_map(|part| xxh3_64(&self.0[part[0]..part[1]]).to_le_bytes());
        let covered = Vec::from_iter(self.0[..end - 16].iter().copied().chain(digests));
        assert_eq!(self.at(end - 16, 8), xxh3_64(&covered));
        assert_eq!(self.fingerprint(), xxh3_64(&self.0[..end - 8]));
    }
}
