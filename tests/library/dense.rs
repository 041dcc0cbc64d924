//! What is particular to the dense layout: its classes, its parts, and keys that resist its hash.

use fks::{Case, Image, Layout, Map, Set, Stats};
use fks_compiler::{ErrorKind, Table};
use fks_format::hash::scale;
use fks_format::{Body, FirstLevel, Header, Type};

use crate::determinism::the_image;
use crate::{assert_mentions, checked, checked_in};

fn stats(image: &[u8]) -> Stats {
    Image::from_bytes(image).unwrap().stats().unwrap()
}

#[test]
fn regular_integers_need_no_fallback() {
    const COUNT: u64 = 1 << 14;
    let multiples = (0..=50).map(|shift| Vec::from_iter((0..COUNT).map(|n| n << shift)));
    let steps = [3, 10, 1000, 86_400, 1_000_000_007, 0x1_0000_0001, u64::MAX]
        .map(|step| Vec::from_iter((0..COUNT).map(|n| n.wrapping_mul(step))));
    let grids = [8, 16, 32, 48, 57]
        .map(|shift| Vec::from_iter((0..COUNT).map(|n| ((n / 128) << shift) | (n % 128))));
    let mut draws = 0;
    for keys in multiples.chain(steps).chain(grids) {
        let set = Set::<u64, _>::from_bytes(Table::from_keys(&keys).to_bytes().unwrap()).unwrap();
        let stats = set.image().stats().unwrap();
        assert_eq!(stats.layout, Layout::Dense, "{:?}", &keys[..3]);
        assert!(set.contains_many(&keys).all(|found| found));
        draws = draws.max(stats.first_level_draws);
    }
    assert!(draws <= 4, "{draws} draws");
}

#[test]
fn a_table_with_every_length_has_a_class_for_each() {
    for copies in [1, 2, 3, 4, 5, 9, 30] {
        let keys = (1..=140).flat_map(|len| (0..copies).map(move |copy| vec![b'0' + copy; len]));
        let keys = Vec::from_iter(keys.chain([Vec::new()]));
        let image = checked_in(Layout::Dense, Table::from_keys(&keys).number());
        assert!(stats(&image).first_level_draws <= 4, "{:?}", stats(&image));
        let map = Map::<[u8], u32, _>::from_bytes(image).unwrap();
        assert!(keys.iter().zip(0..).all(|(key, number)| map.get(key) == Some(number)));
        assert!((1..=300).all(|len| map.get(&vec![b' '; len]).is_none()));
    }
}

#[test]
fn a_length_that_no_key_has_is_a_miss() {
    let image =
        Image::from_bytes(checked_in(Layout::Dense, Table::from_keys(["four", "sixsix"]))).unwrap();
    for len in (0..300).filter(|len| ![4, 6].contains(len)) {
        let trace = image.explain(&vec![0xFF; len]);
        assert_eq!((trace.buckets, trace.cell, trace.found), (0, None, false));
    }
}

#[test]
fn the_filters_stop_most_misses() {
    let image = Image::from_bytes(checked(Table::from_keys(0..50_000_u32))).unwrap();
    let passed =
        (50_000..150_000_u32).filter(|key| image.explain(&key.to_le_bytes()).cell.is_some());
    assert!((5500..6200).contains(&passed.count()));
}

/// The Kelvin sign has three bytes and folds to one. `Ⱥ` has two and folds to three.
#[test]
fn a_spelling_can_be_longer_or_shorter_than_its_class() {
    let odd =
        ["\u{212A}ey 12345", "Ⱥ 12345", &"\u{212A}".repeat(128), &"Ⱥ".repeat(43)].map(String::from);
    let keys = Vec::from_iter((10_000..90_000).map(|n| format!("Kay {n}")).chain(odd));
    let image = checked(Table::from_keys(&keys).number().ordered().ignore_case(Case::Unicode));
    assert!(stats(&image).layout == Layout::Dense && image.len() > 1 << 20);
    let map = Map::<str, u32, _>::from_bytes(image).unwrap();
    let lower = Vec::from_iter(keys.iter().map(|key| key.to_lowercase()));
    assert!(map.get_many(lower.iter().map(String::as_str)).eq((0..keys.len() as u32).map(Some)));
    for ((key, lower), number) in keys.iter().zip(&lower).zip(0..) {
        assert_eq!((map.get(lower), map.get_key(lower)), (Some(number), Some(&key[..])));
    }
    assert!(map.keys().eq(&keys));
    assert_eq!([map.get("key 12346"), map.get("\u{212A}ay 12345")], [None, Some(2345)]);
}

/// With the least memory, the parts share partitions, and are laid out in several windows.
#[test]
fn classes_of_several_parts_depend_on_no_resources() {
    let key = |number: u32| match number % 100 {
        0 => format!("{number:0width$}", width = 500 + number as usize % 700),
        1..=3 => number.to_string(),
        _ => format!("a key of one length {number:07}"),
    };
    let image = the_image(|| Table::from_entries((0..140_000).map(|n| (key(n), n))).ordered());
    let map = Map::<str, u32, _>::from_bytes(image).unwrap();
    assert!(map.iter().zip(0..).all(|(entry, number)| entry == (&key(number), number)));

    let entries = || (0..270_000_u32).map(|n| (n, n as u16));
    let image = the_image(|| Table::from_entries(entries()));
    let Body::Dense(layout) = Header::parse(&image).unwrap().body else { panic!("not dense") };
    assert_eq!(layout.integers().part_bits, 2);
    assert!(image == Table::from_entries(entries().rev()).to_bytes().unwrap());
    assert_eq!(xxhash_rust::xxh3::xxh3_64(&image), 0xcdb4_0c5e_ce07_f256);
}

#[test]
fn the_overflow_class_can_have_several_parts() {
    let key = |number: u32| format!("{number:0129}");
    let table = Table::from_keys((0..132_000).map(key)).number();
    let map = Map::<str, u32, _>::from_bytes(checked_in(Layout::Dense, table)).unwrap();
    assert!(
        (0..133_000).all(|number| map.get(&key(number)) == (number < 132_000).then_some(number))
    );
}

/// The function that a dense image of `keys` ends up with, unless the table is not dense.
fn accepted(keys: &[u64]) -> Option<FirstLevel> {
    let header = Header::parse(&Table::from_keys(keys).to_bytes().unwrap()).unwrap();
    (header.layout() == Layout::Dense).then_some(header.first_level)
}

/// Keys are added that crowd one bucket under each function that is accepted, until none is.
#[test]
fn keys_that_defeat_every_draw_get_the_compact_layout() {
    let (mut keys, mut candidates) = (Vec::from_iter(0..9000_u64), 9000_u64..);
    while let Some(function) = accepted(&keys) {
        let crowds =
            |key: &u64| scale(function.hash(&key.to_le_bytes(), Type::U64, Case::Exact), 5000) == 0;
        keys.extend(candidates.by_ref().filter(crowds).take(33));
        if keys.len() == 9033 {
            assert_eq!(
                stats(&the_image(|| Table::from_keys(&keys).ordered())).first_level_draws,
                2
            );
        }
    }
    assert!(checked(Table::from_keys(&keys)) == checked(Table::from_keys(&keys).compact()));
    let error = Table::from_keys(&keys).layout(Layout::Dense).to_bytes().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Search);
    assert_mentions(error, &["cannot have the dense layout", "seed"]);
}
