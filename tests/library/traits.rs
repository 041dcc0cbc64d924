//! The standard traits of tables and of their iterators, and comparisons between sets.

use std::collections::BTreeSet;

use fks::{ExprMap, List, Map, Set, iter};
use fks_compiler::{Duplicates, Table};
use fks_macros::{map, set};
use proptest::collection::btree_set;
use proptest::prelude::*;

use crate::{LAYOUTS, checked, checked_in, seeded};

static LEGS: ExprMap<str, u8> = map! { #![ordered] "ant" => 6, "spider" => 8, "eel" => 0 };

#[test]
fn an_empty_table_is_a_constant_and_a_sound_image() {
    static NO_LISTS: Map<u128, List<str>> = Map::new();
    const NO_PAIRS: Set<(u8, char)> = Set::new();
    let no_words = ExprMap::<str, fn()>::default();
    assert!(NO_LISTS.get(&0).is_none() && !NO_PAIRS.contains(&(0, '\0')));
    assert!(no_words.get("").is_none() && no_words.iter().next().is_none());
    for image in [NO_LISTS.image(), NO_PAIRS.image(), no_words.image()] {
        image.verify().unwrap();
        crate::reference::Reader(image.as_bytes()).check(&image.stats().unwrap());
    }
}

#[test]
fn a_map_has_the_methods_that_phf_names() {
    static METALS: ExprMap<str, u8> = map! { #![ignore_case] "Tin" => 50 };
    assert_eq!((METALS["tin"], METALS.get_key("TIN")), (50, Some("Tin")));
    assert_eq!((METALS.get_entry("tiN"), METALS.get_entry("lead")), (Some(("Tin", &50)), None));
    assert!(METALS.entries().eq([("Tin", &50)]));
}

#[test]
#[should_panic = "the key is not in the map"]
fn indexing_with_an_absent_key_panics_as_in_a_hash_map() {
    let _ = LEGS["bee"];
}

#[test]
fn an_iterator_has_a_name_a_length_and_two_ends() {
    let mut keys: iter::Keys<'static, str> = LEGS.keys();
    assert_eq!((keys.next_back(), keys.next(), keys.len()), (Some("eel"), Some("ant"), 1));
    assert!(keys.clone().eq(["spider"]));
    assert_eq!((keys.next_back(), keys.next(), keys.next_back()), (Some("spider"), None, None));
    let values: iter::ExprValues<'static, u8> = LEGS.values();
    assert!(values.rev().eq(&[0, 8, 6]));
}

#[test]
fn tables_are_equal_if_their_entries_are() {
    let map = |layout, entries: &[(&str, f64)]| {
        let table = Table::from_entries(entries.to_vec());
        Map::<str, f64, _>::from_bytes(checked_in(layout, table)).unwrap()
    };
    let [direct, compact] = LAYOUTS;
    let one = map(direct, &[("a", 0.0), ("b", 1.0)]);
    assert_eq!(one.clone(), map(compact, &[("b", 1.0), ("a", -0.0)]));
    for other in [&[("a", 0.0)][..], &[("a", 0.0), ("b", 2.0)], &[("a", 0.0), ("c", 1.0)]] {
        assert_ne!(one, map(direct, other));
        assert_ne!(map(direct, other), one);
    }
    assert_eq!(LEGS.clone(), map! { "eel" => 0, "ant" => 6, "spider" => 8 });
    assert_ne!(LEGS, map! { "eel" => 0, "ant" => 8, "spider" => 6 });
    assert_ne!(set! { #![ignore_case] "a" }, set! { #![ignore_case] "A" });
}

#[test]
fn a_table_is_serialized_as_a_standard_collection_is() {
    assert_eq!(serde_json::to_string(&LEGS).unwrap(), r#"{"ant":6,"spider":8,"eel":0}"#);
    assert_eq!(serde_json::to_string(&set! { #![ordered] 'b', 'a' }).unwrap(), r#"["b","a"]"#);
    let lists = Table::from_entries([(1_u8, "a"), (1, "b")]).duplicates(Duplicates::All);
    let lists = Map::<u8, List<str>, _>::from_bytes(checked(lists)).unwrap();
    assert_eq!(serde_json::to_string(&lists).unwrap(), r#"{"1":["a","b"]}"#);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn sets_compare_as_standard_sets_do(one in btree_set(0..5_u8, 0..5), other in btree_set(0..5_u8, 0..5)) {
        let set = |keys: &BTreeSet<u8>| Set::<u8, _>::from_bytes(checked(Table::from_keys(keys))).unwrap();
        let (a, b) = (set(&one), set(&other));
        assert_eq!(
            [a.is_subset(&b), a.is_superset(&b), a.is_disjoint(&b), a == b],
            [one.is_subset(&other), one.is_superset(&other), one.is_disjoint(&other), one == other]
        );
    }
}
