//! The header. [`Header::parse`] and [`Header::to_bytes`] list the fields in the same order.

use xxhash_rust::{const_xxh3, xxh3::xxh3_64};

use crate::bounds::Tally;
use crate::bucket::Word;
use crate::hash::{MultiplyAddShift, PairMultiplyShift};
use crate::order::Address;
use crate::region::{Boundary, Layout};
use crate::wire::{self, Fields};
use crate::{Case, FirstLevel, MAX_KEYS, Reduction, TAIL, Type, VERSION, hint};

/// The size of the header in bytes.
pub const LEN: usize = 192;

/// The first bytes of every image. A transfer that rewrites line ends or strips the eighth bit
/// changes them.
pub const MAGIC: [u8; 8] = *b"\x89FKS\r\n\x1a\n";

/// The largest [`Header::unit_log2`], which is enough for an image of 2⁶⁰ bytes.
pub const MAX_UNIT_LOG2: u8 = 28;

const ORDERED: u32 = 1;
const HAS_EMPTY_KEY: u32 = 2;
const HINTED: u32 = 4;

/// The length of the fields, which the two checksums follow.
const FIELDS_LEN: usize = LEN - 16;

/// Everything that a reader needs to know about an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Whether input order is kept.
    pub ordered: bool,
    /// Whether the empty string is a key. Its cell alone may not tell, as a vacant one is empty.
    pub has_empty_key: bool,
    /// Whether there is a [`hint`] table.
    pub hinted: bool,
    /// The types of the keys and the values.
    pub layout: Layout,
    /// How keys are compared.
    pub case: Case,
    /// The size of the boundaries, except in wide buckets.
    pub boundary: Boundary,
    /// Regions start at multiples of 2 to this power, which lets 32-bit offsets pass 4 GiB.
    pub unit_log2: u8,
    /// The length of the image.
    pub file_bytes: u64,
    /// The number of keys, m.
    pub keys: u32,
    /// The number of buckets, n.
    pub buckets: u32,
    /// The length of all keys and values together.
    pub payload_bytes: u64,
    /// The sums that the bounds speak of.
    pub tally: Tally,
    /// How many first-level functions were drawn, the accepted one included.
    pub draws: u32,
    /// The accepted one.
    pub first_level: FirstLevel,
    /// The checksum of the whole image.
    pub checksum: u64,
}

