//! The manifest, which is the file that makes a folder of images into one table. It has a header, a
//! row for each shard, and a checksum.

use xxhash_rust::const_xxh3::xxh3_64;

use crate::header::{self, Header, HeaderError};
use crate::shard::{self, Name};
use crate::wire::{self, FieldReader};

/// The version of the manifest format. It is independent of the version of the images.
const VERSION: u32 = 1;

/// The file name of the manifest within its folder.
pub const FILE: &str = "manifest";

/// The first bytes of a manifest. They are those of an image, with `M` in place of `S`.
pub const MAGIC: [u8; 8] = *b"\x89FKM\r\n\x1a\n";

const HEAD_LEN: usize = 24;
const ROW_LEN: usize = 16;

/// The length in bytes of a manifest that lists this many `shards`.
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
pub struct ListedShard {
    /// The name of the shard's file.
    pub name: Name,
    /// The number of keys in the shard.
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
    pub const fn parse(bytes: &'a [u8]) -> Result<Self, HeaderError> {
        let Some((checked, checksum)) = bytes.split_last_chunk() else {
            return Err(HeaderError::Short);
        };
        let Some((head, rows)) = checked.split_at_checked(HEAD_LEN) else {
            return Err(HeaderError::Short);
        };
        let mut fields = FieldReader(head);
        let (magic, version, shards) = (fields.u64(), fields.u32(), fields.u32());
        let (types, reserved) = (fields.take(), fields.u32());
        if magic != u64::from_le_bytes(MAGIC) {
            Err(HeaderError::NotAnImage)
        } else if version > VERSION {
            Err(HeaderError::Version(version))
        } else if xxh3_64(checked) != u64::from_le_bytes(*checksum) {
            Err(HeaderError::Checksum)
        } else if reserved != 0 || shards > shard::MAX {
            Err(HeaderError::Unknown("feature"))
        } else if version == 0 || shards == 0 || bytes.len() != len(shards) {
            Err(HeaderError::Impossible("version, length or number of shards"))
        } else {
            Ok(Self { shards, types, rows })
        }
    }

    /// The file names of all shards, in order.
    pub fn names(self) -> impl Iterator<Item = Name> {
        (0..self.shards).map(move |number| Name { number, fingerprint: self.row(number).u64() })
    }

    /// Whether the shard with this number is the image that has `header` and `fingerprint`.
    pub const fn lists(&self, number: u32, header: &Header, fingerprint: u64) -> bool {
        let mut row = self.row(number);
        row.u64() == fingerprint
            && row.u64() == header.keys as u64
            && u32::from_le_bytes(self.types) == u32::from_le_bytes(types(header))
    }

    /// Loads the shards in order with `load`, and checks that each is the image that the manifest
    /// lists. `bytes_of` gives the bytes of a loaded shard, and `mismatch` makes the error for a
    /// shard that is some other image.
    pub fn load_shards<T, E>(
        self,
        load: impl Fn(Name) -> Result<T, E>,
        bytes_of: impl Fn(&T) -> &[u8],
        mismatch: impl Fn(Name) -> E,
    ) -> impl Iterator<Item = Result<T, E>> {
        self.names().map(move |name| {
            let shard = load(name)?;
            let found =
                Header::parse(bytes_of(&shard)).ok().zip(header::fingerprint(bytes_of(&shard)));
            match found {
                Some((header, fingerprint)) if self.lists(name.number, &header, fingerprint) => {
                    Ok(shard)
                }
                _ => Err(mismatch(name)),
            }
        })
    }

    const fn row(&self, number: u32) -> FieldReader<'a> {
        FieldReader(self.rows.split_at(number as usize * ROW_LEN).1)
    }
}

/// Fills `out`, whose length is [`len`], with the manifest of these `rows`, which are in order.
pub fn write(types: [u8; 4], rows: &[ListedShard], out: &mut [u8]) {
    let shards = rows.len() as u32;
    let (checked, checksum) = out.split_at_mut(len(shards) - 8);
    let (head, rest) = checked.split_at_mut(HEAD_LEN);
    let fields: [&[u8]; 5] =
        [&MAGIC, &VERSION.to_le_bytes(), &shards.to_le_bytes(), &types, &[0; 4]];
    head.copy_from_slice(&wire::join::<HEAD_LEN>(&fields));
    for (out, ListedShard { name, keys }) in rest.chunks_exact_mut(ROW_LEN).zip(rows) {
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
