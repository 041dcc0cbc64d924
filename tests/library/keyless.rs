//! Keyless images.

use fks::{Case, ErrorKind, Image, KeylessMap, KeylessSet, List, Map, Set};
use fks_compiler::{Duplicates, Format, Layout, Table};
use fks_format::{Family, Header};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::reference::Reader;
use crate::{assert_mentions, checked, golden, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_stored_key_has_its_own_value(
        entries in btree_map(
            prop_oneof![vec(0..3_u8, 0..20), vec(any::<u8>(), 0..140), vec(0..2_u8, 120..300)],
            vec(any::<u8>(), 0..9),
            0..60,
        ),
        bits in prop::sample::select(&[0_u32, 8, 16, 32][..]),
        seed: u64,
    ) {
        let bytes = checked(Table::from_entries(&entries).keyless(bits).seed(seed));
        let map = KeylessMap::<[u8], [u8], _>::from_bytes(&bytes).unwrap();
        prop_assert_eq!((map.len(), map.tag_bits()), (entries.len(), bits));
        let values = || entries.values().map(|value| Some(&value[..]));
        prop_assert!(entries.keys().map(|key| map.get(key)).eq(values()));
        prop_assert!(entries.keys().map(|key| Reader(&bytes).get(key)).eq(values()));
        prop_assert!(map.get_many(entries.keys().map(Vec::as_slice)).eq(values()));
        for absent in entries.keys().map(|key| [key, &b"?"[..]].concat()) {
            prop_assert_eq!(map.get(&absent), Reader(&bytes).get(&absent));
        }
    }
}

/// Asserts that tags of 8 bits accept one in 256 of `absent`, within five standard deviations.
fn assert_rate<K: fks::Key + ?Sized, B: std::borrow::Borrow<K>>(
    table: Table<'_>,
    absent: impl Iterator<Item = B>,
) {
    let set = KeylessSet::<K, _>::from_bytes(checked(table.keyless(8))).unwrap();
    let answers = Vec::from_iter(absent.map(|key| set.contains(key.borrow())));
    let accepted = answers.iter().filter(|&&is_accepted| is_accepted).count() as f64;
    let expected = answers.len() as f64 / 256.0;
    assert!((accepted - expected).abs() < 5.0 * expected.sqrt(), "{accepted}, not {expected}");
}

#[test]
fn absent_keys_are_accepted_at_the_stated_rate() {
    let (stored, absent) = (0..5_000_u64, 5_000..205_000_u64);
    let integers: [fn(u64) -> u64; 4] = [
        |n| xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes()),
        |n| n,
        |n| n << 40,
        |n| ((n / 100) << 32) | (n % 100),
    ];
    for (key, seed) in integers.into_iter().zip(0..) {
        let table = Table::from_keys(stored.clone().map(key)).seed(seed);
        assert_rate::<u64, _>(table, absent.clone().map(key));
    }
    let strings: [fn(u64) -> String; 4] = [
        |n| n.to_string(),
        |n| format!("{n:016b}"),
        |n| format!("https://example.org/a/long/path/{n}/index.html"),
        |n| format!("{n:0>140}"),
    ];
    for (key, seed) in strings.into_iter().zip(0..) {
        let table = Table::from_keys(stored.clone().map(key)).seed(seed);
        assert_rate::<str, _>(table, absent.clone().map(key));
    }
}

#[test]
fn longer_tags_accept_fewer_keys() {
    let accepted = |bits| {
        let table = Table::from_keys(0..1000_u32).number().keyless(bits);
        let map = KeylessMap::<u32, u32, _>::from_bytes(checked(table)).unwrap();
        let absent = Vec::from_iter(1000..1000 + (1 << 20));
        map.get_many(&absent).flatten().count()
    };
    assert_eq!([accepted(0), accepted(32)], [1 << 20, 0]);
    assert!((4..36).contains(&accepted(16)));
}

#[test]
fn records_lists_tuples_and_folding_all_work() {
    let long = "Straße ".repeat(100);
    let entries = [(("DE", 10115_u32), (52.5_f32, "Berlin")), ((&long[..], 1), (0.0, ""))];
    let bytes = checked(Table::from_entries(entries).ignore_case(Case::Unicode).keyless(32));
    let places = KeylessMap::<(&str, u32), (f32, &str), _>::from_bytes(bytes).unwrap();
    assert_eq!(places.get(&("de", 10115)), Some((52.5, "Berlin")));
    assert_eq!(places.get(&(&long.replace("Str", "sTR")[..], 1)), Some((0.0, "")));
    assert_eq!(places.get(&("DE", 1)), None);

    let table = Table::from_entries([('a', 1_u16), ('b', 2), ('a', 3)]);
    let bytes = checked(table.duplicates(Duplicates::All).keyless(16));
    let lists = KeylessMap::<char, List<u16>, _>::from_bytes(bytes).unwrap();
    assert!(lists.get(&'a').unwrap().iter().eq([1, 3]));

    let bytes = checked(Table::from_keys([u128::MAX, 7]).keyless(32));
    let wide = KeylessSet::<u128, _>::from_bytes(bytes).unwrap();
    assert!(wide.contains_many(&[7, 8, u128::MAX]).eq([true, false, true]));
}

