//! Keys of several fields.

use std::collections::BTreeMap;

use fks::{Case, ExprMap, Image, Map, Set, Type};
use fks_compiler::{Duplicates, Table};
use fks_macros::{map, set};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::reference::{Reader, fields};
use crate::{ALL_LAYOUTS, assert_mentions, checked, seeded};

type Key<'a> = (&'a [u8], &'a str, u8, &'a str);

fn owned_keys() -> impl Strategy<Value = (Vec<u8>, String, u8, String)> {
    let bytes = vec(prop::sample::select(&[0_u8, 1, b'a', b'A', b'0', 0xFE, 0xFF][..]), 0..3);
    let text = || prop_oneof![9 => "[aAK\u{212A}é\0]{0,2}", 1 => "[aA\u{212A}]{40,600}"];
    (bytes, text(), prop::sample::select(&[0_u8, b'a', b'A', 0xFE][..]), text())
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The fields come from so few letters that any ambiguity in their encoding would join two keys.
    #[test]
    fn keys_match_only_if_each_field_does(
        entries in btree_map(owned_keys(), any::<u16>(), 0..150),
        others in vec(owned_keys(), 100),
    ) {
        for (case, layout) in [Case::Exact, Case::Ascii, Case::Unicode].into_iter().flat_map(|case| ALL_LAYOUTS.map(|layout| (case, layout))) {
            let fold = |text: &str| match case {
                Case::Exact => text.to_owned(),
                Case::Ascii => text.to_ascii_lowercase(),
                _ => text.to_lowercase(),
            };
            let folded = |(bytes, one, number, other): &(Vec<u8>, String, u8, String)| (bytes.clone(), fold(one), *number, fold(other));
            let model = BTreeMap::from_iter(entries.iter().map(|(key, &value)| (folded(key), value)));
            let table = Table::from_entries(&entries).ignore_case(case).duplicates(Duplicates::Last);
            let bytes = checked(table.layout(layout));
            let map = Map::<Key<'_>, u16, _>::from_bytes(&bytes).unwrap();
            let owned = Vec::from_iter(entries.keys().chain(&others));
            let keys = Vec::from_iter(owned.iter().map(|key| (&key.0[..], &key.1[..], key.2, &key.3[..])));
            for ((owned, key), batched) in owned.iter().zip(&keys).zip(map.get_many(&keys)) {
                let expected = model.get(&folded(owned)).copied();
                prop_assert_eq!((map.get(key), batched), (expected, expected));
                let parts = [key.0, key.1.as_bytes(), &[key.2], key.3.as_bytes()];
                let given = [Type::Bytes, Type::Str, Type::U8, Type::Str].into_iter().zip(parts.map(|part| Some(part.to_vec())));
                let found = Reader(&bytes).get(&fields::key(Reader(&bytes), &Vec::from_iter(given)));
                prop_assert_eq!(map.image().get_by_fields(&parts), found);
                prop_assert_eq!(found.is_some(), expected.is_some());
            }
            prop_assert_eq!(map.iter().filter(|(key, _)| keys.contains(key)).count(), model.len());
        }
    }
}

#[test]
fn a_key_can_have_any_lifetime_and_the_value_outlives_it() {
    let image = checked(Table::from_entries([(("a", "bc"), "one"), (("ab", "c"), "two")]));
    let map = Map::<(&'static str, &'static str), str, _>::from_bytes(image).unwrap();
    let found = {
        let (first, second) = (String::from("ab"), String::from("c"));
        assert!(map.contains_key(&(&first, &second)));
        map.get(&(first.as_str(), second.as_str()))
    };
    assert_eq!(
        (found, map.get(&("a", "bc")), map.get(&("abc", ""))),
        (Some("two"), Some("one"), None)
    );
}

/// These calls compiled before `get` could take a tuple of another lifetime.
#[test]
fn other_keys_are_still_inferred_and_coerced() {
    fn generic<K: fks::Key + ?Sized>(map: &Map<K, u8, Vec<u8>>, key: &K) -> Option<u8> {
        map.get(key)
    }
    let words = Map::<str, u8, _>::from_bytes(checked(Table::from_entries([("a", 1_u8)]))).unwrap();
    let bytes = Map::<[u8], u8, _>::from_bytes(words.image().as_bytes()).unwrap();
    let pairs =
        Map::<(u8, i64), u8, _>::from_bytes(checked(Table::from_entries([((1_u8, 2_i64), 1_u8)])))
            .unwrap();
    let (owned, boxed) = (String::from("a"), Box::<str>::from("a"));
    let answers =
        [words.get(&owned), words.get(&boxed), words.get(owned.as_ref()), generic(&words, "a")];
    assert_eq!(answers, [Some(1); 4]);
    assert_eq!(
        [
            bytes.get(b"a"),
            bytes.get(&owned.clone().into_bytes()),
            bytes.get(owned.as_ref()),
            pairs.get(&(1, 2))
        ],
        [Some(1); 4]
    );
    assert_eq!(pairs.get(&(1_u16.try_into().unwrap(), 2_u8.into())), Some(1));
}