/// Why some bytes are not the header of an image that this release can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// They do not start with the magic.
    NotAnImage,
    /// They end before the header does.
    Short,
    /// The format version is a later one.
    Version(u32),
    /// The named field has a value that this release does not know.
    Unknown(&'static str),
    /// The header's checksum is wrong.
    Checksum,
    /// The named fields have values that no compiler writes.
    Impossible(&'static str),
}

/// The item of `$all` that has the header code `$code`.
macro_rules! decode {
    ($all:expr, $code:expr, $name:literal) => {
        match $code as usize {
            code if code < $all.len() => $all[code],
            _ => return Err(Refusal::Unknown($name)),
        }
    };
}

impl Header {
    /// Reads and checks the header at the start of `image`. It does not look at the rest.
    pub const fn parse(image: &[u8]) -> Result<Self, Refusal> {
        let bytes = match intact(image) {
            Ok(bytes) => bytes,
            Err(refusal) => return Err(refusal),
        };
        let mut fields = Fields(bytes.split_at(MAGIC.len() + size_of_val(&VERSION)).1);
        let flags = fields.u32();
        let [key, value, case, reduction, boundary, unit_log2, element, spare] = fields.take();
        let (file_bytes, keys, buckets) = (fields.u64(), fields.u32(), fields.u32());
        let payload_bytes = fields.u64();
        let tally = Tally {
            collision_pairs: fields.u64(),
            table_cells: fields.u64(),
            largest_bucket: fields.u32(),
        };
        let draws = fields.u32();
        let first_level = FirstLevel {
            reduction: decode!(Reduction::ALL, reduction, "hash function"),
            short: PairMultiplyShift {
                a: [fields.u64(), fields.u64(), fields.u64(), fields.u64()],
                a_len: fields.u64(),
                b: fields.u64(),
            },
            seed: fields.u64(),
            word: MultiplyAddShift { a: fields.u128(), b: fields.u128() },
        };
        if flags & !(ORDERED | HAS_EMPTY_KEY | HINTED) != 0 || spare != 0 || fields.u128() != 0 {
            return Err(Refusal::Unknown("feature"));
        }
        let header = Self {
            ordered: flags & ORDERED != 0,
            has_empty_key: flags & HAS_EMPTY_KEY != 0,
            hinted: flags & HINTED != 0,
            layout: Layout {
                key: decode!(Type::ALL, key, "key type"),
                value: decode!(Type::ALL, value, "value type"),
                element: match element {
                    0 => None,
                    code => Some(decode!(Type::ALL, code, "element type")),
                },
            },
            case: decode!(Case::ALL, case, "case folding"),
            boundary: match boundary {
                1 => Boundary::One,
                2 => Boundary::Two,
                4 => Boundary::Four,
                _ => return Err(Refusal::Unknown("boundary size")),
            },
            unit_log2,
            file_bytes,
            keys,
            buckets,
            payload_bytes,
            tally,
            draws,
            first_level,
            checksum: fields.u64(),
        };
        header.consistent()
    }

    /// The header as it is stored.
    pub fn to_bytes(&self) -> [u8; LEN] {
        let FirstLevel { reduction, short, seed, word } = self.first_level;
        let flags = u32::from(self.ordered) * ORDERED
            + u32::from(self.has_empty_key) * HAS_EMPTY_KEY
            + u32::from(self.hinted) * HINTED;
        let checked: [u8; LEN - 8] = wire::join(&[
            &MAGIC,
            &VERSION.to_le_bytes(),
            &flags.to_le_bytes(),
            &[self.layout.key as u8, self.layout.value as u8, self.case as u8, reduction as u8],
            &[
                self.boundary as u8,
                self.unit_log2,
                self.layout.element.map_or(0, |one| one as u8),
                0,
            ],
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
            &[0; 16],
            &self.checksum.to_le_bytes(),
        ]);
        wire::join(&[&checked, &xxh3_64(&checked).to_le_bytes()])
    }

    /// Where the directory ends.
    pub const fn directory_end(&self) -> u64 {
        Word::address(self.buckets)
    }

    /// Where the regions end, and the order table starts if there is one.
    #[inline]
    pub const fn regions_end(&self) -> u64 {
        let order = if self.ordered { self.keys as u64 * Address::LEN as u64 } else { 0 };
        self.hints_start().saturating_sub(order)
    }

    /// Where the hint table starts, or the tail if there is none.
    #[inline]
    pub const fn hints_start(&self) -> u64 {
        let hints = if self.hinted { hint::count(self.buckets) as u64 * hint::LEN } else { 0 };
        self.file_bytes.saturating_sub(hints + TAIL.len() as u64)
    }

    /// The checksum of the image, from the XXH3 digests of its directory and of all that follows.
    /// They are apart so that a writer can stream both sections at once.
    pub fn checksum_from_digests(&self, directory: u64, rest: u64) -> u64 {
        let fields = &self.to_bytes()[..FIELDS_LEN];
        xxh3_64(&wire::join::<LEN>(&[fields, &directory.to_le_bytes(), &rest.to_le_bytes()]))
    }

    /// The checksum that `image` should have under this header.
    pub fn checksum_of(&self, image: &[u8]) -> Option<u64> {
        let directory = wire::between(image, LEN as u64, self.directory_end())?;
        let rest = wire::between(image, self.directory_end(), image.len() as u64)?;
        Some(self.checksum_from_digests(xxh3_64(directory), xxh3_64(rest)))
    }

    const fn consistent(self) -> Result<Self, Refusal> {
        let Self { keys, buckets, layout, .. } = self;
        let has_known_elements = match (layout.value, layout.element) {
            (Type::List, Some(element)) => element.is_element(),
            (Type::List, None) | (_, Some(_)) => false,
            (_, None) => true,
        };
        let fields = if !layout.key.is_key() {
            return Err(Refusal::Unknown("key type"));
        } else if !has_known_elements {
            return Err(Refusal::Unknown("element type"));
        } else if !self.case.suits(layout.key) {
            "case folding and key type"
        } else if self.has_empty_key && layout.key.width().is_some() {
            "empty key and key type"
        } else if self.unit_log2 > MAX_UNIT_LOG2 || keys == 0 && self.unit_log2 > 0 {
            // With no buckets a lookup reads the tail, so no padding may come before it.
            "unit and number of keys"
        } else if self.hinted && keys == 0 {
            "hints and number of keys"
        } else if keys > MAX_KEYS || buckets > keys || buckets < keys.div_ceil(2) {
            "numbers of keys and buckets"
        } else if !self.tally.holds(keys, buckets) {
            "numbers of colliding pairs and cells"
        } else if self.regions_end() < self.directory_end() || self.payload_bytes > self.file_bytes
        {
            "section lengths"
        } else {
            return Ok(self);
        };
        Err(Refusal::Impossible(fields))
    }
}

/// The header's own checksum, which covers the image's: a name for one exact image.
pub const fn fingerprint(image: &[u8]) -> Option<u64> {
    match image.first_chunk::<LEN>() {
        Some(header) => Some(Fields(header.split_at(LEN - 8).1).u64()),
        None => None,
    }
}

/// The header's bytes, once the magic, the version and the checksum are right.
const fn intact(image: &[u8]) -> Result<&[u8; LEN], Refusal> {
    let mut at = 0;
    while at < MAGIC.len() && at < image.len() {
        if image[at] != MAGIC[at] {
            return Err(Refusal::NotAnImage);
        }
        at += 1;
    }
    let (Some(header), Some(stored)) = (image.first_chunk::<LEN>(), fingerprint(image)) else {
        return Err(if image.is_empty() { Refusal::NotAnImage } else { Refusal::Short });
    };
    let version = Fields(header.split_at(MAGIC.len()).1).u32();
    if version > VERSION {
        Err(Refusal::Version(version))
    } else if const_xxh3::xxh3_64(header.split_at(LEN - 8).0) != stored {
        Err(Refusal::Checksum)
    } else if version == 0 {
        Err(Refusal::Impossible("format version"))
    } else {
        Ok(header)
    }
}
