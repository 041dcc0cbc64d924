//! The state of an opened image: its bytes, and the *plan* that opening made from its header.
//!
//! These types refer to one another, because a plan holds its lookup routine and a folder's plan
//! holds further images. So they are all defined here. Other files add the operations: `routine.rs`
//! makes a plan, and `image.rs` has the public methods of [`Image`].

use core::marker::PhantomData;
use core::ptr::NonNull;

use fks_format::{Case, Header, Types};

use crate::sections::Sections;

/// An image whose types are known only at run time. It is meant for tools that work on any image.
///
/// Keys and values are the bytes that are stored: text is UTF-8, and numbers are little-endian. `D`
/// is the type that holds the bytes of the image.
///
/// ```
/// # let bytes = fks_compiler::Table::from_entries([("zebra", 7_u16)]).to_bytes()?;
/// let image = fks::Image::from_bytes(bytes)?;
/// assert_eq!(image.value_type(), fks::Type::U16);
/// assert_eq!(image.get(b"zebra"), Some(&[7, 0][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Image<D = &'static [u8]> {
    pub(crate) data: D,
    pub(crate) plan: Plan,
}

impl<D: AsRef<[u8]>> Image<D> {
    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        View { bytes: self.data.as_ref(), plan: &self.plan }
    }
}

/// One image of a folder.
pub(crate) type Shard<'a> = Image<&'a [u8]>;

/// A lookup function, which takes a key as it is stored and returns its value. Opening an image
/// chooses the routine that suits its layout and its keys, so no lookup tests for a case that its
/// table does not have.
pub(crate) type Routine = for<'a> fn(&'a Plan, &'a [u8], &[u8]) -> Option<&'a [u8]>;

/// Returned by a fast lookup for a key that it leaves to slower and more general code.
pub(crate) struct NeedsSlowPath;

/// The result of a fast lookup: the value of the key, `None` if the key is absent, or no answer.
pub(crate) type Answer<'a> = Result<Option<&'a [u8]>, NeedsSlowPath>;

/// Everything that is worked out once, when an image is opened.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub lookup: Routine,
    pub contents: Contents,
    /// What a typed map can inline. Only a compact image has a shortcut and sections.
    pub shortcut: Shortcut,
    pub sections: Sections,
    pub types: Types,
    pub widths: Widths,
    pub case: Case,
    pub keys: usize,
    pub batching: Batching,
    pub utf8_check: Utf8Check,
}

/// Where the entries are.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "a `const` cannot box the header")]
pub(crate) enum Contents {
    /// In the image's own bytes, after this header.
    File(Header),
    /// In other images. The image's own bytes are the folder's manifest.
    Folder(Shards),
    /// In another image, of which only some keys count.
    Subset(Subset),
}

/// The keys of an embedded image that are left once `#[cfg]` has been applied. `subset.rs` explains it.
#[derive(Clone, Copy)]
pub(crate) struct Subset {
    /// An ordered image that maps every key, under any condition, to its own position.
    pub all: &'static Image,
    /// For each key that is left, in order: its position in `all`, and whether its value is a new one.
    pub kept: &'static [(u32, bool)],
    /// For each key of `all` that is left: its index in `kept`, and the stored index of its value.
    pub slots: &'static [Option<(u32, [u8; 4])>],
}

/// A pointer to the shards of a folder. Whatever holds the folder's bytes keeps the shards alive.
///
/// A reference is not possible, because the type of that holder is generic. Owning the shards is not
/// possible either, because a `Map` in a `const` cannot have a destructor.
#[derive(Clone, Copy)]
pub(crate) struct Shards(NonNull<[Shard<'static>]>);

#[allow(unsafe_code)]
// SAFETY: the pointer is used only as a `&[Shard]`, which is `Send`.
unsafe impl Send for Shards {}
#[allow(unsafe_code)]
// SAFETY: the pointer is used only as a `&[Shard]`, which is `Sync`.
unsafe impl Sync for Shards {}

#[allow(unsafe_code)]
impl Shards {
    /// # Safety
    ///
    /// The shards and their bytes must stay alive and unchanged while any copy of the result is used.
    #[inline]
    pub const unsafe fn new(shards: &[Shard<'static>]) -> Self {
        // SAFETY: a reference is never null.
        Self(unsafe { NonNull::new_unchecked(core::ptr::from_ref(shards).cast_mut()) })
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Shard<'_>] {
        // SAFETY: the caller of `new` guarantees that the shards outlive every use of `self`.
        unsafe { self.0.as_ref() }
    }
}

/// The part of a lookup that a typed map inlines, instead of calling the image's routine.
#[derive(Clone, Copy)]
pub(crate) enum Shortcut {
    None,
    /// For short strings in exact case, the map hashes the key and tests the filter. Most misses
    /// then make no call.
    Strings(SecondHalf),
    /// For integers in an image whose offsets count records, the map inlines the whole lookup.
    Records,
}

/// The rest of a lookup, given a key of 4 to 16 bytes that has passed its bucket's filter, and its hash.
pub(crate) type SecondHalf = for<'a> fn(CheckedView<'a>, &[u8], u64) -> Option<&'a [u8]>;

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
        Self { key: narrow(types.key_width()), value: narrow(types.value_width()) }
    }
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

    /// The case folding, in a form that lets the optimiser remove all folding when `FOLDS` is
    /// false.
    #[inline(always)]
    pub fn case_if<const FOLDS: bool>(&self) -> Case {
        match self.case {
            _ if !FOLDS => Case::Exact,
            Case::Unicode => Case::Unicode,
            _ => Case::Ascii,
        }
    }
}

/// An image's bytes and its plan. Every read is checked against the length of the bytes, so it is
/// safe even if the two do not belong together.
///
/// This type is `pub` only because the sealed trait `Decode` mentions it. No other crate can name
/// it.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) plan: &'a Plan,
}

impl<'a> View<'a> {
    /// Looks `key` up with the image's routine.
    #[inline(always)]
    pub(crate) fn get(self, key: &[u8]) -> Option<&'a [u8]> {
        (self.plan.lookup)(self.plan, self.bytes, key)
    }
}

/// A view whose bytes are known to be at least as long as the plan's [`Sections`] require. It does
/// not need to store their length, so it is passed in two registers instead of three.
#[derive(Clone, Copy)]
pub(crate) struct CheckedView<'a> {
    plan: &'a Plan,
    start: *const u8,
    bytes: PhantomData<&'a [u8]>,
}

impl<'a> CheckedView<'a> {
    /// Returns `None` if the image has no sections, or has too few bytes. Opening has checked the
    /// length already, but a holder's `as_ref` may return different bytes on each call.
    #[inline(always)]
    pub fn of(View { bytes, plan }: View<'a>) -> Option<Self> {
        let is_whole = bytes.len() as u64 >= plan.sections.len;
        if is_whole { Some(Self { plan, start: bytes.as_ptr(), bytes: PhantomData }) } else { None }
    }

    #[inline(always)]
    pub fn sections(self) -> &'a Sections {
        &self.plan.sections
    }

    /// The first byte of the image. At least `sections().len` bytes from there on can be read.
    #[inline(always)]
    pub fn start(self) -> *const u8 {
        self.start
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn view(self) -> View<'a> {
        // SAFETY: `of` was given a slice that starts here and is at least this long.
        let bytes =
            unsafe { core::slice::from_raw_parts(self.start, self.plan.sections.len as usize) };
        View { bytes, plan: self.plan }
    }
}
