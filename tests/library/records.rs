//! Values that are records.

use fks::{ErrorKind, Image, Layout, List, Map, Type};
use fks_compiler::{Column, Duplicates, Format, Table};
use proptest::collection::btree_map;
use proptest::option;
use proptest::prelude::*;

use crate::reference::{Reader, fields};
use crate::{ALL_LAYOUTS, LAYOUTS, assert_mentions, checked, checked_in, seeded};

const PLACES: &str = include_str!("../../fixtures/places.csv");

fn places() -> Table<'static> {
    Table::from_reader("places.csv", PLACES.as_bytes())
        .key(["country", "postcode"])
        .value("lat,lon,name")
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_field_comes_back(
        entries in btree_map(any::<u16>(), (option::of("é{0,200}"), any::<i128>(), option::of(any::<u8>()), "[a-z]{0,3}"), 0..60),
    ) {
        for layout in LAYOUTS {
            let bytes = checked_in(layout, Table::from_entries(&entries).ordered());
            let map = Map::<u16, (Option<&str>, i128, Option<u8>, &str), _>::from_bytes(&bytes).unwrap();
            for ((key, (one, wide, small, other)), listed) in entries.iter().zip(&map) {
                let record = (one.as_deref(), *wide, *small, &other[..]);
                prop_assert_eq!((map.get(key), listed), (Some(record), (*key, record)));
                let given = [
                    (Type::Str, one.clone().map(String::into_bytes)),
                    (Type::I128, Some(wide.to_le_bytes().into())),
                    (Type::U8, small.map(|small| vec![small])),
                    (Type::Str, Some(other.clone().into())),
                ];
                let stored = map.image().get(&key.to_le_bytes()).unwrap();
                prop_assert_eq!(stored, fields::record(Reader(&bytes), &given));
                prop_assert!((0..4).all(|index| map.image().field(stored, index) == given[index].1.as_deref()));
            }
        }
    }
}

#[test]
fn the_types_of_a_file_come_from_tuples() {
    let image = checked(places().keys::<(&str, u32)>().values::<(f32, f32, &str)>());
    let map = Map::<(&str, u32), (Option<f32>, Option<f32>, &str), _>::from_bytes(&image).unwrap();
    assert_eq!(map.get(&("DE", 10115)), Some((Some(52.5323), Some(13.3846), "Berlin")));
    assert_eq!(map.get(&("US", 96898)), Some((None, None, "Wake Island, HI")));
    let fields =
        map.image().key_fields().chain(map.image().value_fields()).map(|field| field.to_string());
    assert!(fields.eq([
        "country: str",
        "postcode: u32",
        "lat: f32 or null",
        "lon: f32 or null",
        "name: str"
    ]));

    let error = Map::<(&str, u32), (f32, f32, &str), _>::from_bytes(&image).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongTypes);
    assert_mentions(
        error,
        &["to (f32, f32, str)", "to (Option<f32>, Option<f32>, str)", "lat: f32 or null"],
    );
    assert!(
        Map::<str, str, _>::from_bytes(&image).is_err()
            && Map::<[u8], [u8], _>::from_bytes(&image).is_err()
    );
    assert!(Map::<(&str, u32), (Option<f32>, Option<f32>), _>::from_bytes(&image).is_err());
}

#[test]
fn numbers_take_only_their_own_bytes_unless_one_is_null() {
    let size = |null_at: u32| {
        let entries =
            (0..50_000).map(|key| (key, (key as f32, (key != null_at).then_some(key), 1.5_f64)));
        let map = Map::<u32, (f32, Option<u32>, f64), _>::from_bytes(checked(Table::from_entries(
            entries,
        )))
        .unwrap();
        let expected =
            (0..50_000).map(|key| Some((key as f32, (key != null_at).then_some(key), 1.5)));
        assert!(
            map.get_many(0..50_000).eq(expected.clone())
                && (0..50_000).map(|key| map.get(&key)).eq(expected)
        );
        let stats = map.image().stats().unwrap();
        (stats.layout, stats.payload_bytes / stats.keys)
    };
    assert_eq!([size(u32::MAX), size(7)], [(Layout::Dense, 4 + 16), (Layout::Dense, 4 + 17)]);
}

#[test]
fn a_dropped_duplicate_leaves_no_null_behind() {
    for layout in ALL_LAYOUTS {
        let build = |entries: &[(u8, (Option<u8>, f32))]| {
            checked_in(layout, Table::from_entries(entries.to_vec()).duplicates(Duplicates::Last))
        };
        assert_eq!(build(&[(1, (None, 0.5)), (1, (Some(2), 0.5))]), build(&[(1, (Some(2), 0.5))]));
    }
}

