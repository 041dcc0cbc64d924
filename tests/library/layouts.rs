//! Which layout a table gets, and what each costs.

use fks::{Image, Layout, Map, Stats};
use fks_compiler::{Duplicates, Table};

use crate::{assert_mentions, checked};

fn stats(table: Table<'_>) -> Stats {
    Image::from_bytes(checked(table)).unwrap().stats().unwrap()
}

fn numbered<'a>(count: u32) -> Table<'a> {
    Table::from_entries((0..count).map(|number| (format!("key {number}"), number)))
}

#[test]
fn the_entries_and_the_options_choose_the_layout() {
    assert_eq!(
        [4096, 4097].map(|count| stats(numbered(count)).layout),
        [Layout::Direct, Layout::Dense]
    );
    assert_eq!(stats(numbered(5000).duplicates(Duplicates::All)).layout, Layout::Compact);
    let with_long_keys = |long| {
        let key = move |number: usize| {
            format!("{number:0width$}", width = if number < long { 129 } else { 9 })
        };
        Table::from_keys((0..8000).map(key))
    };
    assert_eq!(
        [1000, 1001].map(|long| stats(with_long_keys(long)).layout),
        [Layout::Dense, Layout::Compact]
    );
    assert_eq!(stats(with_long_keys(8000).layout(Layout::Dense)).layout, Layout::Dense);
    assert_eq!(stats(numbered(20_000).layout(Layout::Direct)).layout, Layout::Direct);
    let one_value = |len| stats(Table::from_entries([("k", "v".repeat(len))])).layout;
    assert_eq!([(512 << 10) - 1, 512 << 10].map(one_value), [Layout::Direct, Layout::Compact]);
    assert_eq!(
        [numbered(9).compact(), numbered(9).load(2.0)].map(|table| stats(table).layout),
        [Layout::Compact; 2]
    );

    let folder = tempfile::tempdir().unwrap();
    numbered(9).shards(1).save(&folder).unwrap();
    crate::reference::check_folder(folder.path());
    let shard =
        folder.path().read_dir().unwrap().flatten().find(|file| file.file_name() != "manifest");
    assert_eq!(Image::read(shard.unwrap().path()).unwrap().stats().unwrap().layout, Layout::Dense);
}

#[test]
fn a_layout_that_cannot_be_used_says_why() {
    let error = |table: Table<'_>, layout| table.layout(layout).to_bytes().unwrap_err();
    assert_mentions(
        error(Table::from_entries([("a", "b")]), Layout::Dense),
        &["cannot have the dense layout", "str values vary in length"],
    );
    assert_mentions(error(numbered(9).duplicates(Duplicates::All), Layout::Dense), &["lists vary"]);
    assert_mentions(error(numbered(9).load(1.0), Layout::Dense), &["selects the compact layout"]);
    assert_mentions(error(numbered(9).compact(), Layout::Direct), &["selects the compact layout"]);
    assert_mentions(
        error(numbered(20_000).memory(1 << 20), Layout::Direct),
        &["built in memory", ".memory(9437184)"],
    );
    assert_eq!(
        stats(numbered(20_000).memory(9 << 20).layout(Layout::Direct)).layout,
        Layout::Direct
    );
}

#[test]
fn a_direct_image_depends_on_neither_resources_nor_order_nor_dropped_duplicates() {
    for count in [40, 3000] {
        let (image, entry) = (checked(numbered(count)), |number| (format!("key {number}"), number));
        assert!(image == checked(numbered(count).memory(1).threads(3)));
        let repeated = Table::from_entries((0..30).flat_map(|_| (0..count).rev()).map(entry));
        assert!(image == checked(repeated.duplicates(Duplicates::Last).memory(1)));
    }
}

#[test]
fn up_to_48_keys_have_one_level() {
    let (one, two) = (stats(numbered(48)), stats(numbered(49)));
    assert_eq!((one.buckets, one.cells, one.collision_pairs, one.wide_buckets), (144, 144, 0, 0));
    assert_eq!((two.layout, two.buckets), (Layout::Direct, 32));
    for count in [48, 49] {
        let image = Image::from_bytes(checked(numbered(count))).unwrap();
        let trace = image.explain(b"key 7");
        assert_eq!(
            (trace.pool_function, trace.record),
            (None, Some((&b"key 7"[..], &[7, 0, 0, 0][..])))
        );
    }
}

#[test]
fn a_large_table_costs_few_bytes_over_its_payload() {
    let overhead =
        |stats: Stats| (stats.file_bytes - stats.payload_bytes) as f64 / stats.keys as f64;
    let scattered = (0..100_000_u64).map(|number| (number.wrapping_pow(7) ^ number << 40, number));
    for (layout, [strings, integers]) in
        [(Layout::Dense, [1.4, 1.4]), (Layout::Compact, [4.3, 2.7])]
    {
        let table = Table::from_entries(scattered.clone()).duplicates(Duplicates::First);
        assert!(overhead(stats(numbered(100_000).layout(layout))) < strings);
        assert!(overhead(stats(table.layout(layout))) < integers);
    }
}

/// The buckets after the value in its group are out of reach of a two-byte offset.
#[test]
fn one_huge_value_widens_nothing_else() {
    let value = |key: u32, huge| "v".repeat(if key == 77 { huge } else { 5 });
    let [small, large] = [5, 1 << 20].map(|huge| {
        let image = checked(Table::from_entries((0..20_000).map(|key| (key, value(key, huge)))));
        let map = Map::<u32, str, _>::from_bytes(&image).unwrap();
        assert!((0..20_000).all(|key| map.get(&key) == Some(&value(key, huge))));
        assert!(
            map.get_many(0..20_000).zip(0..).all(|(found, key)| found == Some(&value(key, huge)))
        );
        image.len() - huge
    });
    assert!(large - small < 400, "{small} bytes became {large}");
}
