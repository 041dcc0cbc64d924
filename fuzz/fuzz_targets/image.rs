//! Any bytes as an image. The length and the checksums are made right, so that the body is reached.

#![no_main]

#[path = "../../tests/library/exercise.rs"]
mod exercise;

use std::collections::BTreeMap;

#[derive(serde::Deserialize)]
#[expect(dead_code, reason = "it is only decoded")]
enum Tree<'a> {
    Leaf(&'a str, String, Option<char>),
    Units(Vec<()>),
    List(Vec<Tree<'a>>),
    Named { children: BTreeMap<u64, Tree<'a>> },
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let keys: Vec<_> =
        data.rchunks(8).take(4).chain(data.split(|&byte| byte == 0xFF).take(8)).collect();
    exercise::exercise(data, &keys);
    if data.len() < fks_format::format1::HEADER_LEN {
        return;
    }
    let mut image = data.to_vec();
    image[24..32].copy_from_slice(&(data.len() as u64).to_le_bytes());
    exercise::reseal(&mut image);
    exercise::exercise(&image, &keys);
    if let Ok(map) = fks::Map::<str, fks::Structured, _>::from_bytes(&image) {
        map.values().take(4).for_each(|value| drop(value.decode::<Tree<'_>>()));
    }
});