#[test]
#[allow(unsafe_code)]
fn a_large_table_is_the_same_in_any_memory_and_works_in_shards() {
    let entries = || (0..150_000_u32).map(|n| (format!("key {n}"), "v".repeat(n as usize % 5)));
    let table = || Table::from_entries(entries()).keyless(16);
    let bytes = checked(table());
    assert!(table().memory(1 << 20).threads(1).to_bytes().unwrap() == bytes);

    let folder = tempfile::tempdir().unwrap();
    table().shards(3).save(&folder).unwrap();
    // SAFETY: nothing else knows of the folder.
    let shards = unsafe { KeylessMap::<str, str, _>::open(&folder) }.unwrap().verified().unwrap();
    let whole = KeylessMap::<str, str, _>::from_bytes(&bytes).unwrap();
    let keys = Vec::from_iter(entries().map(|(key, _)| key));
    let batches = shards.get_many(keys.iter().map(String::as_str));
    for ((key, value), batched) in entries().zip(batches) {
        assert_eq!([whole.get(&key), shards.get(&key), batched], [Some(&value[..]); 3]);
    }
}

#[test]
fn keys_that_defeat_the_fast_reduction_get_the_polynomial() {
    // A half that cancels its addend makes a product of NH zero, whatever the other half is.
    let addend = |draw_of: &[Vec<u8>]| {
        let bytes = Table::from_keys(draw_of).keyless(32).to_bytes().unwrap();
        Header::parse(&bytes).unwrap().first_level
    };
    let mut keys = vec![Vec::new(), b"ant".to_vec()];
    while addend(&keys).family != Family::Polynomial {
        let cancelling = addend(&keys).medium.addends[0][0].wrapping_neg().to_le_bytes();
        keys.extend(
            [b"one word", b"another!"].map(|word| [&cancelling, word, &[0; 16][..]].concat()),
        );
    }
    let bytes = checked(Table::from_keys(&keys).number().keyless(32));
    assert!(bytes == golden::image("format-2/dense-keyless-polynomial.fks").as_bytes());
    let map = KeylessMap::<[u8], u32, _>::from_bytes(&bytes).unwrap();
    assert!(map.get_many(keys.iter().map(Vec::as_slice)).eq((0..keys.len() as u32).map(Some)));
    assert!(keys.iter().all(|key| Reader(&bytes).get(key) == map.image().get(key)));
}

#[test]
fn nobody_gets_a_probable_answer_by_accident() {
    let table = || Table::from_entries([("ant", 6_u8)]);
    let (keyless, exact) = (checked(table().keyless(16)), checked(table()));
    let error = Map::<str, u8, _>::from_bytes(&keyless).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongTypes);
    assert_mentions(error, &["keyless", "KeylessMap"]);
    let set = checked(table().set().keyless(8));
    assert_mentions(Set::<str, _>::from_bytes(&set).unwrap_err(), &["KeylessSet"]);
    assert_mentions(KeylessMap::<str, u8, _>::from_bytes(&exact).unwrap_err(), &["Map"]);

    let image = Image::from_bytes(&keyless).unwrap();
    assert_eq!((image.tag_bits(), image.iter().count()), (Some(16), 0));
    let dumped = fks_compiler::dump(&image, Format::Tsv, std::io::sink());
    assert_mentions(dumped.unwrap_err(), &["keyless"]);
}

#[test]
fn what_cannot_be_keyless_is_refused() {
    let table = |bits| Table::from_keys(["ant", "bee"]).keyless(bits);
    for (table, cause) in [
        (table(0), "would contain every key"),
        (table(12), "cannot have 12 bits"),
        (table(16).ordered(), "no keys to keep in order"),
        (table(16).layout(Layout::Direct), "dense layout"),
        (Table::from_keys(["ant", "ant"]).keyless(8), "duplicate key \"ant\""),
    ] {
        assert_mentions(table.to_bytes().unwrap_err(), &[cause]);
    }
}
