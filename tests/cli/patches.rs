//! Applying the difference between any two tables to the first gives the bytes of the second.

use std::collections::BTreeMap;

use fks::Case;
use fks_compiler::{Duplicates, Layout, Table};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Shell;

type Entries = BTreeMap<Vec<u8>, Vec<u32>>;

/// Few enough keys and values that two tables share many.
fn entries() -> impl Strategy<Value = Entries> {
    let byte = prop::sample::select(&b"aA\"\\\n\0\xFF"[..]);
    let bits =
        prop::sample::select(&[0, 1, 0x8000_0000, 0x3DCC_CCCD, 0x7F80_0000, 0xFFC0_0001][..]);
    btree_map(vec(byte, 0..3), vec(bits, 1..3), 0..25)
}

/// One kind of table for each way in which a patch writes a key or a value.
const KINDS: [fn(&Entries) -> Table<'_>; 6] = [
    |all| Table::from_keys(all.keys()).ignore_case(Case::Ascii).duplicates(Duplicates::First),
    |all| Table::from_entries(all.iter().map(|(key, bits)| (key, f32::from_bits(bits[0])))),
    |all| {
        let rows = all
            .iter()
            .flat_map(|(key, list)| list.iter().map(move |one| (key, one.to_le_bytes().to_vec())));
        Table::from_entries(rows).duplicates(Duplicates::All)
    },
    |all| {
        let record = |bits: &[u32]| {
            (f32::from_bits(bits[0]), bits.get(1).map(|&one| u128::MAX - u128::from(one)))
        };
        let rows =
            all.iter().map(move |(key, bits)| ((key.clone(), key.len() as i8), record(bits)));
        Table::from_entries(rows).layout(Layout::Dense)
    },
    |all| {
        let letter = |key: &[u8]| key.first().map_or(' ', |&byte| byte.into());
        let rows = all.iter().map(move |(key, bits)| {
            (letter(key), (bits[0] == 0, String::from_utf8_lossy(key).into_owned()))
        });
        Table::from_entries(rows).duplicates(Duplicates::All)
    },
    |all| Table::from_structured(all.clone()),
];

proptest! {
    #![proptest_config(Config { cases: 25, rng_seed: RngSeed::Fixed(1984), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_patch_gives_the_same_bytes(old in entries(), new in entries()) {
        let shell = Shell::new();
        for (kind, options) in KINDS.into_iter().zip(["", "", "", "--layout dense", "", ""]) {
            let images = [("old", &old), ("new", &new)].map(|(name, entries)| kind(entries).save(shell.path(name)).unwrap());
            let differ = u8::from(images[0].fingerprint() != images[1].fingerprint());
            let script = format!("fks diff old new > patch && echo 0 || echo $?; fks build old --apply patch {options} -qo old; cmp old new");
            shell.expect(&script, 0, &format!("{differ}\n"));
        }
    }
}
