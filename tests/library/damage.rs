//! Every truncation of every golden image, and flips in every byte. `--nocapture` shows the counts.

use fks::{ErrorKind, Image, Layout};
use fks_compiler::{Format, Table};
use fks_format::{HEADER_LEN, Header, header};

use crate::exercise::{exercise, reseal};
use crate::{ALL_LAYOUTS, LAYOUTS, assert_mentions, checked, checked_in, golden};

/// Each bit flipped in turn. One bit of each byte will do deep within a run of one byte, as in the
/// tail, and also late in a long image if the test is `EMULATED`, which is ten times slower.
fn flips(image: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    let thorough = if std::env::var_os("EMULATED").is_some() { 448 } else { image.len() };
    let is_sampled = move |at: usize| {
        let around = image.get(at.saturating_sub(32)..at + 32);
        at >= thorough || around.is_some_and(|around| around.iter().all(|&byte| byte == image[at]))
    };
    let bits =
        (0..image.len() * 8).filter(move |bit| bit % 8 == bit / 8 % 8 || !is_sampled(bit / 8));
    bits.map(|bit| {
        let mut damaged = image.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        (bit / 8, damaged)
    })
}

fn some_keys(image: &Image<Vec<u8>>) -> Vec<&[u8]> {
    // A keyless image has none to give, so there are others of each way in which a key is hashed.
    let others = [1, 4, 8, 16, 40, 200].map(|len| &image.as_bytes()[..len]);
    let others = others.into_iter().filter(|_| image.tag_bits().is_some());
    image.iter().map(|(key, _)| key).take(20).chain(others).collect()
}

#[test]
fn opening_refuses_every_truncation_and_any_addition() {
    let mut count = 0;
    for (name, image) in golden::images() {
        let bytes = image.as_bytes();
        for len in 1..bytes.len() {
            let error = Image::from_bytes(&bytes[..len]).expect_err(&name);
            assert_eq!(error.kind(), ErrorKind::Damaged);
            assert_mentions(error, &["truncated"]);
        }
        assert_eq!(Image::from_bytes(&bytes[..0]).unwrap_err().kind(), ErrorKind::NotAnImage);
        assert_mentions(
            Image::from_bytes([bytes, b"\n"].concat()).unwrap_err(),
            &["something follows"],
        );
        count += bytes.len();
    }
    println!("{count} truncations");
}

#[test]
fn every_flip_is_refused() {
    let (mut count, file) = (0, tempfile::NamedTempFile::new().unwrap());
    for (name, image) in golden::images() {
        let header_len = header::len_in_version(image.stats().unwrap().format_version);
        let (end, schema_len) =
            (image.as_bytes().len() - 280, Header::parse(image.as_bytes()).unwrap().schema_len);
        let is_read_at_once =
            |offset| offset < header_len || (end - schema_len as usize..end).contains(&offset);
        for (bit, (offset, damaged)) in flips(image.as_bytes()).enumerate() {
            count += 1;
            match Image::from_bytes(&damaged) {
                Ok(opened) => {
                    assert!(!is_read_at_once(offset), "{name}: byte {offset}");
                    assert_mentions(opened.verify().unwrap_err(), &["damaged", "checksum"]);
                }
                Err(_) => assert!(is_read_at_once(offset)),
            }
            // `read` is `from_bytes` and `verify`, so a sample is enough to show that it calls them.
            if bit % 101 == 0 {
                std::fs::write(&file, &damaged).unwrap();
                Image::read(&file).unwrap_err();
            }
        }
    }
    println!("{count} flips");
}

#[test]
fn every_flip_of_format_1_is_harmless_with_the_checksums_made_right() {
    flip_and_reseal(1, &["padding", "the hint"]);
}

#[test]
fn every_flip_of_format_2_is_harmless_with_the_checksums_made_right() {
    let own_checks = ["the anchor", "the cells of bucket", "heap bytes", "key lengths"];
    let of_dense = ["description of class", "no record that leads there", "padding", "buckets"];
    let of_fields = ["types and schema", "type of field", "the fields of the schema"];
    flip_and_reseal(2, &[&own_checks[..], &of_dense, &of_fields].concat());
}

