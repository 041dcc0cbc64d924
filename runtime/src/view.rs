//! What every operation reads an image through: its bytes, and the plan made when it was opened.

use fks_format::{Case, Header, Types};

use crate::compact::{Sections, Shortcut};
use crate::shards::{Shard, Shards};

/// A lookup, from a key as it is stored to its value. Opening an image chooses the routine that
/// suits its layout and its keys, so no lookup tests for a case that its table does not have.
pub(crate) type Routine = for<'a> fn(&'a Plan, &'a [u8], &[u8]) -> Option<&'a [u8]>;

/// What a routine gives for a key that it leaves to slower and more general code.
pub(crate) struct NeedsSlowPath;

/// The value of a key, or `None` if the key is absent.
pub(crate) type Answer<'a> = Result<Option<&'a [u8]>, NeedsSlowPath>;

/// Everything that is worked out once, when an image is opened.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub lookup: Routine,
    pub contents: Contents,
    /// What a typed map can do in line, and the part of the header that it and the routine need.
    /// Only a compact image has these.
    pub shortcut: Shortcut,
    pub sections: Sections,
    pub types: Types,
    pub widths: Widths,
    pub case: Case,
    pub keys: usize,
    pub batching: Batching,
    pub text: Text,
}

/// Where the entries are.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "a `const` cannot box the header")]
pub(crate) enum Contents {
    /// In the image's own bytes, after this header.
    File(Header),
    /// In other images. The image's own bytes are the folder's manifest.
    Folder(Shards),
}

/// How `get_many` works through its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Batching {
    /// One after another, because the table stays in the cache.
    Loop,
    /// Many at once, so that their cache misses overlap.
    Conveyor,
}

/// What is known of an image's `str`s.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Text {
    Unchecked,
    /// `verify` passed on bytes that cannot change, so they are all UTF-8.
    Verified,
}

/// The sizes in bytes of the keys and of the values, where they are fixed.
#[derive(Clone, Copy)]
pub(crate) struct Widths {
    pub key: Option<u8>,
    pub value: Option<u8>,
}

impl Widths {
    pub const fn of(types: Types) -> Self {
        const fn narrow(width: Option<usize>) -> Option<u8> {
            if let Some(width) = width { Some(width as u8) } else { None }
        }
        Self { key: narrow(types.key.width()), value: narrow(types.value.width()) }
    }
}

impl Plan {
    /// The shards of a folder. One image by itself has none.
    #[inline(always)]
    pub fn shards(&self) -> &[Shard<'_>] {
        match &self.contents {
            Contents::File(_) => &[],
            Contents::Folder(shards) => shards.as_slice(),
        }
    }

    /// How keys are compared, in a form that tells the compiler whether there is any folding.
    #[inline(always)]
    pub fn case_if<const FOLDS: bool>(&self) -> Case {
        match self.case {
            _ if !FOLDS => Case::Exact,
            Case::Unicode => Case::Unicode,
            _ => Case::Ascii,
        }
    }
}

/// An image's bytes and plan. Nothing is read without a check against the length of the bytes, so the
/// two need not agree.
///
/// It is `pub` only to appear in a hidden method of `Value`. No other crate can name or get one.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) plan: &'a Plan,
}

impl<'a> View<'a> {
    /// The value of `key`.
    #[inline(always)]
    pub(crate) fn get(self, key: &[u8]) -> Option<&'a [u8]> {
        (self.plan.lookup)(self.plan, self.bytes, key)
    }
}

/// A source of an image's [`Types`]: a constant for a typed map, a field for an untyped image.
pub(crate) trait KnownTypes: Copy {
    fn get(self) -> Types;

    /// The value of `key`, by the fastest way that knowing the types allows.
    #[inline(always)]
    fn value_of<'a>(self, view: View<'a>, key: &[u8]) -> Option<&'a [u8]> {
        view.get(key)
    }
}

impl KnownTypes for Types {
    #[inline(always)]
    fn get(self) -> Types {
        self
    }
}
