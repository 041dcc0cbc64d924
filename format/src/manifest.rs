//! The file that makes a folder of images one table: a head, a row for each shard, and a checksum.

use xxhash_rust::const_xxh3::xxh3_64;

use crate::Header;
use crate::header::Refusal;
use crate::shard::{self, Name};
use crate::wire::{self, Fields};

/// The version of the manifest, which is not that of the images that it lists.
const VERSION: u32 = 1;

/// Its name within the folder.
pub const FILE: &str = "manifest";

/// Its first bytes: those of an image, with an `M`.
pub const MAGIC: [u8; 8] = *b"\x89FKM\r\n\x1a\n";

const HEAD_LEN: usize = 24;
const ROW_LEN: usize = 16;

/// The length of the manifest of so many shards.
pub const fn len(shards: u32) -> usize {
    HEAD_LEN + shards as usize * ROW_LEN + 8
}

/// The codes of the key type, the value type, the case folding and the element type.
pub const fn types(header: &Header) -> [u8; 4] {
    let element = if let Some(element) = header.types.element { element as u8 } else { 0 };
    [header.types.key as u8, header.types.value as u8, header.case as u8, element]
}

/// What a manifest says of one shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The name of its file.
    pub name: Name,
    /// The number of its keys.
    pub keys: u32,
}

/// A manifest whose checksum is right.
#[derive(Clone, Copy, Debug)]
pub struct Manifest<'a> {
    /// The number of shards.
    pub shards: u32,
    types: [u8; 4],
    rows: &'a [u8],
}

impl<'a> Manifest<'a> {
    /// Reads and checks `bytes`.
    pub const fn parse(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let Some((checked, checksum)) = bytes.split_last_chunk() else {
            return Err(Refusal::Short);
        };
        let Some((head, rows)) = checked.split_at_checked(HEAD_LEN) else {
            return Err(Refusal::Short);
        };
        let mut fields = Fields(head);
        let (magic, version, shards) = (fields.u64(), fields.u32(), fields.u32());
        let (types, reserved) = (fields.take(), fields.u32());
        if magic != u64::from_le_bytes(MAGIC) {
            Err(Refusal::NotAnImage)
        } else if version > VERSION {
            Err(Refusal::Version(version))
        } else if xxh3_64(checked) != u64::from_le_bytes(*checksum) {
            Err(Refusal::Checksum)
        } else if reserved != 0 || shards > shard::MAX {
            Err(Refusal::Unknown("feature"))
        } else if version == 0 || shards == 0 || bytes.len() != len(shards) {
            Err(Refusal::Impossible("version, length or number of shards"))
        } else {
            Ok(Self { shards, types, rows })
        }
    }

    /// The name of the shard with this number, which must be below `shards`.
    pub const fn name(&self, number: u32) -> Name {
        Name { number, fingerprint: self.row(number).u64() }
    }

    /// Whether the shard with this number is the image that has `header` and `fingerprint`.
    pub const fn lists(&self, number: u32, header: &Header, fingerprint: u64) -> bool {
        let mut row = self.row(number);
        row.u64() == fingerprint
            && row.u64() == header.keys as u64
            && u32::from_le_bytes(self.types) == u32::from_le_bytes(types(header))
    }

    const fn row(&self, number: u32) -> Fields<'a> {
        Fields(self.rows.split_at(number as usize * ROW_LEN).1)
    }
}

/// Fills `out`, whose length is [`len`], with the manifest of these `rows`, which are in order.
pub fn write(types: [u8; 4], rows: &[Row], out: &mut [u8]) {
    let shards = rows.len() as u32;
    let (checked, checksum) = out.split_at_mut(len(shards) - 8);
    let (head, rest) = checked.split_at_mut(HEAD_LEN);
    let fields: [&[u8]; 5] =
        [&MAGIC, &VERSION.to_le_bytes(), &shards.to_le_bytes(), &types, &[0; 4]];
    head.copy_from_slice(&wire::join::<HEAD_LEN>(&fields));
    for (out, Row { name, keys }) in rest.chunks_exact_mut(ROW_LEN).zip(rows) {
        out.copy_from_slice(
            [name.fingerprint, u64::from(*keys)].map(u64::to_le_bytes).as_flattened(),
        );
    }
    checksum.copy_from_slice(&xxh3_64(checked).to_le_bytes());
}

/// The checksum of a `manifest`, which covers every shard's fingerprint.
pub fn fingerprint(manifest: &[u8]) -> Option<u64> {
    manifest.last_chunk().copied().map(u64::from_le_bytes)
}
