//! Several values for a key.

use std::collections::BTreeMap;
use std::fmt::Debug;

use fks::{Case, Image, List, Map, Type, Value};
use fks_compiler::{Duplicates, ErrorKind, Table, ToValue};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::exercise::reseal;
use crate::reference::Reader;
use crate::{assert_mentions, checked, seeded};

fn lists<'a, V: ToValue>(entries: impl IntoIterator<Item = (&'a str, V)> + 'a) -> Table<'a> {
    Table::from_entries(entries).duplicates(Duplicates::All)
}

/// Results are compared as `Debug` prints them, which is the same for a list and a `Vec`.
fn agrees<V: Value + ?Sized, W: ToValue + Debug>(values: impl Strategy<Value = W>) {
    let property = |(entries, ordered): (Vec<(String, W)>, bool)| {
        let table = || {
            let table = lists(entries.iter().map(|(key, value)| (&key[..], value)));
            if ordered { table.ordered() } else { table }.ignore_case(Case::Unicode)
        };
        let bytes = checked(table());
        assert_eq!(table().memory(0).threads(1).to_bytes().unwrap(), bytes);
        let map = Map::<str, List<V>, _>::from_bytes(&bytes).unwrap();
        let mut model = BTreeMap::new();
        for (key, value) in &entries {
            let first = (model.len(), key, Vec::new());
            model.entry(key.to_lowercase()).or_insert(first).2.push(value);
        }
        assert_eq!(map.len(), model.len());
        for (key, (position, spelling, values)) in &model {
            let (stored, list) = map.get_key_value(key).unwrap();
            assert_eq!(format!("{stored} {list:?}"), format!("{spelling} {values:?}"));
            assert_eq!((list.len(), list.iter().len()), (values.len(), values.len()));
            for index in [0, values.len() / 2, values.len() - 1, values.len(), usize::MAX] {
                assert_eq!(format!("{:?}", list.get(index)), format!("{:?}", values.get(index)));
            }
            assert_eq!(map.get_index_of(key), ordered.then_some(*position));
        }
        for (_, list) in map.image() {
            assert!(map.image().elements(list).eq(Reader(&bytes).elements(list)));
        }
        Ok(())
    };
    let inputs = (vec(("[aAéÉ]{0,3}", values), 0..200), any::<bool>());
    TestRunner::new(seeded(48)).run(&inputs, property).unwrap();
}

#[test]
fn lists_agree_with_a_map_of_vectors() {
    agrees::<str, String>(prop_oneof![9 => "[aї\0]{0,9}", 1 => "a{240,260}"]);
    agrees::<[u8], _>(vec(any::<u8>(), 0..5));
    agrees::<u8, _>(any::<u8>());
    agrees::<i16, _>(any::<i16>());
    agrees::<char, _>(any::<char>());
    agrees::<f64, _>(any::<f64>());
}

#[test]
fn a_long_list_is_the_same_at_any_budget() {
    let key = |n: u32| if n % 100 == 0 { n.to_string() } else { "most".to_owned() };
    let table = || Table::from_entries((0..1_000_000).map(|n| (key(n), n))).values::<List<u32>>();
    let bytes = checked(table().ordered());
    assert!(table().ordered().memory(1 << 20).to_bytes().unwrap() == bytes);
    let map = Map::<str, List<u32>, _>::from_bytes(bytes).unwrap();
    assert!(map.get("most").unwrap().iter().eq((0..1_000_000).filter(|n| n % 100 != 0)));
}

#[test]
fn a_list_past_the_limit_is_refused_by_its_key() {
    let value = vec![0_u8; 1 << 20];
    let error = lists((0..).map(|_| ("big", &value)).take(128)).to_bytes().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_mentions(error, &["\"big\"", "128 MiB"]);
}

#[test]
fn a_list_of_one_string_costs_one_byte_more() {
    let entries = || (0..1000_u32).map(|key| (key, key.to_string()));
    let plain = checked(Table::from_entries(entries()));
    let listed = checked(Table::from_entries(entries()).duplicates(Duplicates::All));
    assert_eq!(listed.len(), plain.len() + 1000);
}

#[test]
fn types_must_agree() {
    let bytes = checked(lists([("a", "b")]));
    let image = Image::from_bytes(&bytes).unwrap();
    assert_eq!((image.value_type(), image.element_type()), (Type::List, Some(Type::Str)));
    assert!(Map::<str, List<[u8]>, _>::from_bytes(&bytes).is_ok());
    assert_mentions(Map::<str, [u8], _>::from_bytes(&bytes).unwrap_err(), &["to lists of str"]);
    assert_mentions(Map::<str, List<u8>, _>::from_bytes(&bytes).unwrap_err(), &["lists of u8"]);
    let plain = checked(Table::from_entries([("a", "b")]));
    assert!(Map::<str, List<str>, _>::from_bytes(plain).is_err());

    let refusal = |table: Table<'_>| table.duplicates(Duplicates::All).to_bytes().unwrap_err();
    assert_mentions(refusal(Table::from_keys(["a"])), &["a set has none"]);
    assert_mentions(refusal(Table::from_structured([("a", 1)])), &["structured"]);
    assert_mentions(refusal(lists([("a", 1)]).value_type(Type::List)), &["of the elements"]);
}

#[test]
fn verify_refuses_a_list_that_no_compiler_writes() {
    let cases: [(Type, &[u8]); 7] = [
        (Type::Str, b""),
        (Type::Str, b"\x09short"),
        (Type::Str, b"\x02\x01backwards"),
        (Type::Str, b"\x02\x03\xc3\xa9"),
        (Type::Bytes, b"\0\x06\0\0\0gap"),
        (Type::U16, b"odd"),
        (Type::Char, b"\0\xd8\0\0"),
    ];
    for (element, list) in cases {
        let mut bytes = checked(Table::from_entries([("key", list)]));
        (bytes[17], bytes[22]) = (Type::List as u8, element as u8);
        reseal(&mut bytes);
        assert_mentions(
            Image::from_bytes(&bytes).unwrap().verify().unwrap_err(),
            &["no valid record"],
        );
        assert!(!crate::exercise::exercise(&bytes, &[b"key"]));
    }
}
