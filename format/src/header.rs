//! The header of an image, in both versions of the format. `header/read.rs` parses a header and
//! [`Header::to_bytes`] writes one. Both list the fields in the same order.

mod read;

use xxhash_rust::xxh3::xxh3_64;

use crate::bounds::Tally;
use crate::compact::Compact;
use crate::constants::{HEADER_LEN, TAIL, VERSION};
use crate::dense::{CellId, Dense};
use crate::direct::{Direct, KeyLengths};
use crate::first_level::{Family, FirstLevel};
use crate::format1::{self, Format1};
use crate::keyless::{Keyless, TagBits};
use crate::layout::Layout;
use crate::order::Address;
use crate::types::{Case, Types};
use crate::wire::{self, FieldReader};

/// The first bytes of every image. A transfer that rewrites line ends or strips the eighth bit
/// changes them.
pub const MAGIC: [u8; 8] = *b"\x89FKS\r\n\x1a\n";

const ORDERED: u32 = 1;
const HAS_EMPTY_KEY: u32 = 2;
/// Only format 1 has this flag.
const HINTED: u32 = 4;

/// The codes of the layouts of format 2.
const COMPACT: u8 = 1;
pub(crate) const DIRECT: u8 = 2;
const DENSE: u8 = 3;
const KEYLESS: u8 = 4;

/// Every header ends with the image's checksum and then its own.
pub(crate) const CHECKSUM_LEN: usize = 8;

/// Everything that a reader needs to know about an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// How the rest of the image is laid out.
    pub body: Body,
    /// Whether input order is kept.
    pub ordered: bool,
    /// Whether the empty string is a key. A vacant cell also holds no bytes, so the cell alone
    /// cannot tell.
    pub has_empty_key: bool,
    /// The types of the keys and the values.
    pub types: Types,
    /// How keys are compared.
    pub case: Case,
    /// The length of the image in bytes.
    pub file_bytes: u64,
    /// The number of keys, m.
    pub keys: u32,
    /// The number of buckets, n.
    pub buckets: u32,
    /// The total length of all keys and values in bytes. In a keyless image, only the values count.
    pub payload_bytes: u64,
    /// The counts that the FKS bounds limit.
    pub tally: Tally,
    /// How many first-level functions were drawn, the accepted one included.
    pub draws: u32,
    /// The first-level function that was accepted.
    pub first_level: FirstLevel,
    /// The length of the [schema](crate::fields::schema) in bytes, or 0 if there is none.
    pub schema_len: u32,
    /// In a dense or keyless image of records that have a fixed width, the length of each in bytes. Otherwise it is 0.
    pub record_len: u16,
    /// The checksum of the whole image.
    pub checksum: u64,
}

/// The layout of an image's body, and where its sections are.
// The tag is 32 bits wide, so that an enum which contains a `Header` can store its own tag in the
// unused values. A lookup then tests both tags with one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Body {
    /// The direct layout of format 2.
    Direct(Direct),
    /// The dense layout of format 2.
    Dense(Dense),
    /// The compact layout of format 2.
    Compact(Compact),
    /// A dense table of format 2 that has tags in place of its keys.
    Keyless(Keyless),
    /// The one layout of format 1.
    Format1(Format1),
}

