//! The *plan* that opening makes from an image's header.
//!
//! A plan holds its lookup routine, which takes the plan, and a folder's plan holds further images.
//! These types refer to one another, so they are defined together.

use fks_format::keyless::TagBits;
use fks_format::region::Record;
use fks_format::signature::Signatures;
use fks_format::{Case, Header, Type, Types, Widths, shard, wire};

use super::lent::Lent;

/// What holds the bytes of an image, and the plan for reading them.
#[derive(Clone)]
pub(crate) struct Opened<D> {
    pub data: D,
    pub plan: Plan,
}

/// One image of a folder.
pub(crate) type Shard<'a> = Opened<&'a [u8]>;

/// A lookup function, which takes a key as it is stored and returns its value. Opening an image
/// chooses the routine that suits its layout and its keys, so no lookup tests for a case that its
/// table does not have.
pub(crate) type Routine = for<'a> fn(&'a Plan, &'a [u8], &[u8]) -> Option<&'a [u8]>;

/// The rest of a lookup, given a key that has passed its bucket's filter, and its hash.
pub(crate) type SecondHalf = for<'a> fn(&'a Plan, &'a [u8], &[u8], u64) -> Option<&'a [u8]>;

/// The `FOLDS` of a routine for keys that are compared byte for byte.
pub(crate) const EXACT: bool = false;

/// The `FOLDS` of a routine for keys whose case is ignored.
pub(crate) const FOLDED: bool = true;

/// Everything that is worked out once, when an image is opened.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub lookup: Routine,
    /// If this is given, a typed map can run the first half of a compact lookup inline.
    pub second_half: Option<SecondHalf>,
    pub contents: Contents,
    pub types: Types,
    pub signatures: Signatures,
    pub widths: Widths,
    pub case: Case,
    pub keys: usize,
    /// The size of the tags, if the table is keyless.
    pub tag_bits: Option<TagBits>,
    pub batching: Batching,
    pub utf8_check: Utf8Check,
}

impl Plan {
    /// The shards of a folder. One image by itself has none.
    #[inline(always)]
    pub fn shards(&self) -> &[Shard<'_>] {
        match &self.contents {
            Contents::File(_) | Contents::Subset(_) => &[],
            Contents::Folder(shards) => shards.as_slice(),
        }
    }

    /// The number and the image of the shard that `key` belongs in, or `None` if this is not a
    /// folder. `key_type` and `case` are the plan's own, which a caller may have as constants.
    #[inline(always)]
    pub fn route(&self, key: &[u8], key_type: Type, case: Case) -> Option<(usize, &Shard<'_>)> {
        let Contents::Folder(shards) = &self.contents else { return None };
        let shards = shards.as_slice();
        let number = shard::of(key, key_type, case, shards.len() as u32) as usize;
        Some((number, shards.get(number)?))
    }

    /// As [`route`](Self::route), for keys of any kind.
    #[inline]
    pub fn shard_of(&self, key: &[u8]) -> Option<(usize, &Shard<'_>)> {
        self.route(key, self.types.key, self.case)
    }

    /// The case folding, in a form that lets the optimiser remove all folding from a routine for
    /// [`EXACT`] keys.
    #[inline(always)]
    pub fn case_if<const FOLDS: bool>(&self) -> Case {
        match self.case {
            _ if !FOLDS => Case::Exact,
            Case::Unicode => Case::Unicode,
            _ => Case::Ascii,
        }
    }
}

/// Where the entries are.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "a `const` cannot box the header")]
pub(crate) enum Contents {
    /// In the image's own bytes, after this header. It comes from [`Header::parse`].
    File(Header),
    /// In other images. The image's own bytes are the folder's manifest.
    Folder(Lent<Shard<'static>>),
    /// In another image, of which only some keys count.
    Subset(Subset),
}

/// The keys of an embedded image that are left once `#[cfg]` has been applied. `lookup/subset.rs`
/// explains it.
#[derive(Clone, Copy)]
pub(crate) struct Subset {
    /// An ordered image that maps every key, under any condition, to its own position.
    pub all: &'static Opened<&'static [u8]>,
    /// For each key that is left, in order: its position in `all`, and whether its value is a new one.
    pub kept: &'static [(u32, bool)],
    /// For each key of `all` that is left: its index in `kept`, and the stored index of its value.
    pub slots: &'static [Option<(u32, [u8; 4])>],
}

impl Subset {
    /// Given the value of a key in the whole image, returns the key's position and value in the subset.
    #[inline]
    pub fn resolve(&self, stored: &[u8], types: Types) -> Option<(usize, &'static [u8])> {
        let (position, value) = self.slots.get(wire::u32_at(stored, 0)? as usize)?.as_ref()?;
        Some((*position as usize, if types.value == Type::Unit { &[] } else { value }))
    }

    /// Converts a record of the whole image into one of the subset.
    #[inline]
    pub fn narrow<'a>(&self, record: Record<'a>, types: Types) -> Option<Record<'a>> {
        Some(Record { value: self.resolve(record.value, types)?.1, ..record })
    }
}

/// How `get_many` works through its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Batching {
    /// One after another, because the table stays in the cache.
    Loop,
    /// Many at once, so that their cache misses overlap.
    Pipelined,
}

/// When the text in an image is checked to be UTF-8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Utf8Check {
    /// Each `str` is checked when it is returned.
    EachTime,
    /// `verify` has passed on bytes that cannot change, so every `str` is known to be UTF-8.
    AlreadyDone,
}