#[test]
fn a_small_tuple_reads_a_record_of_integers() {
    for layout in ALL_LAYOUTS {
        let table = Table::from_reader("t.tsv", "a\t1\t-2\n".as_bytes()).value([2, 3]);
        let image = checked_in(layout, table.values::<(u8, i16)>());
        assert_eq!(Map::<str, (u8, i16), _>::from_bytes(&image).unwrap().get("a"), Some((1, -2)));
        assert!(Map::<str, u32, _>::from_bytes(&image).is_err());
    }
}

#[test]
fn lists_of_records_keep_their_order() {
    let table = places().key("country").value(["postcode", "name"]).values::<List<(u32, &str)>>();
    let map = Map::<str, List<(u32, &str)>, _>::from_bytes(checked(table)).unwrap();
    assert!(map.get("DE").unwrap().iter().eq([(10115, "Berlin"), (80331, "München")]));
}

#[test]
fn a_folder_has_nulls_if_any_shard_has() {
    let folder = tempfile::tempdir().unwrap();
    let entries = (0..100_u8).map(|key| (key, ((key != 50).then_some(key), 0.5_f32)));
    Table::from_entries(entries).shards(7).save(&folder).unwrap();
    // SAFETY: nothing else uses the folder.
    #[allow(unsafe_code)]
    let open = || unsafe { Image::open(&folder) }.unwrap();
    assert!(Map::<u8, (u8, f32), _>::try_from(open()).is_err());
    let map = Map::<u8, (Option<u8>, f32), _>::try_from(open()).unwrap();
    assert!((0..100).all(|key| map.get(&key) == Some(((key != 50).then_some(key), 0.5))));
    let source = fks_compiler::emit_rust(&folder, "T", Default::default(), None).unwrap();
    assert_mentions(source, &["::fks::Map<u8, (Option<u8>, f32)>", "100 keys"]);
}

#[test]
fn a_record_can_have_a_thousand_fields_and_no_more() {
    let table = |fields: usize, layout| {
        let row = |key: usize| {
            Vec::from_iter((key..=key + fields).map(|number| number.to_string())).join("\t") + "\n"
        };
        let text = std::io::Cursor::new(String::from_iter((0..20).map(row)));
        let columns = Column::Several((2..fields + 2).map(Column::Number).collect());
        Table::from_reader("wide.tsv", text).value(columns).value_type(Type::U128).layout(layout)
    };
    for layout in ALL_LAYOUTS {
        let image = Image::from_bytes(checked(table(1_000, layout))).unwrap();
        assert_eq!(
            image.field(image.get(b"19").unwrap(), 999),
            Some(&1_019_u128.to_le_bytes()[..])
        );
        assert!(image.get_many([&b"7"[..], b"20"]).eq([image.get(b"7"), None]));
    }
    assert_mentions(
        table(1_001, Layout::Compact).to_bytes().unwrap_err(),
        &["1,001 fields", "limit is 1,000"],
    );
}

#[test]
fn a_field_that_does_not_fit_is_named_with_its_row() {
    let error = places().keys::<(&str, u16)>().to_bytes().unwrap_err();
    assert_mentions(
        error,
        &["\"80331\"", "\"postcode\"", "line 3 of places.csv", "does not fit u16"],
    );
    let error = places().value_types([Type::F32, Type::F32]).to_bytes().unwrap_err();
    assert_mentions(error, &["2 types", "3 columns"]);
}

#[test]
fn a_dump_builds_the_same_image_again() {
    let typed =
        |table: Table<'static>| table.keys::<(&str, u32)>().values::<(f32, f32, &str)>().ordered();
    let image = Image::from_bytes(checked(typed(places()))).unwrap();
    let dumped = |format| {
        let mut text = Vec::new();
        fks_compiler::dump(&image, format, &mut text).unwrap();
        Table::from_reader("dump", std::io::Cursor::new(text)).format(format)
    };
    let from_json = dumped(Format::Jsonl).key(["/key/0", "/key/1"]).value([
        "/value/lat",
        "/value/lon",
        "/value/name",
    ]);
    for table in [dumped(Format::Tsv).key([1, 2]).value([3, 4, 5]), from_json] {
        assert!(Image::from_bytes(checked(typed(table))).unwrap().iter().eq(&image));
    }
}
