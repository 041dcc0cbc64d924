//! Folders of shards.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use fks::{Case, ErrorKind, Image, List, Map, Mapping};
use fks_compiler::{Duplicates, Table};
use fks_format::manifest::{self, ListedShard};
use fks_format::shard::{self, Name};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::{assert_mentions, reference, seeded};

#[allow(unsafe_code)]
fn open(folder: &Path) -> Result<Image<Mapping>, fks::Error> {
    // SAFETY: no test changes a file while it is open.
    unsafe { Image::open(folder) }
}

fn squares(count: u32, shards: u32, folder: &Path) {
    Table::from_entries((0..count).map(|n| (n, n * n))).shards(shards).save(folder).unwrap();
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |file: fs::DirEntry| (file.file_name().into(), fs::read(file.path()).unwrap());
    fs::read_dir(folder).unwrap().flatten().map(read).collect()
}

/// Makes `folder` a table that has these `images` as its shards, whatever keys they hold.
fn save_as_folder(images: &[&[u8]], folder: &Path) {
    let rows = Vec::from_iter(images.iter().zip(0..).map(|(bytes, number)| {
        let image = Image::from_bytes(bytes).unwrap();
        let name = Name { number, fingerprint: image.fingerprint() };
        fs::write(folder.join(name.to_string()), bytes).unwrap();
        ListedShard { name, keys: image.len() as u32 }
    }));
    let mut listed = vec![0; manifest::len(rows.len() as u32)];
    manifest::write(
        manifest::types(&fks_format::Header::parse(images[0]).unwrap()),
        &rows,
        &mut listed,
    );
    fs::write(folder.join("manifest"), listed).unwrap();
}

fn golden() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/golden/shards")
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_folder_is_like_a_map(
        entries in btree_map(".{0,3}|.{0,90}", ".{0,9}", 0..200),
        others in vec(".{0,3}", 40),
        shards in 1..9_u32,
    ) {
        let folder = tempfile::tempdir().unwrap();
        Table::from_entries(&entries).shards(shards).save(&folder).unwrap();
        reference::check_folder(folder.path());
        let map = Map::<str, str, _>::try_from(open(folder.path()).unwrap()).unwrap();
        let keys = Vec::from_iter(entries.keys().chain(&others).map(String::as_str));
        let expected = Vec::from_iter(keys.iter().map(|&key| entries.get(key).map(String::as_str)));
        prop_assert!(keys.iter().map(|key| map.get(key)).eq(expected.iter().copied()));
        prop_assert!(map.get_many(keys.iter().copied()).eq(expected.iter().copied()));
        prop_assert_eq!(map.get_many(keys.iter().copied()).flatten().count(), expected.iter().flatten().count());
        prop_assert_eq!((map.len(), map.iter().len()), (entries.len(), entries.len()));
        prop_assert_eq!(map.image().stats().unwrap().keys, entries.len() as u64);
        let map = map.verified().unwrap();
        let found = map.iter().map(|(key, value)| (key.to_owned(), value.to_owned()));
        prop_assert_eq!(BTreeMap::from_iter(found), entries);
    }
}

#[test]
fn every_spelling_of_a_key_has_one_shard() {
    let folder = tempfile::tempdir().unwrap();
    let keys =
        |stem: &'static str| (0..200).map(move |n| format!("{}{n}", stem.repeat(n % 40 + 1)));
    let entries = keys("kelvin").zip(0_u8..).chain(keys("\u{212A}ELVIN").map(|key| (key, 255)));
    let table = Table::from_entries(entries).ignore_case(Case::Unicode).duplicates(Duplicates::All);
    table.shards(7).save(&folder).unwrap();
    let map = Map::<str, List<u8>, _>::try_from(open(folder.path()).unwrap()).unwrap();
    for (key, number) in keys("KelviN").zip(0..) {
        assert!(map.get(&key).unwrap().iter().eq([number, 255]), "{key}");
    }
}

#[test]
fn patterned_keys_are_spread_evenly() {
    type Pattern = fn(u64) -> (Vec<u8>, fks::Type);
    let patterns: [Pattern; 4] = [
        |n| (n.to_le_bytes().into(), fks::Type::U64),
        |n| ((n << 48).to_le_bytes().into(), fks::Type::U64),
        |n| (format!("id{n}").into(), fks::Type::Str),
        |n| (format!("{n:040}").into(), fks::Type::Str),
    ];
    for pattern in patterns {
        let mut sizes = [0; 64];
        for (key, key_type) in (0..64_000).map(pattern) {
            sizes[shard::of(&key, key_type, Case::Exact, 64) as usize] += 1;
        }
        assert!(sizes.iter().all(|size| (850..1150).contains(size)), "{sizes:?}");
    }
}

#[test]
fn resources_never_change_the_files() {
    for shards in [3, 300] {
        let built = |memory, threads| {
            let folder = tempfile::tempdir().unwrap();
            let table = Table::from_entries((0..30_000_u32).map(|n| (n % 20_000, n)));
            let table = table.duplicates(Duplicates::Last).memory(memory).threads(threads);
            assert_eq!(table.shards(shards).save(&folder).unwrap().duplicates_dropped(), 10_000);
            let image = open(folder.path()).unwrap().verified().unwrap();
            assert_eq!(image.get(&7_u32.to_le_bytes()), Some(&20_007_u32.to_le_bytes()[..]));
            files(folder.path())
        };
        assert!(built(1 << 30, 2) == built(1 << 16, 1));
    }
}

