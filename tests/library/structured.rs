//! Values through serde.

use std::collections::{BTreeMap, HashMap};

use fks::{ErrorKind, Map, Structured};
use fks_compiler::Table;
use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{assert_mentions, checked, seeded};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Element<'a> {
    name: &'a str,
    note: Option<String>,
    isotopes: Vec<(u16, f32)>,
    phases: BTreeMap<char, Phase>,
    marker: Marker,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Marker;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Kelvin(i128);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Phase {
    Gas,
    Liquid(Kelvin),
    Mixed(Box<Phase>, Box<Phase>),
    Solid { below: u64 },
}

/// A map whose one value, at key 0, is exactly `bytes`.
fn holding(bytes: &[u8]) -> Map<u32, Structured, Vec<u8>> {
    let mut image = Table::from_entries([(0_u32, bytes)]).to_bytes().unwrap();
    image[17] = fks::Type::Structured as u8;
    crate::exercise::reseal(&mut image);
    Map::from_bytes(image).unwrap()
}

#[test]
fn a_value_comes_back_equal_and_borrows_from_the_image() {
    let mixed = Phase::Mixed(Phase::Liquid(Kelvin(-4)).into(), Phase::Solid { below: 1 }.into());
    let helium = Element {
        name: "helium",
        note: Some("noble".to_owned()),
        isotopes: vec![(3, 0.0002), (4, 99.9998)],
        phases: [('g', Phase::Gas), ('m', mixed)].into(),
        marker: Marker,
    };
    let image = checked(Table::from_serialized([("He", &helium)]));
    let map = Map::<str, Structured, _>::from_bytes(&image).unwrap();
    let decoded: Element<'_> = map.get("He").unwrap().decode().unwrap();
    assert_eq!(decoded, helium);
    assert!(image.as_ptr_range().contains(&decoded.name.as_ptr()));
}

#[test]
fn another_type_is_an_error() {
    let map = holding(&[2, b'h', b'i']);
    let value = map.get(&0).unwrap();
    assert_eq!(value.decode::<String>().unwrap(), "hi");
    assert_eq!(value.decode::<u8>().unwrap_err().kind(), ErrorKind::Decode);
    assert_mentions(value.decode::<u8>().unwrap_err(), &["longer than this type"]);
    assert_mentions(value.decode::<(&str, u8)>().unwrap_err(), &["ends too soon"]);
    assert_mentions(value.decode::<(bool, u8, u8)>().unwrap_err(), &["does not allow"]);
}

#[test]
fn decoding_is_bounded_by_the_length_of_the_value() {
    // A length of 2³¹ − 1, which fits any `usize`.
    let huge = holding(&[252, 0xFF, 0xFF, 0xFF, 0x7F]);
    let huge = huge.get(&0).unwrap();
    assert_mentions(huge.decode::<String>().unwrap_err(), &["ends too soon"]);
    assert_mentions(huge.decode::<Vec<u64>>().unwrap_err(), &["ends too soon"]);
    assert_mentions(huge.decode::<Vec<()>>().unwrap_err(), &["more items"]);
    let deep = holding(&vec![2; 1 << 20]);
    assert_mentions(deep.get(&0).unwrap().decode::<Phase>().unwrap_err(), &["128 levels deep"]);
}

#[track_caller]
fn assert_refused<V: Serialize + DeserializeOwned + PartialEq>(value: V, cause: &str) {
    let error = Table::from_structured([("He", value)]).to_bytes().unwrap_err();
    assert_mentions(error, &[cause, "at the key \"He\""]);
}

#[test]
fn a_checked_build_refuses_what_would_not_come_back() {
    #[derive(PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Solid { below: u64 },
    }
    #[derive(PartialEq, Serialize, Deserialize)]
    struct Crossed {
        #[serde(skip_serializing)]
        unwritten: u8,
        #[serde(skip_deserializing)]
        unread: u8,
    }
    #[derive(PartialEq, Serialize, Deserialize)]
    struct Sparse {
        #[serde(skip_serializing_if = "Option::is_none")]
        note: Option<u8>,
    }
    assert_refused(Tagged::Solid { below: 1 }, "does not describe itself");
    assert_refused(serde_json::json!({"a": 1}), "does not describe itself");
    assert_refused(Crossed { unwritten: 1, unread: 2 }, "would decode as another");
    assert_refused(Sparse { note: None }, "ends too soon");
    assert_refused(HashMap::from([(1, 1), (2, 2)]), "the same bytes each time");
}

#[test]
fn a_checked_build_takes_exactly_the_depth_that_decodes() {
    let nested = |levels| {
        (1..levels).fold(Phase::Gas, |inner, _| Phase::Mixed(inner.into(), Phase::Gas.into()))
    };
    let decodes = |levels| {
        let image = Table::from_serialized([(0_u32, nested(levels))]).to_bytes().unwrap();
        let map = Map::<u32, Structured, _>::from_bytes(image).unwrap();
        map.get(&0).unwrap().decode::<Phase>().is_ok()
    };
    assert!(decodes(128) && !decodes(129));
    checked(Table::from_structured([("deep", nested(128))]));
    assert_refused(nested(129), "128 levels deep");
    checked(Table::from_structured([("unequal to itself", f32::NAN)]));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_bytes_decode_or_fail(bytes in prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 0..40)) {
        let map = holding(&bytes);
        match map.get(&0).unwrap().decode::<Element<'_>>() {
            Ok(element) => assert!(element.name.len() < bytes.len()),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Decode),
        }
    }
}