/// With the checksums right, only the structure can tell. A flip that passes must have made
/// another sound image: in a value, a key's spelling, or a field that changes no answer. Every check
/// must refuse some flip, the format's `own_checks` among them.
fn flip_and_reseal(version: u32, own_checks: &[&str]) {
    let (mut refused, mut passed, mut messages) = (0, 0, String::new());
    let has_version = |(_, image): &(_, Image<_>)| image.stats().unwrap().format_version == version;
    for (name, image) in golden::images().into_iter().filter(has_version) {
        let entries: Vec<_> = image.iter().collect();
        for (offset, mut damaged) in flips(image.as_bytes()) {
            reseal(&mut damaged);
            if exercise(&damaged, &some_keys(&image)) {
                passed += 1;
                let other = Image::from_bytes(&damaged).unwrap();
                let changed = other.iter().filter(|entry| !entries.contains(entry)).count();
                // Without the keys, nothing but the checksum vouches for their number.
                let has_all = other.len() == image.len() || image.tag_bits().is_some();
                assert!(has_all && changed <= 1, "{name}: byte {offset}");
            } else {
                refused += 1;
                let error =
                    Image::from_bytes(&damaged).and_then(|image| image.verify()).unwrap_err();
                messages += &error.to_string();
            }
        }
    }
    println!("{refused} resealed flips refused, {passed} made another sound image");
    assert!(!messages.contains("checksum"));
    let checks = [
        "region of bucket",
        "filter of bucket",
        "no valid record",
        "the key in cell",
        "the position in cell",
    ];
    let counts =
        ["payload bytes", "colliding pairs", "its keys", "empty keys", "tail", "cannot be right"];
    for part in checks.iter().chain(&counts).chain(own_checks) {
        assert!(messages.contains(part), "no flip gave {part:?}");
    }
}

#[test]
fn what_a_later_release_may_add_asks_for_a_newer_fks() {
    let images = ALL_LAYOUTS.map(|layout| checked_in(layout, Table::from_keys(["ant"])));
    for image in images.into_iter().chain([golden::image("set.fks").as_bytes().to_vec()]) {
        // The version, a flag, the four codes, the boundary size, two more codes and the reserved bytes.
        let offset_size = (image[8] == 2).then_some(21);
        for offset in [8, 12, 15, 16, 17, 18, 19, 20, 22, 23, 175].into_iter().chain(offset_size) {
            let mut later = image.clone();
            later[offset] = 0xC0;
            reseal(&mut later);
            let error = Image::from_bytes(later).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Newer, "byte {offset}");
            assert_mentions(error, &["needs a newer fks"]);
        }
    }
}

/// A lookup would take the padding for the word of a bucket.
#[test]
fn an_empty_image_of_format_1_with_padding_is_refused() {
    let mut image = golden::image("empty.fks").as_bytes().to_vec();
    image.splice(192..192, [0; 64]);
    image[21] = 7;
    let len = image.len() as u64;
    image[24..32].copy_from_slice(&len.to_le_bytes());
    reseal(&mut image);
    assert_mentions(Image::from_bytes(image).unwrap_err(), &["unit"]);
}

#[test]
fn iteration_cannot_be_made_to_repeat_a_long_record() {
    // An entry of the order is a cell in the direct layout, and a bucket and a cell in the compact.
    for (layout, len, heap) in [(Layout::Direct, 4, 5000), (Layout::Compact, 8, 0)] {
        let entries = (0..100_u32).map(|key| (key, "v".repeat(if key == 0 { 5000 } else { 0 })));
        let mut image = checked_in(layout, Table::from_entries(entries).ordered());
        let table = image.len() - 280 - heap - len * 100;
        (1..100).for_each(|position| image.copy_within(table..table + len, table + len * position));
        assert_eq!(Image::from_bytes(image).unwrap().iter().count(), 1);
    }
}

