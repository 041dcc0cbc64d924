//! `dump`, and building again from what it writes.

use fks::Image;
use fks_compiler::{Duplicates, ErrorKind, Format, Table, dump};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{assert_mentions, checked, seeded};

fn dumped(image: &[u8], format: Format) -> Result<Vec<u8>, fks_compiler::Error> {
    let mut text = Vec::new();
    let result = dump(&Image::from_bytes(image).unwrap(), format, &mut text);
    assert!(result.is_ok() || text.is_empty(), "a refusal writes nothing");
    result.map(|()| text)
}

/// Dumps `table`, builds the text with the same types, and expects the same bytes.
#[track_caller]
fn round_trip(table: Table<'_>, format: Format) -> Result<(), fks_compiler::Error> {
    let bytes = checked(table.duplicates(Duplicates::First).ordered());
    let (image, text) = (Image::from_bytes(&bytes).unwrap(), dumped(&bytes, format)?);
    let again =
        Table::from_reader("dump", &text[..]).format(format).verbatim().encoding("utf-8").ordered();
    let again = again.key_type(image.key_type()).value_type(image.value_type());
    assert!(checked(again) == bytes, "{format} changed {:?}", String::from_utf8_lossy(&text));
    Ok(())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn cdb_holds_any_bytes(entries in vec((vec(any::<u8>(), 0..9), vec(any::<u8>(), 0..9)), 0..20)) {
        round_trip(Table::from_entries(entries.clone()), Format::Cdb).unwrap();
        round_trip(Table::from_entries(entries).set(), Format::Cdb).unwrap();
    }

    #[test]
    fn jsonl_holds_any_text(entries in vec(("(?s).{0,6}", "[\"\\\\\0-\x20é\u{FEFF}\u{2028}]{0,6}"), 0..20)) {
        round_trip(Table::from_entries(entries.clone()), Format::Jsonl).unwrap();
        round_trip(Table::from_entries(entries).set(), Format::Jsonl).unwrap();
    }

    #[test]
    fn numbers_keep_their_value(entries in vec(any::<(i64, f32, f64)>(), 0..20)) {
        for format in [Format::Cdb, Format::Jsonl, Format::Tsv] {
            let odd = [(1, f32::NAN, f64::NEG_INFINITY), (2, -0.0, f64::MAX), (3, f32::MIN_POSITIVE, 5e-324)];
            let entries = || odd.iter().chain(&entries);
            round_trip(Table::from_entries(entries().map(|entry| (entry.0, entry.1))), format).unwrap();
            round_trip(Table::from_entries(entries().map(|entry| (entry.0, entry.2))), format).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn lines_and_tsv_hold_an_entry_or_say_so(entries in vec(("[a\" ]{0,3}[\t\n\r]?a?", "[a\" ]{0,3}"), 0..4), tidy: bool) {
        let tidied = |key: &str| if tidy { key.replace(['\t', '\n', '\r'], "") } else { key.to_owned() };
        let map = || Table::from_entries(entries.iter().map(|(key, value)| (tidied(key), value)));
        for (table, format) in [(map(), Format::Tsv), (map().set(), Format::Tsv), (map().set(), Format::Lines)] {
            if let Err(error) = round_trip(table, format) {
                assert_eq!(error.kind(), ErrorKind::Image, "{error}");
                assert_mentions(error, &["cannot hold", "Format::Jsonl"]);
            }
        }
    }
}

#[test]
fn each_format_as_it_looks() {
    let image =
        checked(Table::from_entries([("pi", 3.5_f32), ("a \"b\"", f32::INFINITY)]).ordered());
    let text = |format| String::from_utf8(dumped(&image, format).unwrap()).unwrap();
    assert_eq!(text(Format::Lines), "pi\na \"b\"\n");
    assert_eq!(text(Format::Tsv), "pi\t3.5\na \"b\"\tinf\n");
    assert_eq!(text(Format::Cdb), "+2,3:pi->3.5\n+5,3:a \"b\"->inf\n\n");
    assert_eq!(
        text(Format::Jsonl),
        "{\"key\":\"pi\",\"value\":3.5}\n{\"key\":\"a \\\"b\\\"\",\"value\":\"inf\"}\n"
    );
}

#[test]
fn jsonl_refuses_bytes_and_names_cdb() {
    let error = dumped(&checked(Table::from_keys([b"\xFFa"])), Format::Jsonl).unwrap_err();
    assert_mentions(error, &["jsonl cannot hold the entry for \"\\xFFa\"", "use Format::Cdb"]);
}

#[test]
fn a_first_row_that_looks_like_something_else_comes_back_or_is_refused() {
    let starts: [&[u8]; 9] = [
        b"\xFF\xFEa",
        b"\xFE\xFF",
        b"\xFF\xFE\0\0",
        b"\x1F\x8B",
        b"PK\x03\x04",
        b"SQLite format 3\0",
        b"a\0b\0c\0",
        b"sep=",
        b"SEP=;",
    ];
    for (start, format) in
        starts.into_iter().flat_map(|start| [(start, Format::Lines), (start, Format::Tsv)])
    {
        let map = || Table::from_entries([(start, ""), (b"z", "1")]);
        let text = std::str::from_utf8(start).map(|start| Table::from_keys([start, "z"]));
        for table in [map().set()].into_iter().chain(text).chain((format == Format::Tsv).then(map))
        {
            if let Err(error) = round_trip(table, format) {
                assert!(start[3] == b'=' && format == Format::Tsv, "{error}");
                assert_mentions(error, &["sep= line"]);
            }
        }
    }
}
