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
