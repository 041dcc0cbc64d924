//! Keyless images.

use super::dense::{aligned, fixed_value_len};
use super::{Reader, number, scale};

const SEEDS: usize = 320;

/// The lengths of the two fields of a cell: a value or its offset, and a tag.
fn field_lens(image: Reader<'_>) -> [usize; 2] {
    let heap_bytes = image.body_end() - heap_start(image);
    let offset_len = (1..8).find(|len| heap_bytes >> (8 * len) == 0).unwrap();
    [fixed_value_len(image).unwrap_or(offset_len), usize::from(image.0[21] / 8)]
}

fn heap_start(image: Reader<'_>) -> usize {
    image.at(160, 8) as usize
}

fn cell_start(image: Reader<'_>, index: usize) -> usize {
    let cell_len = field_lens(image).iter().sum();
    aligned(SEEDS + image.buckets() as usize, cell_len) + index * cell_len
}

fn value(image: Reader<'_>, index: usize) -> &[u8] {
    let field = |index| &image.0[cell_start(image, index)..][..field_lens(image)[0]];
    let in_heap = |index| heap_start(image) + number(field(index)) as usize;
    match fixed_value_len(image) {
        Some(_) => field(index),
        None => &image.0[in_heap(index)..in_heap(index + 1)],
    }
}

/// The four words of `key`, and the length that is hashed with them.
fn words(image: Reader<'_>, key: &[u8]) -> ([u128; 4], u128) {
    let key = image.fold(key);
    let halves = |x: u64| [u128::from(x as u32), u128::from(x >> 32), 0, 0];
    match image.widths()[0] {
        Some(width) => {
            (halves((number(&key) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)), width as u128)
        }
        None if key.len() > 128 || image.0[19] == 1 && !key.is_empty() => {
            (halves(image.polynomial(&key)), 129)
        }
        None => (image.words(&key), key.len() as u128),
    }
}

pub fn get<'a>(image: Reader<'a>, key: &[u8]) -> Option<&'a [u8]> {
    let ([w0, w1, w2, w3], len) = words(image, key);
    let pairs = |at: usize, w0: u128| {
        let term = |index: usize, word| (u128::from(image.at(at + 8 * index, 8)) + word) as u64;
        term(0, w0).wrapping_mul(term(1, w1)).wrapping_add(term(2, w2).wrapping_mul(term(3, w3)))
    };
    let y = pairs(72, w0 + (len << 32));
    let hash = (y ^ y >> 32).wrapping_mul(image.at(120, 8));
    let addend = image.at(104, 8).wrapping_mul(len as u64).wrapping_add(image.at(112, 8));
    let tag = pairs(128, w0).wrapping_add(addend) >> 32;

    let seed = image.at(SEEDS + scale(hash, image.buckets()) as usize, 1);
    let spread = hash.wrapping_mul(image.buckets()).wrapping_mul(0x61C8_8647 + seed);
    let cell = scale(hash ^ spread >> image.0[20], image.at(56, 8)) as usize;
    let [field_len, tag_len] = field_lens(image);
    let stored = &image.0[cell_start(image, cell) + field_len..][..tag_len];
    (*stored == tag.to_le_bytes()[..tag_len]).then(|| value(image, cell))
}

/// Checks the places of the sections, and the bounds that the header claims.
pub fn check(image: Reader<'_>, stats: &fks::Stats) {
    let (m, n, cells) = (image.keys(), image.buckets(), image.at(56, 8));
    assert_eq!((stats.keys, stats.cells), (m, n + cells));
    assert_eq!(stats.tag_bits, Some(image.0[21].into()));
    assert!(n + cells <= 4 * m && 2 * image.at(48, 8) <= 3 * m - n);
    if m == 0 {
        return assert_eq!([heap_start(image), image.body_end()], [SEEDS; 2]);
    }
    assert!(image.0[SEEDS + n as usize..cell_start(image, 0)].iter().all(|&byte| byte == 0));
    let has_heap = usize::from(fixed_value_len(image).is_none());
    let end = cell_start(image, cells as usize) + has_heap * field_lens(image)[0];
    let value_bytes: usize = (0..cells as usize).map(|index| value(image, index).len()).sum();
    assert_eq!([heap_start(image), image.body_end()], [end, end + has_heap * value_bytes]);
}
