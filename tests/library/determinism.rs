//! Same entries, same bytes: at any thread count and memory budget, and in any order.

use fks_compiler::{Duplicates, Layout, Table};

use crate::rare_paths::crowded;
use crate::{assert_mentions, checked};

const RESOURCES: [(usize, u64); 5] =
    [(1, 1 << 30), (2, 1), (3, 100 << 10), (7, 4 << 20), (64, 1 << 30)];

/// Builds `table` with every choice of resources, and gives the one image.
#[track_caller]
pub fn the_image<'a>(table: impl Fn() -> Table<'a>) -> Vec<u8> {
    let (image, folder) = (checked(table()), tempfile::tempdir().unwrap());
    for (threads, memory) in RESOURCES {
        let again =
            table().threads(threads).memory(memory).temp_dir(folder.path()).to_bytes().unwrap();
        assert!(again == image, "{threads} threads and {memory} bytes made another image");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    image
}

fn entry(number: u32) -> (String, String) {
    (
        format!("key {number}"),
        "v".repeat(if number % 997 == 0 { 5000 } else { number as usize % 9 }),
    )
}

#[test]
fn the_order_of_the_input_does_not_matter() {
    let image = the_image(|| Table::from_entries((0..20_000).map(entry)));
    assert!(image == checked(Table::from_entries((0..20_000).rev().map(entry))));
    assert!(image == checked(Table::from_entries((0..20_000).map(|n| entry(n * 7919 % 20_000)))));
    assert!(image != checked(Table::from_entries((0..20_000).map(entry)).seed(1)));
}

#[test]
fn after_a_rejected_draw() {
    let keys = crowded(400, 20_000);
    let image = the_image(|| Table::from_keys(&keys).ordered().compact());
    assert!(fks::Image::from_bytes(image).unwrap().stats().unwrap().first_level_draws > 1);
}

#[test]
fn dropped_duplicates_leave_no_trace() {
    let keys = crowded(400, 10_000);
    let thrice = || (0..3_u8).flat_map(|round| keys.iter().map(move |key| (key, round)));
    for layout in [Layout::Dense, Layout::Compact] {
        for (policy, round) in [(Duplicates::First, 0_u8), (Duplicates::Last, 2)] {
            let image = the_image(|| {
                Table::from_entries(thrice()).duplicates(policy).ordered().layout(layout)
            });
            let once = Table::from_entries(keys.iter().map(|key| (key, round)));
            assert!(image == checked(once.ordered().layout(layout)));
        }
    }
}

#[test]
fn one_key_repeated_without_end() {
    let keys = || std::iter::repeat_n("again", 100_000).chain(["once"]);
    let image = the_image(|| Table::from_keys(keys()).duplicates(Duplicates::First));
    assert!(image == checked(Table::from_keys(["once", "again"])));
    assert_mentions(
        Table::from_keys(keys()).to_bytes().unwrap_err(),
        &["entry 1, again as entry 2", "99,999"],
    );
}

#[test]
fn the_duplicate_reported_is_the_earliest() {
    for (threads, memory) in RESOURCES {
        let keys = (0..20_000_u32).chain([17_000, 5, 17_000]).chain(0..3000);
        let error = Table::from_keys(keys).threads(threads).memory(memory).to_bytes().unwrap_err();
        assert_mentions(
            error,
            &["duplicate key 17000", "first as entry 17001, again as entry 20001"],
        );
    }
}

#[test]
fn bytes_a_writer_and_a_file_get_one_image() {
    // Long enough for several of the writer's blocks.
    let table = || Table::from_entries((0..2000_u32).map(|key| (key, vec![key as u8; 3000])));
    let (image, folder) = (checked(table()), tempfile::tempdir().unwrap());
    let (mut written, path) = (Vec::new(), folder.path().join("image"));
    assert_eq!(table().write_to(&mut written).unwrap().file_bytes(), image.len() as u64);
    assert_eq!(table().memory(1).save(&path).unwrap().keys(), 2000);
    assert!(written == image && std::fs::read(path).unwrap() == image);
}