#[test]
fn the_golden_folders_stay_as_they_are() {
    for name in
        ["shards", "shards-folded", "shards-u32", "format-2/shards", "format-2/dense-shards"]
    {
        reference::check_folder(&golden().with_file_name(name));
        open(&golden().with_file_name(name)).unwrap().verify().unwrap();
    }
    let map = Map::<str, u8, _>::try_from(open(&golden()).unwrap().verified().unwrap()).unwrap();
    let input = fs::read_to_string(golden().join("../input/lengths.tsv")).unwrap();
    assert_eq!((map.len(), map.image().shards().len()), (input.lines().count(), 3));
    for (key, value) in input.lines().map(|line| line.split_once('\t').unwrap()) {
        assert_eq!(map.get(key), value.parse().ok());
    }
}

/// A manifest may list images of either format and layout, which fks itself never mixes.
#[test]
fn a_folder_may_mix_formats_and_layouts() {
    let (old, new) =
        (open(&golden()).unwrap(), open(&golden().join("../format-2/shards")).unwrap());
    let in_layout = |number: usize, layout| {
        let shard = Map::<str, u8, _>::try_from(old.shards()[number].clone()).unwrap();
        Table::from_entries(&shard).layout(layout).to_bytes().unwrap()
    };
    let (direct, dense) = (in_layout(2, fks::Layout::Direct), in_layout(0, fks::Layout::Dense));
    let [old_first, old_last] = [0, 2].map(|number| old.shards()[number].as_bytes());
    // The layout of the first shard chooses the pipeline of `get_many`.
    for (first, last) in [(old_first, &direct[..]), (old_first, old_last), (&dense, old_last)] {
        let folder = tempfile::tempdir().unwrap();
        save_as_folder(&[first, new.shards()[1].as_bytes(), last], folder.path());
        let mixed = open(folder.path()).unwrap().verified().unwrap();
        assert!(old.iter().all(|(key, value)| mixed.get(key) == Some(value)));
        assert!(
            mixed
                .get_many(old.iter().map(|entry| entry.0))
                .eq(old.iter().map(|entry| Some(entry.1)))
        );
        assert_eq!(
            (mixed.len(), mixed.get(b"absent"), mixed.stats().unwrap().format_version),
            (12, None, 1)
        );
    }
}

#[test]
fn a_missing_swapped_or_foreign_shard_is_an_error() {
    let (folder, other) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    squares(100, 2, folder.path());
    squares(101, 2, other.path());
    let own = Vec::from_iter(files(folder.path()));
    let (first, foreign) = (folder.path().join(&own[0].0), files(other.path()));
    let foreign = foreign.values().find(|bytes| !own.iter().any(|(_, own)| own == *bytes));
    for bytes in [&own[1].1[..], foreign.unwrap(), &own[0].1[..300], &own[2].1, b""] {
        fs::write(&first, bytes).unwrap();
        let error = open(folder.path()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged);
        assert_mentions(error, &[own[0].0.to_str().unwrap()]);
    }
    fs::remove_file(&first).unwrap();
    assert_mentions(open(folder.path()).unwrap_err(), &["is missing"]);
    fs::create_dir(&first).unwrap();
    assert_mentions(open(folder.path()).unwrap_err(), &["not a regular file"]);
}

#[test]
fn any_change_to_a_manifest_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    squares(100, 2, folder.path());
    let path = folder.path().join("manifest");
    let sound = fs::read(&path).unwrap();
    let is_refused = |bytes: &[u8]| fs::write(&path, bytes).is_ok() && open(folder.path()).is_err();
    for at in 0..sound.len() {
        assert!(is_refused(&sound[..at]));
        for bit in 0..8 {
            let mut bytes = sound.clone();
            bytes[at] ^= 1 << bit;
            assert!(is_refused(&bytes));
            let (checked, checksum) = bytes.split_last_chunk_mut().unwrap();
            *checksum = xxhash_rust::xxh3::xxh3_64(checked).to_le_bytes();
            assert!(bytes == sound || is_refused(&bytes), "bit {bit} of byte {at}");
        }
    }
}

#[test]
fn verify_finds_a_key_in_another_keys_shard() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = Table::from_keys(0..50_u32).to_bytes().unwrap();
    save_as_folder(&[&bytes, &bytes], folder.path());
    let error = open(folder.path()).unwrap().verify().unwrap_err();
    assert_mentions(error, &["shard 00000-", "a key of another shard"]);
}

#[test]
fn a_reader_sees_one_whole_table_while_it_is_rebuilt() {
    let (folder, is_done) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let rebuild = |turn: u32| {
        let entries = (0..40_u32).map(|key| (key, turn % 3));
        Table::from_entries(entries).shards(4 + turn % 3).save(&folder).map(drop)
    };
    rebuild(0).unwrap();
    let first = open(folder.path()).unwrap();
    std::thread::scope(|scope| {
        let builder = scope.spawn(|| ((1..60).try_for_each(rebuild), is_done.store(true, Relaxed)));
        while !is_done.load(Relaxed) {
            let map = Map::<u32, u32, _>::try_from(open(folder.path()).unwrap()).unwrap();
            assert!(map.get_many(0..40).eq([Some(map.image().shards().len() as u32 - 4); 40]));
        }
        builder.join().unwrap().0.unwrap();
    });
    first.verify().unwrap();
}

#[test]
fn a_folder_is_not_bytes() {
    assert_mentions(Table::from_keys(["a"]).shards(2).to_bytes().unwrap_err(), &["a folder"]);
    assert_mentions(Image::read(golden()).unwrap_err(), &["`open`"]);
}
