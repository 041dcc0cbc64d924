//! Any bytes as the manifest of a folder that has golden images of every format and layout. The
//! checksum is made right, so that the rows are reached.

#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use fks_format::{manifest, shard};
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64;

const MOST_SHARDS: u32 = 4;

/// The folder, in which each image has a name for each number of shard, and their rows.
static FOLDER: LazyLock<(TempDir, Vec<[u64; 2]>)> = LazyLock::new(|| {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/golden");
    let sources = ["", "shards", "shards-folded", "shards-u32", "format-2", "format-2/shards"];
    let files = sources.iter().flat_map(|source| fs::read_dir(golden.join(source)).unwrap());
    let (folder, mut rows) = (tempfile::tempdir().unwrap(), Vec::new());
    for image in files.filter_map(|file| fks::Image::read(file.unwrap().path()).ok()) {
        for number in 0..MOST_SHARDS {
            let name = shard::Name { number, fingerprint: image.fingerprint() };
            fs::write(folder.path().join(name.to_string()), image.as_bytes()).unwrap();
        }
        rows.push([image.fingerprint(), image.len() as u64]);
    }
    rows.sort_unstable();
    (folder, rows)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    exercise(data);
    let mut bytes = data.to_vec();
    let Some((checked, checksum)) = bytes.split_last_chunk_mut() else { return };
    // No fuzzer guesses a fingerprint, so a row that starts with a small number stands for an image.
    for row in checked.get_mut(24..).unwrap_or_default().chunks_exact_mut(16) {
        if let Some(listed) = FOLDER.1.get(usize::from(row[0])) {
            row.copy_from_slice(listed.map(u64::to_le_bytes).as_flattened());
        }
    }
    *checksum = xxh3_64(checked).to_le_bytes();
    exercise(&bytes);
});

/// Runs every operation, none of which may panic or hang. A folder that verifies must also be
/// consistent with itself.
fn exercise(bytes: &[u8]) {
    let folder = FOLDER.0.path();
    fs::write(folder.join(manifest::FILE), bytes).unwrap();
    // SAFETY: the shards are in a folder of this process's own, and are never written again.
    let Ok(image) = (unsafe { fks::Image::open(folder) }) else { return };
    let entries = Vec::from_iter(&image);
    let keys = || entries.iter().map(|entry| entry.0).chain(bytes.chunks(8)).chain([&b""[..]]);
    assert!(image.get_many(keys()).eq(keys().map(|key| image.get(key))));
    assert!(keys().all(|key| image.explain(key).found == image.get_key_value(key).is_some()));
    assert_eq!((entries.len(), image.stats().unwrap().keys), (image.len(), image.len() as u64));
    if image.verify().is_ok() {
        assert!(entries.iter().all(|&(key, value)| image.get(key) == Some(value)));
    }
}
