//! Ignoring case.

use fks::{Case, Layout, Map, Set, Type};
use fks_compiler::{Duplicates, ErrorKind, Table};
use fks_format::fold;
use fks_format::query::Query;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{ALL_LAYOUTS, assert_mentions, checked, checked_in, seeded};

#[test]
fn keys_keep_their_spelling_and_match_by_simple_folding() {
    let keys = ["Straße", "ΟΔΟΣ", "Kelvin", "İz", "Ǆ", "𐐀"];
    let queries = ["STRAẞE", "οδος", "\u{212A}ELVIN", "İZ", "ǅ", "𐐨"];
    for layout in ALL_LAYOUTS {
        let set = |case| {
            Set::<str, _>::from_bytes(checked_in(layout, Table::from_keys(keys).ignore_case(case)))
                .unwrap()
        };
        let (unicode, ascii) = (set(Case::Unicode), set(Case::Ascii));
        assert_eq!(queries.map(|query| unicode.get(query)), keys.map(Some));
        assert!(queries.into_iter().all(|query| unicode.contains(query)));
        // Full and Turkic folding are not simple folding.
        assert_eq!([unicode.get("STRASSE"), unicode.get("iz")], [None, None]);
        assert_eq!([ascii.get("sTRAßE"), ascii.get("οδος")], [Some("Straße"), None]);
        assert_eq!([ascii.contains("sTRAßE"), ascii.contains("οδος")], [true, false]);
    }
}

#[test]
fn folding_creates_duplicates() {
    let error = Table::from_keys(["Apple", "pear", "APPLE"])
        .ignore_case(Case::Ascii)
        .to_bytes()
        .unwrap_err();
    assert_mentions(
        error,
        &["duplicate key \"Apple\"", "entry 3, spelled \"APPLE\"", ".ignore_case()"],
    );
}

#[test]
fn only_text_has_unicode_case() {
    let bytes = || Table::from_keys([b"A\xFF"]);
    assert_eq!(
        bytes().ignore_case(Case::Unicode).to_bytes().unwrap_err().kind(),
        ErrorKind::Options
    );
    assert!(
        Set::<[u8], _>::from_bytes(checked(bytes().ignore_case(Case::Ascii)))
            .unwrap()
            .contains(b"a\xFF")
    );
    let numbers = Table::from_keys([1_u32]).ignore_case(Case::Ascii);
    assert_eq!(numbers.to_bytes().unwrap_err().kind(), ErrorKind::Options);
}

proptest! {
    #![proptest_config(seeded(100))]

    /// The Kelvin sign and the long s fold to shorter letters, across every length threshold.
    #[test]
    fn lookups_agree_with_folding_both_sides(
        keys in prop::sample::select(&[12, 60, 150][..]).prop_flat_map(|longest| {
            vec(prop::string::string_regex(&format!("[kKsSſ\u{212A}éÉ]{{0,2}}[kK\u{212A}]{{0,{longest}}}")).unwrap(), 1..140)
        }),
        layout in prop::sample::select(&ALL_LAYOUTS[..]),
    ) {
        let folded = |key: &str| key.chars().map(|letter| fold::character(letter, Case::Unicode)).collect::<String>();
        let (kept, _) = keys.split_at(keys.len() / 2);
        let table = Table::from_keys(kept).number().ignore_case(Case::Unicode).duplicates(Duplicates::First);
        let map = Map::<str, u32, _>::from_bytes(checked_in(layout, table)).unwrap();
        for key in &keys {
            let expected = kept.iter().position(|other| folded(other) == folded(key)).map(|at| at as u32);
            let spellings = [key.clone(), folded(key), key.to_uppercase()];
            assert_eq!(spellings.each_ref().map(|spelling| map.get(spelling)), [expected; 3]);
            assert!(map.get_many(spellings).eq([expected; 3]));
        }
    }
}

/// Values of these lengths make each size of boundary, and the reference reader checks each hash.
#[test]
fn every_length_folds_and_hashes_as_the_format_says() {
    let key = |len: usize| String::from_iter("aZ@[`{_Mq09".chars().cycle().skip(len).take(len));
    for case in [Case::Exact, Case::Ascii, Case::Unicode] {
        let compact =
            [(0..20, 1), (0..600, 1), (0..140, 40_000)].map(|sizes| (sizes, Layout::Compact));
        let direct = [0..17, 0..48, 0..129, 0..600].map(|lengths| ((lengths, 1), Layout::Direct));
        for ((lengths, value_len), layout) in compact.into_iter().chain(direct) {
            let value = "v".repeat(value_len);
            let table = Table::from_entries(lengths.clone().map(|len| (key(len), &value[..])));
            let map = Map::<str, str, _>::from_bytes(checked_in(layout, table.ignore_case(case)))
                .unwrap();
            for key in lengths.map(key) {
                for spelling in [key.to_uppercase(), key.to_lowercase(), key.clone()] {
                    let matches = case != Case::Exact || spelling == key;
                    assert_eq!(map.get(&spelling), matches.then_some(&value[..]), "{spelling}");
                }
            }
        }
    }
}

#[test]
fn of_all_pairs_of_bytes_only_letters_match_in_line() {
    fn matches(key: &[u8], stored: &[u8]) -> bool {
        fks_format::with_query!(key: Type::Bytes, Case::Ascii, |query| query.matches(stored), false)
    }

    for (len, at) in [(1, 0), (3, 1), (7, 6), (16, 9), (17, 0), (40, 20), (128, 70)] {
        let (mut key, mut stored) = (vec![0xFF; len], vec![0xFF; len]);
        for pair in 0..=u16::MAX {
            [key[at], stored[at]] = pair.to_le_bytes();
            assert_eq!(matches(&key, &stored), key[at].eq_ignore_ascii_case(&stored[at]));
        }
    }
}

/// Spellings that differ most in length still match, though a far longer key is not even read.
#[test]
fn the_shortest_spelling_finds_the_longest() {
    let kelvins = "\u{212A}".repeat(1000);
    for layout in ALL_LAYOUTS {
        let table = Table::from_keys([&kelvins]).ignore_case(Case::Unicode);
        let set = Set::<str, _>::from_bytes(checked_in(layout, table)).unwrap();
        assert_eq!(
            [set.contains(&"k".repeat(1000)), set.contains(&"k".repeat(999))],
            [true, false]
        );
    }
}

/// The hash function goes by the folded length, which may be a third of the length as spelled.
#[test]
fn a_key_that_shrinks_is_hashed_as_its_folded_form() {
    for (count, layout) in (1..=260).flat_map(|count| ALL_LAYOUTS.map(|layout| (count, layout))) {
        let spellings = ["\u{212A}".repeat(count), "k".repeat(count)];
        let table =
            Table::from_keys(&spellings).ignore_case(Case::Unicode).duplicates(Duplicates::First);
        let set = Set::<str, _>::from_bytes(checked_in(layout, table)).unwrap();
        assert_eq!(set.len(), 1, "{count} letters");
        assert!(
            spellings.iter().all(|key| set.contains(key) && set.get(key) == Some(&spellings[0]))
        );
    }
}

#[test]
fn unicode_folding_is_simple_and_not_full() {
    let image = Table::from_keys(["Maße"]).ignore_case(Case::Unicode).to_bytes().unwrap();
    let set = fks::Set::<str, _>::from_bytes(image).unwrap();
    assert!(set.contains("MAẞE") && !set.contains("MASSE"));
}
