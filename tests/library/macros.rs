//! Tables that are written in place.

#![forbid(unsafe_code)]

use fks::{Case, ExprMap, Set};
use fks_compiler::Table;
use fks_macros::{map, set};

#[test]
fn the_image_is_the_compilers() {
    static WORDS: Set<str> = set! { #![ordered] #![ignore_case] "é", r#"a"b"#, "\u{1F600}\n", "" };
    let table = Table::from_keys(["é", "a\"b", "😀\n", ""]).ordered().ignore_case(Case::Unicode);
    assert_eq!(WORDS.image().as_bytes(), table.to_bytes().unwrap());
    assert_eq!(WORDS.get("É"), Some("é"));
}

#[test]
fn keys_are_any_kind_of_literal() {
    const BYTES: ExprMap<[u8], u8> = map! { #![ignore_case] b"\xFFa" => 1, br"\n" => 2, };
    static LETTERS: Set<char> = set! { 'a', '\'', '\u{10FFFF}' };
    static OPCODES: ExprMap<u8, &str> = map! { b'+' => "add", 0xFF | 0b1 => "halt" };
    assert_eq!((BYTES.get(b"\xFFA"), BYTES.get(b"\\N")), (Some(&1), Some(&2)));
    assert!(LETTERS.contains(&'\'') && LETTERS.contains(&char::MAX) && !LETTERS.contains(&'A'));
    assert!(OPCODES.get_many([43, 1, 255, 0]).eq([
        Some(&"add"),
        Some(&"halt"),
        Some(&"halt"),
        None
    ]));
    assert!(set! { -1, 1_000_i16 }.contains(&-1));
}

#[test]
fn integers_with_no_suffix_take_the_type_of_the_table() {
    static SIGNED: Set<i8> = set! { -128, 127 };
    static WIDE: ExprMap<u64, char> = map! { 1 => 'a', 2 => 'b' };
    static ENDS: Set<i64> = set! { -9223372036854775808, 9223372036854775807 };
    static NONE: ExprMap<str, u8> = map! {};
    assert!(SIGNED.contains(&i8::MIN) && SIGNED.contains(&i8::MAX) && !SIGNED.contains(&0));
    assert!(ENDS.contains(&i64::MIN) && ENDS.contains(&i64::MAX));
    assert_eq!((WIDE.get(&2), NONE.get("")), (Some(&'b'), None));
}

#[test]
fn values_are_any_constant_expression() {
    const fn table<const A: i32, const B: i32>() -> fn(i32, i32) -> i32 {
        |_, _| A + B
    }
    static OPERATORS: ExprMap<str, fn(i32, i32) -> i32> = map! {
        "+" => |a, b| a + b,
        "max" => i32::max,
        "three" => table::<1, 2>(),
        "or" => match 1 { 0 => |a, _| a, _ => |a, b| a | b }
    };
    static OWNED: ExprMap<u8, Option<String>> = map! { 1 => Some(String::new()), 2 => None };
    static NESTED: ExprMap<char, Set<str>> = map! { 'a' => set! { "ant" } };
    let apply = |name| OPERATORS.get(name).unwrap()(5, 6);
    assert_eq!(["+", "max", "three", "or"].map(apply), [11, 6, 3, 7]);
    assert_eq!(OWNED.get(&1), Some(&Some(String::new())));
    assert!(NESTED.get(&'a').unwrap().contains("ant"));
}

#[test]
fn another_macro_can_supply_the_entries() {
    macro_rules! doubled {
        ($($key:literal: $value:expr),*) => { map! { $($key => 2 * $value),* } };
    }
    static DOUBLED: ExprMap<i32, i32> = doubled!(-1: 1 + 2, 1: 4);
    assert_eq!((DOUBLED.get(&-1), DOUBLED.get(&1)), (Some(&6), Some(&8)));
}

#[test]
fn statics_can_refer_to_each_other() {
    struct State(ExprMap<char, &'static State>);
    static EVEN: State = State(map! { '0' => &EVEN, '1' => &ODD });
    static ODD: State = State(map! { '0' => &ODD, '1' => &EVEN });
    let end = "10110".chars().fold(&EVEN, |state, bit| state.0.get(&bit).unwrap());
    assert!(std::ptr::eq(end, &ODD));
}

#[test]
fn arrays_tuples_and_the_widest_integers_are_keys() {
    static MAGIC: ExprMap<[u8; 3], char> =
        map! { *b"GIF" => 'g', [0xFF, 0xD8, 0xFF] => 'j', [0; 3] => '0' };
    static OPERATORS: ExprMap<(char, char), u8> = map! { ('<', '=') => 1, ('=', '<') => 2 };
    static POINTS: Set<(i16, i16, bool)> = set! { (-1, 2, true), (2, -1, false) };
    static SIZES: Set<usize> = set! { 1, 4096 };
    static LARGEST: Set<u128> = set! { 0xFFFF_FFFF_FFFF_FFFF_FFFF_FFFF_FFFF_FFFF, 0 };
    assert_eq!((MAGIC[b"GIF"], MAGIC[&[0, 0, 0]], MAGIC.get(b"PNG")), ('g', '0', None));
    assert_eq!((OPERATORS[&('=', '<')], OPERATORS.get(&('=', '='))), (2, None));
    assert!(POINTS.contains(&(-1, 2, true)) && !POINTS.contains(&(-1, 2, false)));
    assert!(SIZES.contains(&4096) && !SIZES.contains(&0));
    assert!(LARGEST.contains(&u128::MAX) && !LARGEST.contains(&u64::MAX.into()));
    assert_eq!(map! { true => "yes", false => "no" }[&false], "no");
}

#[test]
fn a_tuple_is_stored_as_the_smallest_integer_that_holds_its_fields() {
    static PAIRS: Set<(u8, u16)> = set! { (1_u8, 0x0302_u16) };
    assert_eq!(PAIRS.image().as_bytes(), Table::from_keys([0x0003_0201_u32]).to_bytes().unwrap());
    assert_eq!(
        PAIRS.image().as_bytes(),
        Table::from_keys([(1_u8, 0x0302_u16)]).to_bytes().unwrap()
    );
}

#[test]
fn an_entry_can_have_a_condition() {
    static COMMANDS: ExprMap<str, u8> = map! {
        "ls" => 1,
        #[cfg(not(test))] "gone" => a_value_that_does_not_compile,
        #[cfg(not(test))] "twice" => 2,
        #[cfg(test)] "twice" | "alias" => 3,
        #[cfg(test)] #[cfg(not(test))] "neither" => 4,
    };
    static DIGITS: Set<u8> = set! { #[cfg(not(test))] 1, #[cfg(test)] 2 };
    assert!(COMMANDS.iter().eq([("ls", &1), ("twice", &3), ("alias", &3)]));
    assert!(COMMANDS.get_many(["gone", "twice", "neither"]).eq([None, Some(&3), None]));
    assert_eq!((COMMANDS.len(), COMMANDS.get_index_of("alias")), (3, Some(2)));
    assert_eq!(COMMANDS, map! { "alias" => 3, "ls" => 1, "twice" => 3 });
    assert!(!DIGITS.contains(&1) && DIGITS.iter().eq([2]));
}

/// An image for each combination of these conditions would never finish compiling.
#[test]
#[allow(unexpected_cfgs)]
fn a_table_can_have_many_conditions() {
    macro_rules! for_widths {
        ($($width:literal)*) => { set! { $(#[cfg(target_has_atomic = $width)] $width),* } };
    }
    static WIDTHS: Set<str> = for_widths!(
        "0" "1" "2" "3" "4" "5" "6" "7" "8" "9" "10" "11" "12" "13" "14" "15" "16" "17" "18" "19"
        "20" "21" "22" "23" "24" "25" "26" "27" "28" "29" "30" "31" "32" "33" "34" "35" "36" "37"
    );
    assert!(WIDTHS.iter().eq(["8", "16", "32"]));
}

#[test]
fn the_crate_can_have_another_path() {
    mod library {
        pub use fks as tables;
    }
    static SMALL: Set<str> = set! { #![crate = library::tables] #![compact] "a" };
    assert_eq!(SMALL.image().as_bytes(), Table::from_keys(["a"]).compact().to_bytes().unwrap());
}

#[test]
fn a_layout_can_be_named() {
    static DENSE: fks::ExprMap<str, u8> = map! { #![layout(dense)] "ant" => 6, "spider" => 8 };
    static SUBSET: Set<u32> = set! { #![layout(dense)] 1, #[cfg(any())] 2, 3 };
    static COMPACT: Set<str> = set! { #![layout(compact)] "a" };
    static DIRECT: Set<str> = set! { #![layout(direct)] "a" };
    let layouts = [DENSE.image(), SUBSET.image(), COMPACT.image(), DIRECT.image()]
        .map(|image| image.stats().unwrap().layout.to_string());
    assert_eq!(layouts, ["dense", "dense", "compact", "direct"]);
    assert_eq!(["ant", "spider", "bee"].map(|key| DENSE.get(key)), [Some(&6), Some(&8), None]);
    assert_eq!([1, 2, 3].map(|key| SUBSET.contains(&key)), [true, false, true]);
}
