//! Values that are text: what is UTF-8 is returned, and nothing else.

use fks::Map;
use fks_compiler::Table;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::exercise::reseal;
use crate::seeded;

/// Checks an image that calls `value` text, whether it is or not.
fn check(value: &[u8]) {
    // The byte after the value would complete a character that it cuts short.
    let entries = [(&b"a"[..], value), (b"\x80\x80", b""), (b"\xA9", b"")];
    for entries in [&entries[..1], &entries] {
        let mut image = Table::from_entries(entries.iter().copied()).to_bytes().unwrap();
        image[17] = 1;
        reseal(&mut image);
        let map = Map::<[u8], str, _>::from_bytes(image).unwrap();
        let expected = std::str::from_utf8(value).ok();
        assert_eq!(map.get(b"a"), expected, "{value:?}");
        assert_eq!(map.verified().ok().as_ref().and_then(|map| map.get(b"a")), expected);
    }
}

#[test]
fn a_character_that_is_cut_short_is_refused_at_every_length() {
    for before in 0..135 {
        for letter in ["a", "é", "語", "🦀"] {
            let whole = "x".repeat(before) + letter;
            (before..=whole.len()).for_each(|len| check(&whole.as_bytes()[..len]));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn text_is_what_the_standard_library_calls_text(
        text in "[aé語🦀]{1,50}",
        changes in vec((any::<prop::sample::Index>(), any::<u8>()), 0..2),
    ) {
        let mut value = text.into_bytes();
        changes.into_iter().for_each(|(index, byte)| *index.get_mut(&mut value) = byte);
        check(&value);
    }
}
