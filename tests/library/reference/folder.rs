//! Folders of shards.

use xxhash_rust::xxh3::xxh3_64;

use super::{Reader, scale};

/// Checks a folder's manifest against its files, and that each key is in its own shard.
pub fn check_folder(folder: &std::path::Path) {
    const DIGITS: [u64; 11] = [
        0x243F6A8885A308D3,
        0x13198A2E03707344,
        0xA4093822299F31D0,
        0x082EFA98EC4E6C89,
        0x452821E638D01377,
        0xBE5466CF34E90C6C,
        0xC0AC29B7C97C50DD,
        0x9216D5D98979FB1B,
        0x3F84D5B5B5470917,
        0x2FFD72DBD01ADFB7,
        0xD1310BA698DFB5AC,
    ];
    let bytes = std::fs::read(folder.join("manifest")).unwrap();
    let (manifest, end) = (Reader(&bytes), bytes.len() - 8);
    let count = manifest.at(12, 4);
    assert_eq!(bytes[..12], *b"\x89FKM\r\n\x1a\n\x01\0\0\0");
    assert_eq!((end as u64, manifest.at(end, 8)), (24 + 16 * count, xxh3_64(&bytes[..end])));
    for number in 0..count {
        let [fingerprint, keys] = [24, 32].map(|at| manifest.at(at + 16 * number as usize, 8));
        let image =
            std::fs::read(folder.join(format!("{number:05}-{fingerprint:016x}.fks"))).unwrap();
        let shard = Reader(&image);
        assert_eq!((shard.fingerprint(), shard.keys()), (fingerprint, keys));
        assert_eq!(bytes[16..24], [image[16], image[17], image[18], image[22], 0, 0, 0, 0]);
        let mut header = image[..192].to_vec();
        // The shard function is a hash of format 1, under reduction 0.
        (header[8], header[19], header[23]) = (1, 0, 0);
        header[72..160].copy_from_slice(DIGITS.map(u64::to_le_bytes).as_flattened());
        for (key, _) in &fks::Image::from_bytes(&image).unwrap() {
            let hash = Reader(&header).hash(key);
            assert_eq!(scale((hash ^ hash >> 32).wrapping_mul(0x9E3779B97F4A7C15), count), number);
        }
    }
}