#[test]
fn columns_of_numbers_open_as_a_packed_tuple() {
    let columns = || Table::from_reader("grid.tsv", "-1\t2\tx\n".as_bytes()).key([1, 2]).value(3);
    let image = checked(columns().key_types([Type::I16, Type::U8]));
    let packed = Image::from_bytes(checked(Table::from_entries([((-1_i16, 2_u8), "x")]))).unwrap();
    assert!(Image::from_bytes(&image).unwrap().iter().eq(&packed));
    assert_eq!(Map::<(i16, u8), str, _>::from_bytes(&image).unwrap().get(&(-1, 2)), Some("x"));
    assert_eq!(image, checked(columns().keys::<(i16, u8)>()));
    let error = Map::<(u8, i16), str, _>::from_bytes(&image).unwrap_err();
    assert_mentions(error, &["(u8, i16)", "(i16, u8)"]);
}

#[test]
fn long_keys_are_found_in_a_folder() {
    let keys = Vec::from_iter((0..60).map(|len| ("Ké".repeat(10 * len), len as u64)));
    for case in [Case::Exact, Case::Unicode] {
        let folder = tempfile::tempdir().unwrap();
        Table::from_keys(&keys).ignore_case(case).shards(5).save(&folder).unwrap();
        // SAFETY: nothing else uses the folder.
        #[allow(unsafe_code)]
        let set = unsafe { Set::<(&str, u64), _>::open(&folder) }.unwrap().verified().unwrap();
        for (text, number) in &keys[1..] {
            assert!(set.contains(&(text, *number)) && !set.contains(&(text, number + 1)));
            assert_eq!(set.contains(&(&text.to_uppercase(), *number)), case == Case::Unicode);
        }
    }
}

#[test]
fn the_macros_take_the_tuples_that_phf_takes() {
    static VERBS: ExprMap<(&str, &str), u8> =
        map! { ("GET", "/") => 1, ("GE", "T/") | ("", "") => 2 };
    static MIXED: ExprMap<(u32, &str), u8> = map! { #![ordered] (2, "b") => 1, (1, "a") => 2 };
    type Nested<'a> = ((u8, &'a str), &'a [u8], [u8; 2], char, bool);
    static NESTED: Set<Nested<'_>> = set! { ((1, "a"), b"b", *b"cd", 'e', true) };
    static WIDE: Set<(u128, u128)> = set! { (1, 2), (2, 1) };
    static ALONE: Set<(&str,)> = set! { ("",), ("a",) };
    static FOLDED: Set<(&str, u8)> =
        set! { #![ignore_case] ("é", b'a'), ("É", b'A'), #[cfg(any())] ("x", 1) };
    static EMPTY: ExprMap<(&str, u8), u8> = map! {};
    let path = String::from("/");
    assert_eq!(
        (VERBS.get(&("GET", &path)), VERBS[&("GE", "T/")], VERBS[&("", "")]),
        (Some(&1), 2, 2)
    );
    assert!(MIXED.keys().eq([(2, "b"), (1, "a")]) && MIXED.get_index_of(&(1, "a")) == Some(1));
    assert!(NESTED.iter().eq([((1, "a"), &b"b"[..], *b"cd", 'e', true)]));
    assert!(WIDE.contains(&(2, 1)) && !WIDE.contains(&(1, 1)) && ALONE.contains(&("",)));
    assert_eq!(
        (FOLDED.get(&("É", b'a')), FOLDED.len(), FOLDED.contains(&("x", 1))),
        (Some(("é", b'a')), 2, false)
    );
    assert_eq!(EMPTY.get(&("", 0)), None);
    let table = Table::from_entries([((2_u32, "b"), 0_u32), ((1, "a"), 1)]).ordered();
    assert_eq!(MIXED.image().as_bytes(), table.to_bytes().unwrap());
}

#[test]
fn sets_with_other_foldings_are_compared_by_their_fields() {
    static EXACT: Set<(&str, u8)> = set! { ("a", 1) };
    static FOLDED: Set<(&str, u8)> = set! { #![ignore_case] ("a", 1) };
    static OTHER: Set<(&str, u8)> = set! { #![ignore_case] ("A", 1), ("b", 2) };
    assert!(EXACT.is_subset(&FOLDED) && FOLDED.is_subset(&EXACT) && EXACT.is_subset(&OTHER));
    assert!(!EXACT.is_disjoint(&OTHER) && !OTHER.is_subset(&EXACT));
    assert!(EXACT == FOLDED && EXACT != OTHER);
}
