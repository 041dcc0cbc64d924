//! Images that outgrow the cache: the batches that overlap lookups, and advice.

use fks::{Access, Case, Image, Layout, Map, Set};
use fks_compiler::Table;
use fks_format::HEADER_LEN;
use xxhash_rust::xxh3::xxh3_64;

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

/// The word of an empty bucket must not be followed. It leads into the records, which are mostly zeros here.
#[test]
fn an_empty_bucket_after_a_run_of_hits_holds_no_key() {
    for seed in 0..40 {
        let table =
            Table::from_entries((1..=70_000_u64).map(|key| (key, 0_u64))).compact().seed(seed);
        let map = Map::<u64, u64, _>::from_bytes(table.to_bytes().unwrap()).unwrap();
        assert_eq!(map.get_many((1..200).chain([0])).last(), Some(None), "seed {seed}");
    }
}

#[test]
fn the_start_of_a_letter_does_not_match_it() {
    let keys = (0..100_000).map(|number| format!("key {number}")).chain(["\u{212A}".to_owned()]);
    let image =
        Image::from_bytes(checked(Table::from_keys(keys).number().ignore_case(Case::Unicode)))
            .unwrap();
    assert!(image.as_bytes().len() > 1 << 20);
    assert!(image.get_many([&b"\xE2"[..], b"k"]).map(|value| value.is_some()).eq([false, true]));
}

/// A folder has no size below which it skips the pipeline. An empty shard has only its header.
#[test]
#[allow(unsafe_code)]
fn an_empty_shard_holds_no_key() {
    let folder = tempfile::tempdir().unwrap();
    Table::from_entries([(7_u8, ())]).shards(64).save(&folder).unwrap();
    // SAFETY: nothing else knows of the folder.
    let set = unsafe { Set::<u8, _>::open(&folder) }.unwrap();
    assert!(set.contains_many(0..=u8::MAX).eq((0..=u8::MAX).map(|key| key == 7)));
}

/// The golden images are too small for the pipeline, so this damages large ones at random.
#[test]
fn batches_are_harmless_on_damaged_bytes() {
    let text = |number: u64| format!("{}{number}", "é".repeat(number as usize % 30));
    let numbers = || (0..70_000_u64).map(|number| (number, number));
    let tables = [
        Table::from_entries(numbers()),
        Table::from_entries(numbers()).compact().ordered(),
        Table::from_keys((0..40_000).map(text)).number().ignore_case(Case::Unicode),
        Table::from_entries((0..20_000).map(|number| (text(number), text(number)))),
    ];
    let mut randoms = (0_u64..).map(|count| xxh3_64(&count.to_le_bytes()) as usize);
    for table in tables {
        let mut bytes = table.to_bytes().unwrap();
        let sound = Image::from_bytes(bytes.clone()).unwrap();
        let keys = Vec::from_iter(sound.iter().map(|(key, _)| key).step_by(20));
        let mut found = keys.len();
        // The damage adds up. Each round reaches less far, and so hits the directory harder.
        for reach in
            [1 << 20, 1 << 17, 1 << 14, 1 << 11, 1 << 9].into_iter().flat_map(|reach| [reach; 8])
        {
            for random in randoms.by_ref().take(reach / 128) {
                bytes[HEADER_LEN + random / 256 % reach] = random as u8;
            }
            let image = Image::from_bytes(&bytes).unwrap();
            let values = Vec::from_iter(image.get_many(keys.iter().copied()));
            assert!(
                values.len() == keys.len()
                    && values.iter().flatten().all(|value| value.len() < bytes.len())
            );
            found = values.iter().flatten().count();
        }
        assert!(found < keys.len());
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
