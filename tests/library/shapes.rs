//! Key sets of every small size, and with the patterns that hurt weak hash functions.

use fks::{Layout, Map, Set};
use fks_compiler::Table;

use crate::{ALL_LAYOUTS, checked, checked_in};

#[test]
fn every_size_from_0_to_1024() {
    let keys: Vec<_> = (0..1100).map(|number| number.to_string()).collect();
    for (size, layout) in (0..=1024).flat_map(|size| ALL_LAYOUTS.map(|layout| (size, layout))) {
        let map = Map::<str, u32, _>::from_bytes(checked_in(
            layout,
            Table::from_keys(&keys[..size]).number(),
        ))
        .unwrap();
        let expected = (0..1100).map(|number| (number < size as u32).then_some(number));
        assert!(keys.iter().map(|key| map.get(key)).eq(expected.clone()), "{size} keys");
        assert!(map.get_many(keys.iter().map(String::as_str)).eq(expected), "{size} keys");
        assert_eq!(map.get(""), None);
    }
}

#[test]
fn sequential_strided_and_high_bit_integers() {
    let patterns: [fn(u64) -> u64; 7] = [
        |n| n,
        |n| n * 4096,
        |n| n * 1_000_003,
        |n| n << 50,
        |n| n.reverse_bits(),
        |n| u64::MAX - n,
        |n| (n / 100) << 32 | (n % 100),
    ];
    for (pattern, load) in patterns.into_iter().flat_map(|pattern| [(pattern, 1.0), (pattern, 2.0)])
    {
        let table = Table::from_entries((0..8000).map(|n| (pattern(n), n))).load(load);
        let map = Map::<u64, u64, _>::from_bytes(checked(table)).unwrap();
        assert!((0..16_000).all(|n| map.get(&pattern(n)) == (n < 8000).then_some(n)));
    }
    for (pattern, count) in
        patterns.into_iter().flat_map(|pattern| [(pattern, 48), (pattern, 4000)])
    {
        let table = Table::from_entries((0..count).map(|n| (pattern(n), n)));
        let map = Map::<u64, u64, _>::from_bytes(checked_in(Layout::Direct, table)).unwrap();
        assert!((0..8000).all(|n| map.get(&pattern(n)) == (n < count).then_some(n)));
    }
}

#[test]
fn a_load_of_1_is_the_textbook_shape() {
    let set = Set::<u32, _>::from_bytes(checked(Table::from_keys(0..5000_u32).load(1.0))).unwrap();
    let stats = set.image().stats().unwrap();
    assert_eq!((stats.buckets, stats.collision_pair_limit), (5000, 5000));
}

#[test]
fn keys_of_each_length_that_differ_in_one_byte() {
    for len in (1..=130).chain([240, 241, 1500]) {
        let with = |at: usize, byte| {
            let mut key = vec![b'k'; len];
            key[at] = byte;
            key
        };
        // The longest keys are too many bytes for the direct layout.
        for layout in
            ALL_LAYOUTS.into_iter().filter(|&layout| len < 1500 || layout != Layout::Direct)
        {
            let table = Table::from_keys((0..len).map(|at| with(at, b'x'))).number();
            let map = Map::<[u8], u32, _>::from_bytes(checked_in(layout, table)).unwrap();
            assert!((0..len).all(|at| map.get(&with(at, b'x')) == Some(at as u32)));
            assert!((0..len).all(|at| map.get(&with(at, b'y')).is_none()));
        }
    }
}

/// With one key, the only thing between a near miss and a hit is the filter and the comparison.
#[test]
fn the_comparison_sees_every_byte() {
    for (len, layout) in (1..=130).flat_map(|len| ALL_LAYOUTS.map(|layout| (len, layout))) {
        let key = vec![7; len];
        let set = Set::<[u8], _>::from_bytes(checked_in(layout, Table::from_keys([&key]))).unwrap();
        for at in 0..len {
            let near = |change: u16| {
                let mut near = key.clone();
                near[at] ^= change as u8;
                near
            };
            assert!((1..256).all(|change| !set.contains(&near(change))), "byte {at} of {len}");
        }
    }
}

#[test]
fn empty_nul_and_megabyte_keys_and_values() {
    let (long, other) = ("k".repeat(1 << 20), "k".repeat((1 << 20) - 1) + "\0");
    let mut entries = vec![
        ("", ""),
        ("\0", &long[..]),
        ("\0\0", "\0"),
        (&long[..], ""),
        (&other[..], &other[..]),
    ];
    // Alone they set the image's boundaries. Among many short ones they make wide buckets.
    let short: Vec<_> = (0..1000).map(|number| number.to_string()).collect();
    for (more, has_wide) in [(0, false), (1000, true)] {
        entries.extend(short[..more].iter().map(|key| (&key[..], "v")));
        let map =
            Map::<str, str, _>::from_bytes(checked(Table::from_entries(entries.clone()))).unwrap();
        assert!(entries.iter().all(|&(key, value)| map.get(key) == Some(value)));
        assert!(
            map.get_many(entries.iter().map(|entry| entry.0))
                .eq(entries.iter().map(|entry| Some(entry.1)))
        );
        assert_eq!((map.get(&long[1..]), map.get("\0\0\0")), (None, None));
        assert_eq!(map.image().stats().unwrap().wide_buckets > 0, has_wide);
    }
}

/// A vacant cell has no bytes, or repeats a record. Neither may pass for a key.
#[test]
fn vacant_cells_hold_neither_the_empty_key_nor_zero() {
    let keys: Vec<_> = (1..14).map(|number| number.to_string()).collect();
    for (seed, layout) in (0..1500).flat_map(|seed| ALL_LAYOUTS.map(|layout| (seed, layout))) {
        let set = Set::<str, _>::from_bytes(checked_in(layout, Table::from_keys(&keys).seed(seed)))
            .unwrap();
        assert!(!set.contains("") && set.iter().count() == keys.len());
        let set =
            Set::<u8, _>::from_bytes(checked_in(layout, Table::from_keys(1..14_u8).seed(seed)))
                .unwrap();
        assert!(!set.contains(&0) && !set.contains(&255) && set.iter().count() == 13);
    }
    let set = Set::<u32, _>::from_bytes(checked(
        Table::from_keys((1..20_000_u32).map(|n| n.wrapping_mul(n) ^ n << 17))
            .duplicates(fks_compiler::Duplicates::First),
    ))
    .unwrap();
    let stats = set.image().stats().unwrap();
    assert!(stats.cells > stats.buckets + stats.keys, "some cells are vacant");
    assert!(!set.contains(&0) && set.iter().count() == set.len());
}
