//! Images that outgrow the cache: the batches that overlap lookups, and advice.

use fks::{Access, Case, Layout, Map};
use fks_compiler::Table;

use crate::checked;

/// After many hits in a row, a batch stops reading filters, and so comes upon empty buckets.
#[test]
fn a_miss_after_a_run_of_hits_is_still_a_miss() {
    let keys = || (0..60_000_u64).map(|n| if n % 150 < 140 { 2 * n } else { 2 * n + 1 });
    let expected = || keys().map(|key| (key % 2 == 0).then_some(key / 2));
    let table = || Table::from_entries((0..70_000_u64).map(|n| (2 * n, n)));
    for table in [table(), table().ordered(), table().compact(), table().compact().ordered()] {
        let map = Map::<u64, u64, _>::from_bytes(checked(table)).unwrap();
        assert!(map.image().as_bytes().len() > 1 << 20);
        assert!(map.get_many(keys()).eq(expected()));
    }
}

#[test]
fn batches_of_every_length_answer_in_order_and_then_end() {
    [Layout::Dense, Layout::Compact].into_iter().for_each(batches_of_every_length);
}

fn batches_of_every_length(layout: Layout) {
    let key = |number: usize| format!("{}{number}", "Key ".repeat(number % 50));
    let table = Table::from_entries((0..12_000).map(|n| (key(2 * n), n as u32)));
    let image = checked(table.ignore_case(Case::Unicode).layout(layout));
    assert!(image.len() > 1 << 20);
    let map = Map::<str, u32, _>::from_bytes(image).unwrap();
    for count in (0..100).chain([24_000]) {
        let keys = || (0..count).map(|number| key(number).to_uppercase());
        let expected: Vec<_> = (0..count as u32).map(|n| (n % 2 == 0).then_some(n / 2)).collect();
        let mut batch = map.get_many(keys());
        for (done, &value) in expected.iter().enumerate() {
            assert_eq!(batch.size_hint(), (count - done, Some(count - done)));
            assert_eq!(batch.next(), Some(value));
        }
        assert_eq!([batch.next(), batch.next()], [None, None]);

        let mut rest = Vec::new();
        map.get_many(keys()).skip(3).for_each(|value| rest.push(value));
        assert_eq!(rest, expected[count.min(3)..]);
    }
}

/// The flags of the mapping that starts at `address`, and how many of its kilobytes are resident.
#[cfg(target_os = "linux")]
fn mapping_at(address: usize) -> (Vec<String>, usize) {
    let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
    let own = maps.split(&format!("\n{address:08x}-")).nth(1).unwrap();
    let field =
        |name| own.lines().find_map(|line| line.strip_prefix(name)).unwrap().split_whitespace();
    (field("VmFlags:").map(String::from).collect(), field("Rss:").next().unwrap().parse().unwrap())
}

#[test]
#[allow(unsafe_code)]
fn advice_reaches_the_system_and_changes_no_answer() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.fks");
    Table::from_entries((0..8000_u32).map(|n| (n, format!("{n:1000}")))).save(&path).unwrap();
    // SAFETY: nothing else knows of the file.
    let map = unsafe { Map::<u32, str, _>::open(&path) }.unwrap();
    for access in [Access::Random, Access::Normal, Access::Preload] {
        map.advise(access).unwrap();
        // An emulator keeps advice to itself.
        #[cfg(target_os = "linux")]
        if std::env::var_os("EMULATED").is_none() {
            let image = map.image().as_bytes();
            let (flags, resident_kilobytes) = mapping_at(image.as_ptr().addr());
            assert_eq!(flags.contains(&"rr".to_owned()), access == Access::Random, "{flags:?}");
            assert_eq!(resident_kilobytes >= image.len() / 1024, access == Access::Preload);
        }
    }
    assert_eq!([map.get(&7999).map(str::trim), map.get(&8000)], [Some("7999"), None]);
}
