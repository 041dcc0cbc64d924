//! The paths that chance almost never takes, forced by keys chosen with the seed known.

use fks::{Image, Layout, Map};
use fks_compiler::{Duplicates, ErrorKind, Table};
use fks_format::hash::scale;
use fks_format::{Family, FirstLevel, Header};

use crate::{checked, checked_in};

/// The function that a compact image of `keys` ends up with.
fn accepted(keys: &[Vec<u8>]) -> FirstLevel {
    Header::parse(&Table::from_keys(keys).compact().to_bytes().unwrap()).unwrap().first_level
}

/// `total` keys, of which the first draw puts exactly `crowd` in the first bucket.
pub fn crowded(crowd: usize, total: u32) -> Vec<u64> {
    let function = accepted(&[]).word;
    let crowds = |key: &u64| scale(function.hash(*key), total.div_ceil(2)) == 0;
    let others = (0..).filter(|key| !crowds(key));
    (0..).filter(crowds).take(crowd).chain(others).take(total as usize).collect()
}

/// Two keys with one XXH3 hash under `seed`: their first word cancels its secret, which makes a
/// product zero whatever the second word is.
fn colliding_pair(seed: u64) -> [Vec<u8>; 2] {
    let cancelling = 0xBE4B_A423_396C_FEB8_u64.wrapping_add(seed).to_le_bytes();
    [b"one word", b"another!"].map(|word| [&cancelling[..], word, &[0; 128]].concat())
}

fn numbered(keys: &[u64]) -> fks::Stats {
    let map =
        Map::<u64, u32, _>::from_bytes(checked(Table::from_keys(keys).number().compact())).unwrap();
    assert!(keys.iter().map(|key| map.get(key)).eq((0..keys.len() as u32).map(Some)));
    assert!(map.get_many(keys).eq((0..keys.len() as u32).map(Some)));
    assert!((1 << 40..(1 << 40) + 100_000).all(|key| map.get(&key).is_none()));
    map.image().stats().unwrap()
}

#[test]
fn a_draw_that_breaks_the_bound_is_rejected() {
    let stats = numbered(&crowded(100, 200));
    assert!(stats.first_level_draws > 1 && stats.largest_bucket < 20, "{stats:?}");
}

#[test]
fn a_bucket_of_hundreds_gets_a_textbook_table() {
    let keys = crowded(200, 100_000);
    let stats = numbered(&keys);
    assert_eq!((stats.first_level_draws, stats.largest_bucket, stats.wide_buckets), (1, 200, 1));

    let text = keys.iter().map(|key| (key, key.to_string()));
    let map = Map::<u64, str, _>::from_bytes(checked(Table::from_entries(text).ordered())).unwrap();
    assert!(keys.iter().all(|key| map.get(key) == Some(&key.to_string())));
    let trace = map.image().explain(&keys[0].to_le_bytes());
    assert_eq!(
        (trace.bucket, trace.cells, trace.pool_function, trace.found),
        (0, 200 * 200, None, true)
    );
}

#[test]
fn two_keys_with_one_hash_cause_a_redraw_and_are_no_duplicate() {
    let first = accepted(&[]);
    let keys = colliding_pair(first.seed);
    let hash = |key: &[u8]| first.hash(key, fks::Type::Bytes, fks::Case::Exact);
    assert_eq!(hash(&keys[0]), hash(&keys[1]));
    for policy in [Duplicates::Error, Duplicates::First, Duplicates::Last] {
        let image = checked(Table::from_keys(&keys).number().duplicates(policy).compact());
        let map = Map::<[u8], u32, _>::from_bytes(image).unwrap();
        assert_eq!([map.get(&keys[0]), map.get(&keys[1])], [Some(0), Some(1)]);
        assert_eq!(map.image().stats().unwrap().first_level_draws, 2);
    }
    let set = Image::from_bytes(checked_in(Layout::Direct, Table::from_keys(&keys))).unwrap();
    assert!(keys.iter().all(|key| set.get(key).is_some()));
    let error = Table::from_keys([&keys[0], &keys[1], &keys[1]]).to_bytes().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Duplicate);
    crate::assert_mentions(error, &["first as entry 2, again as entry 3"]);
}

#[test]
fn collisions_under_every_fast_draw_bring_the_polynomial_hash() {
    let mut keys: Vec<_> = (0..300).map(|len| vec![0; len]).collect();
    while let FirstLevel { family: Family::Compact, seed, .. } = accepted(&keys) {
        keys.extend(colliding_pair(seed));
    }
    let image = Image::from_bytes(checked(Table::from_keys(&keys).compact())).unwrap();
    let stats = image.stats().unwrap();
    assert!(stats.fallback_hash && stats.first_level_draws > 8, "{stats:?}");
    assert!(keys.iter().all(|key| image.get(key).is_some()));
    assert!(image.get_many(keys.iter().map(Vec::as_slice)).all(|value| value.is_some()));
    assert!((300..400).all(|len| image.get(&vec![0; len]).is_none()));
}