#[test]
fn text_that_is_not_utf8_is_never_a_str() {
    for layout in LAYOUTS {
        let mut image = checked_in(layout, Table::from_entries([("key", "value")]));
        let value = image.windows(5).position(|window| window == b"value").unwrap();
        image[value] = 0xFF;
        reseal(&mut image);
        let map = fks::Map::<str, str, _>::from_bytes(&image).unwrap();
        assert_eq!((map.get("key"), map.iter().next()), (None, None));
        assert!(fks::Map::<str, str, _>::from_bytes(&image[..]).unwrap().verified().is_err());
        assert_mentions(
            fks_compiler::dump(map.image(), Format::Jsonl, Vec::new()).unwrap_err(),
            &["no valid record"],
        );
    }
}

/// A batch that skips the filters would find such a key.
#[test]
fn two_vacant_cells_cannot_vouch_for_a_key_that_is_absent() {
    for name in ["textbook.fks", "format-2/compact-far.fks"] {
        let mut image = golden::image(name).as_bytes().to_vec();
        // A record of five bytes, and the six vacant cells after it.
        let runs = Vec::from_iter(
            golden::image(name).iter().map(|(key, value)| [key, value].concat().repeat(7)),
        );
        let run = image.windows(35).position(|cells| runs.iter().any(|run| run == cells)).unwrap();
        image[run + 15..run + 25].fill(0xEE);
        reseal(&mut image);
        assert_mentions(
            Image::from_bytes(image).unwrap().verify().unwrap_err(),
            &["the key in cell"],
        );
    }
}

/// `AsRef` is safe to implement, so it may give other bytes each time.
#[test]
fn a_holder_that_changes_its_bytes_is_harmless() {
    struct Shrinking(Vec<u8>, std::cell::Cell<usize>);

    impl AsRef<[u8]> for Shrinking {
        fn as_ref(&self) -> &[u8] {
            &self.0[..self.1.replace(self.1.get().saturating_sub(1)).min(self.0.len())]
        }
    }

    for layout in ALL_LAYOUTS {
        let image = checked_in(layout, Table::from_keys(["zebra"]));
        let len = image.len();
        let set = fks::Set::<str, _>::from_bytes(Shrinking(image, (len + 9).into())).unwrap();
        let answers: Vec<_> = (0..len).map(|_| set.contains("zebra")).collect();
        assert!(answers[0] && !answers[len - 1] && set.verify().is_err());
    }
}

#[test]
#[should_panic = "a subset needs a single image"]
fn a_subset_of_a_subset_cannot_hide_damage() {
    static SUBSET: fks::Set<str> = fks_macros::set! { "a", #[cfg(any())] "b" };
    fks::Set::<str>::from_subset(SUBSET.image(), &[], &[]);
}

#[test]
fn a_damaged_image_gives_no_invalid_char() {
    for (invalid, layout) in [0xD800_u32, 0x11_0000]
        .into_iter()
        .flat_map(|code| ALL_LAYOUTS.map(|layout| (code, layout)))
    {
        let mut bytes = checked_in(
            layout,
            Table::from_entries([(invalid, u32::from('a')), ('b'.into(), invalid)]),
        );
        bytes[16..18].fill(fks::Type::Char as u8);
        reseal(&mut bytes);
        let map = fks::Map::<char, char, _>::from_bytes(&bytes).unwrap();
        assert_eq!((map.get(&'b'), map.iter().next()), (None, None));
        assert_mentions(map.verify().unwrap_err(), &["holds no", "record"]);
    }
}

#[test]
fn verify_refuses_a_key_of_another_width() {
    for key_type in [fks::Type::Char, fks::Type::U32] {
        let mut bytes = checked(Table::from_entries([(u32::from('a'), "xyz")]).compact());
        // After a filter, a word and two anchors.
        let region = HEADER_LEN + 2 + 3 + 16;
        (bytes[16], bytes[region + 1]) = (key_type as u8, bytes[region + 1] + 1);
        reseal(&mut bytes);
        assert_mentions(
            Image::from_bytes(bytes).unwrap().verify().unwrap_err(),
            &["no valid record"],
        );
    }
}
