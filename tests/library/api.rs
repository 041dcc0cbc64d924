//! Opening images, and what the builder refuses.

use std::error::Error as _;
use std::fs;

use fks::{ErrorKind, ExprMap, Image, Map, Set};
use fks_compiler::{Table, Type};

use crate::{assert_mentions, checked};

fn ranks() -> Vec<u8> {
    checked(Table::from_entries([("ant", 3_u32), ("zebra", 7)]).ordered())
}

#[test]
#[allow(unsafe_code)]
fn mapped_owned_and_borrowed_images_answer_alike() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, ranks()).unwrap();
    // SAFETY: nothing else knows the file.
    let mapped = unsafe { Map::<str, u32, _>::open(&file) }.unwrap();
    let owned = Map::<str, u32, _>::read(&file).unwrap();
    assert_eq!(format!("{mapped:?}"), r#"{"ant": 3, "zebra": 7}"#);
    assert_eq!(format!("{:?}", owned.clone()), format!("{mapped:?}"));
    let shared = std::thread::scope(|scope| scope.spawn(|| mapped.get("zebra")).join().unwrap());
    assert_eq!(shared, Some(7));
}

#[test]
fn an_image_works_at_every_byte_offset() {
    let words = checked(Table::from_keys((0..200).map(|n| "w".repeat(n))).number().ordered());
    let numbers = checked(Table::from_entries((0..200_u64).map(|n| (n << 32, n as f64))));
    for offset in 0..64 {
        let [words, numbers] =
            [&words, &numbers].map(|image| [&vec![0; offset][..], image].concat());
        let words = Map::<str, u32, _>::from_bytes(&words[offset..]).unwrap();
        let numbers = Map::<u64, f64, _>::from_bytes(&numbers[offset..]).unwrap();
        words.verify().and(numbers.verify()).unwrap();
        assert!((0..200).all(|n| words.get(&"w".repeat(n)) == Some(n as u32)));
        assert!((0..200).all(|n| numbers.get(&(n << 32)) == Some(n as f64)));
    }
}

#[test]
fn the_wrong_types_are_an_error_that_names_both() {
    let error = Map::<u64, str, _>::from_bytes(ranks()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongTypes);
    assert_mentions(error, &["is a map from str to u32", "opened as a map from u64 to str"]);
    assert_mentions(Set::<str, _>::from_bytes(ranks()).unwrap_err(), &["opened as a set of str"]);
    assert_eq!(Map::<[u8], u32, _>::from_bytes(ranks()).unwrap().get(b"ant"), Some(3));
    let bytes = checked(Table::from_keys([b"ant"]));
    assert_eq!(Set::<str, _>::from_bytes(bytes).unwrap_err().kind(), ErrorKind::WrongTypes);
}

#[test]
#[allow(unsafe_code)]
fn a_file_that_is_no_image_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("empty"), "").unwrap();
    fs::write(folder.path().join("text"), "ant\nzebra\n").unwrap();
    let cases = [
        ("empty", ErrorKind::NotAnImage),
        ("text", ErrorKind::NotAnImage),
        ("none", ErrorKind::Io),
        (".", ErrorKind::Io),
    ];
    for (name, kind) in cases {
        let path = folder.path().join(name);
        // SAFETY: nothing else knows the folder.
        for error in [unsafe { Image::open(&path) }.unwrap_err(), Image::read(&path).unwrap_err()] {
            assert_eq!((error.kind(), error.source().is_some()), (kind, kind == ErrorKind::Io));
            assert_mentions(error, &[path.to_str().unwrap(), "help: "]);
        }
    }
}

#[test]
#[cfg(target_pointer_width = "32")]
#[allow(unsafe_code)]
fn an_image_too_large_for_32_bits_is_refused() {
    let compact = Table::from_keys(["ant"]).compact().to_bytes().unwrap();
    let mut header = fks_format::Header::parse(&compact).unwrap();
    for file_bytes in [3 << 30, 5 << 30] {
        header.file_bytes = file_bytes;
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, header.to_bytes()).unwrap();
        file.as_file().set_len(file_bytes).unwrap();
        // SAFETY: nothing else knows the file.
        for error in [unsafe { Image::open(&file) }.unwrap_err(), Image::read(&file).unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::TooLarge);
            assert_mentions(error, &["32-bit address space", "64-bit"]);
        }
    }
}

#[test]
fn get_many_takes_any_number_of_keys_and_knows_how_many_are_left() {
    let map =
        Map::<u32, u32, _>::from_bytes(checked(Table::from_keys(0..50_u32).number())).unwrap();
    for count in 0..150 {
        let mut answers = map.get_many(0..count);
        for key in 0..count {
            let left = (count - key) as usize;
            assert_eq!(answers.size_hint(), (left, Some(left)));
            assert_eq!(answers.next(), Some((key < 50).then_some(key)));
        }
        assert_eq!([answers.next(), answers.next()], [None, None]);
        for taken in [0, 1, 40] {
            let mut answers = map.get_many(0..count);
            let mut seen: Vec<_> = answers.by_ref().take(taken).collect();
            answers.for_each(|answer| seen.push(answer));
            assert!(seen.into_iter().eq((0..count).map(|key| map.get(&key))));
        }
    }
    assert_eq!(map.get_many(0..).nth(7), Some(Some(7)));
}

#[test]
fn expressions_are_found_through_their_indices() {
    let image = checked(Table::from_entries([("b", 1_u32), ("a", 0), ("c", 1)]).ordered()).leak();
    let fingerprint = Image::from_bytes(&image).unwrap().fingerprint();
    let map = ExprMap::<str, char>::from_static(image, fingerprint, &['x', 'y']);
    assert_eq!(format!("{map:?}"), r#"{"b": 'y', "a": 'x', "c": 'y'}"#);
    assert!(map.get_many(["c", "d"]).eq([Some(&'y'), None]));
    assert_eq!((map.get_index(1), map.get_index_of("c")), (Some(("a", &'x')), Some(2)));
    assert_eq!((map.len(), map.values().collect::<String>()), (3, "yxy".to_owned()));
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let words = || Table::from_entries([("ant", 3_u32)]);
    let cases = [
        (words().load(0.5), "`.load()` a number from 1 to 2"),
        (words().load(f64::NAN), ".load("),
        (words().values::<u8>(), "values are u32, not u8"),
        (words().keys::<u64>(), "keys are str, not u64"),
        (words().key_type(Type::F32), "keys cannot be f32"),
        (words().number().set(), ".number()"),
        (words().temp_dir("no such folder"), "no such folder is not a folder"),
        (words().expressions("Token"), "only `generate`"),
    ];
    for (table, part) in cases {
        let error = table.to_bytes().unwrap_err();
        assert_eq!(error.kind(), fks_compiler::ErrorKind::Options);
        assert_mentions(error, &[part]);
    }
    for name in ["", "1ST", "fn", "_", "A-B", "../UP", "X: u8 = 0; static Y"] {
        assert_mentions(words().generate(name).unwrap_err(), &["is not a Rust identifier"]);
    }
}
