//! The tables of the migration guide, each with phf and with fks.

#[derive(Debug, PartialEq)]
enum Keyword {
    Loop,
    Break,
}

static BEFORE: phf::Map<&str, Keyword> = phf::phf_map! { "loop" => Keyword::Loop };
static AFTER: fks::ExprMap<str, Keyword> = fks_macros::map! { "loop" => Keyword::Loop };

#[allow(clippy::unreadable_literal)]
static BUILT_BEFORE: phf::Map<&str, Keyword> = include!(concat!(env!("OUT_DIR"), "/before.rs"));
static BUILT_AFTER: fks::ExprMap<str, Keyword> = include!(concat!(env!("OUT_DIR"), "/after.rs"));

fks::include_table!(LANGUAGES);

static SEPARATORS: fks::ExprMap<(char, bool), &str> = fks_macros::map! {
    #[cfg(windows)] ('/', true) => "\\",
    #[cfg(not(windows))] ('/', true) => "/",
};

fn main() {
    for word in ["loop", "break", "other"] {
        assert_eq!(AFTER.get(word), BEFORE.get(word));
        assert_eq!(BUILT_AFTER.get(word), BUILT_BEFORE.get(word));
        assert_eq!(AFTER.get_key(word), BEFORE.get_key(word).copied());
    }
    assert!(AFTER.entries().eq(BEFORE.entries().map(|(&key, value)| (key, value))));
    assert_eq!(BUILT_AFTER["break"], Keyword::Break);
    assert_eq!(LANGUAGES["fr"].get("cat"), Some("chat"));
    assert_eq!(SEPARATORS[&('/', true)], std::path::MAIN_SEPARATOR_STR);
    assert_eq!(from_phf::any_case! { "Été" => 1 }["éTÉ"], 1);
    println!("every table answered");
}