/// Why some bytes are not the header of an image that this release can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeaderError {
    /// The bytes do not start with [`MAGIC`].
    NotAnImage,
    /// The bytes end before the header does.
    Short,
    /// The format version is a later one.
    Version(u32),
    /// The named field has a value that this release does not know.
    Unknown(&'static str),
    /// The header's checksum is wrong.
    Checksum,
    /// The schema's checksum is wrong.
    Schema,
    /// The named fields have values that no compiler writes.
    Impossible(&'static str),
}

impl Header {
    /// The version of the format that the image is in.
    pub const fn version(&self) -> u32 {
        if let Body::Format1(_) = self.body { 1 } else { VERSION }
    }

    /// The layout, as users know it.
    pub const fn layout(&self) -> Layout {
        match self.body {
            Body::Direct(_) => Layout::Direct,
            Body::Dense(_) | Body::Keyless(_) => Layout::Dense,
            Body::Compact(_) | Body::Format1(_) => Layout::Compact,
        }
    }

    /// The size of the tags, if the image is keyless.
    #[inline]
    pub const fn tag_bits(&self) -> Option<TagBits> {
        if let Body::Keyless(keyless) = &self.body { Some(keyless.tag_bits) } else { None }
    }

    /// The header as it is stored.
    ///
    /// # Panics
    ///
    /// If it is a header of format 1, which is never written.
    #[inline]
    pub fn to_bytes(&self) -> [u8; HEADER_LEN] {
        let FirstLevel { family, short, seed, word, medium } = self.first_level;
        let flags =
            u32::from(self.ordered) * ORDERED + u32::from(self.has_empty_key) * HAS_EMPTY_KEY;
        // Two `sizes` and one `extent` mean something else in each layout.
        let (layout, sizes, extent) = match self.body {
            Body::Direct(Direct { key_lengths: KeyLengths { shortest, longest }, .. }) => {
                (DIRECT, [0, 0], u64::from(shortest) | u64::from(longest) << 32)
            }
            Body::Dense(dense) => {
                (DENSE, [dense.integers().part_bits as u8, dense.described()], dense.heap_start())
            }
            Body::Compact(compact) => {
                (COMPACT, [compact.boundary() as u8, compact.offsets() as u8], 0)
            }
            Body::Keyless(Keyless { class, tag_bits, heap_start, .. }) => {
                (KEYLESS, [class.part_bits as u8, tag_bits as u8], heap_start)
            }
            Body::Format1(_) => panic!("format 1 is never written"),
        };
        let Types { key, value, element } = self.types;
        let checked: [u8; HEADER_LEN - CHECKSUM_LEN] = wire::join(&[
            &MAGIC,
            &VERSION.to_le_bytes(),
            &flags.to_le_bytes(),
            &[key as u8, value as u8, self.case as u8, u8::from(family == Family::Polynomial)],
            &[sizes[0], sizes[1], element.map_or(0, |one| one as u8), layout],
            &self.file_bytes.to_le_bytes(),
            &self.keys.to_le_bytes(),
            &self.buckets.to_le_bytes(),
            &self.payload_bytes.to_le_bytes(),
            &self.tally.collision_pairs.to_le_bytes(),
            &self.tally.table_cells.to_le_bytes(),
            &self.tally.largest_bucket.to_le_bytes(),
            &self.draws.to_le_bytes(),
            short.a.map(u64::to_le_bytes).as_flattened(),
            &short.a_len.to_le_bytes(),
            &short.b.to_le_bytes(),
            &seed.to_le_bytes(),
            &word.a.to_le_bytes(),
            &word.b.to_le_bytes(),
            &extent.to_le_bytes(),
            &self.schema_len.to_le_bytes(),
            &self.record_len.to_le_bytes(),
            &[0; 2],
            medium.addends.map(|pair| pair.map(u64::to_le_bytes)).as_flattened().as_flattened(),
            &self.checksum.to_le_bytes(),
        ]);
        wire::join(&[&checked, &xxh3_64(&checked).to_le_bytes()])
    }

    /// Where the regions start, or the heap in a layout that has one.
    #[inline]
    pub const fn records_start(&self) -> u64 {
        match &self.body {
            Body::Direct(direct) => direct.heap_start as u64,
            Body::Dense(dense) => dense.heap_start(),
            Body::Compact(compact) => compact.groups_start(),
            Body::Keyless(keyless) => keyless.heap_start,
            Body::Format1(_) => Format1::word_address(self.buckets),
        }
    }

    /// Where the regions or the heap end. In an ordered image that is not direct, the order table
    /// starts there.
    #[inline]
    pub const fn records_end(&self) -> u64 {
        let schema_start =
            self.file_bytes.saturating_sub(TAIL.len() as u64 + self.schema_len as u64);
        let positions = if self.ordered { self.keys as u64 } else { 0 };
        let order = positions * Address::LEN as u64;
        match &self.body {
            Body::Direct(_) | Body::Keyless(_) => schema_start,
            Body::Dense(_) => schema_start.saturating_sub(positions * CellId::LEN as u64),
            Body::Compact(_) => schema_start.saturating_sub(order),
            Body::Format1(format1) => format1.hints_start.saturating_sub(order),
        }
    }

    /// The checksum that `image` should have under this header.
    #[inline]
    pub fn checksum_of(&self, image: &[u8]) -> Option<u64> {
        let header = image.get(..len_in_version(self.version()))?;
        let digest = |start, end| wire::between(image, start, end).map(xxh3_64);
        let (start, records, end) = (header.len() as u64, self.records_start(), image.len() as u64);
        let of_four_sections = |second, third| {
            let (one, two) = (digest(start, second)?, digest(second, third)?);
            Some(checksum(header, &[one, two, digest(third, records)?, digest(records, end)?]))
        };
        Some(match &self.body {
            Body::Direct(_) => checksum(header, &[digest(start, end)?]),
            Body::Dense(dense) => of_four_sections(dense.seeds_start(), dense.seeds_end())?,
            Body::Compact(compact) => {
                of_four_sections(compact.words_start(), compact.anchor_address(0))?
            }
            Body::Keyless(keyless) => {
                let seeds = digest(start, keyless.seeds_end())?;
                checksum(
                    header,
                    &[seeds, digest(keyless.seeds_end(), records)?, digest(records, end)?],
                )
            }
            Body::Format1(_) => checksum(header, &[digest(start, records)?, digest(records, end)?]),
        })
    }
}

/// The checksum of an image, from the bytes of its `header` and the XXH3 digests of up to four
/// sections. Each section has its own digest so that a writer can stream them all at once.
pub fn checksum(header: &[u8], digests: &[u64]) -> u64 {
    let fields = header[..header.len() - 2 * CHECKSUM_LEN].iter().copied();
    let all = fields.chain(digests.iter().flat_map(|digest| digest.to_le_bytes()));
    let mut joined = [0; HEADER_LEN + 2 * CHECKSUM_LEN];
    let len = joined.iter_mut().zip(all).map(|(to, from)| *to = from).count();
    xxh3_64(&joined[..len])
}

/// The fingerprint that identifies `image`. It is the checksum of the header, which in turn
/// contains the checksum of the whole image.
pub const fn fingerprint(image: &[u8]) -> Option<u64> {
    match split_off_checksum(image) {
        Some((_, checksum)) => Some(checksum),
        None => None,
    }
}

/// The version that `image` claims, if it is as long as the shortest header.
const fn claimed_version(image: &[u8]) -> Option<u32> {
    match image.first_chunk::<{ format1::HEADER_LEN }>() {
        Some(start) => Some(FieldReader(start.split_at(MAGIC.len()).1).u32()),
        None => None,
    }
}

/// The bytes that the header's checksum covers, and that checksum.
const fn split_off_checksum(image: &[u8]) -> Option<(&[u8], u64)> {
    let Some(version) = claimed_version(image) else { return None };
    let Some((header, _)) = image.split_at_checked(len_in_version(version)) else { return None };
    let (checked, checksum) = header.split_at(header.len() - CHECKSUM_LEN);
    Some((checked, FieldReader(checksum).u64()))
}

/// The size of the header in bytes.
pub const fn len_in_version(version: u32) -> usize {
    if version <= 1 { format1::HEADER_LEN } else { HEADER_LEN }
}
