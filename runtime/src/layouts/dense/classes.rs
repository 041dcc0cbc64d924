//! Reading a dense image: the three steps of a lookup, and the cells of a class.
//!
//! The length of the image is checked once, against the header. The description of a class of
//! strings is read from the image and is not trusted, so its bucket and its cell are checked too.

#![allow(unsafe_code)]

use fks_format::dense::{
    CellId, Class, ClassId, Dense, Filter, Hashed, MIN_CLASSES, PADDING, Span,
};
use fks_format::query::Query;
use fks_format::region::Record;
use fks_format::{Body, Case, HEADER_LEN, Header, Probe, TAIL, Types, fold, wire};

use crate::error::Damage;
use crate::layouts::answer::{Answer, NeedsSlowPath, after_comparing};
use crate::layouts::prefetch::prefetch;
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// An image in the dense layout. It has at least as many bytes as its header says.
#[derive(Clone, Copy)]
pub(crate) struct Classes<'a> {
    bytes: &'a [u8],
    header: &'a Header,
    layout: &'a Dense,
}

/// Whether an image has one class of integers, or a class for each length of string. It is passed as an
/// argument so that a typed map can pass a constant, and it must agree with the image's key type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyKind {
    Integer,
    String,
}

impl KeyKind {
    #[inline(always)]
    pub const fn of(types: Types) -> Self {
        if types.key_width().is_some() { Self::Integer } else { Self::String }
    }
}

/// The bytes of a cell, and then whatever follows it in the image.
pub(crate) type Window = [u8; TAIL.len()];

/// The longest value that fits in a window together with any key. Only a record can be longer.
pub(crate) const LONGEST_VALUE: usize = 128;

/// The bucket that a hash has led to. Its filter and its seed have not been read yet.
#[derive(Clone, Copy)]
pub(crate) struct Bucket<'a> {
    classes: Classes<'a>,
    kind: KeyKind,
    class: Class,
    hash: u64,
    probe: Probe,
    /// Its number among the buckets of all classes. It is less than the number of those buckets, except
    /// that it is 0 in an image with none.
    number: u32,
}

impl<'a> Bucket<'a> {
    #[inline(always)]
    pub fn class(self) -> Class {
        self.class
    }

    /// The number of the bucket within its class.
    #[inline(always)]
    pub fn number_in_class(self) -> u32 {
        self.probe.bucket
    }

    /// Whether the bucket's filter lets the key pass.
    #[inline(always)]
    pub fn admits(self) -> bool {
        Filter(u64::from_le_bytes(*self.filter_and_seed().0)).admits(self.probe.fraction)
    }

    #[inline(always)]
    pub fn seed(self) -> u8 {
        self.filter_and_seed().1[0]
    }

    /// The number of the key's cell within its class.
    #[inline(always)]
    pub fn cell(self) -> u32 {
        self.class.cell(self.hash, self.probe.fraction, self.seed())
    }

    /// The bytes of the key's cell.
    #[inline(always)]
    pub fn window(self) -> Option<&'a Window> {
        self.window_of(self.cell())
    }

    /// The bytes of the key's cell if the filter admits the key, and otherwise those of the first cell
    /// of the class. It indexes an array, because the optimiser would turn any other form into a branch.
    #[inline(always)]
    pub fn window_or_first(self) -> Option<&'a Window> {
        self.window_of([0, self.cell()][self.admits() as usize])
    }

    /// `cell` must be the key's own cell, or 0.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn window_of(self, cell: u32) -> Option<&'a Window> {
        let address = self.class.address(cell);
        if matches!(self.kind, KeyKind::String) && address > self.classes.layout.heap_start() {
            return None;
        }
        // SAFETY: the heap starts where the class of integers ends, and any other address was checked.
        Some(unsafe { self.classes.before_heap(address) })
    }

    #[inline(always)]
    pub fn prefetch_filter(self) {
        prefetch(self.filter_and_seed().0, 0);
        prefetch(self.filter_and_seed().0, Filter::LEN as u64 - 1);
    }

    #[inline(always)]
    pub fn prefetch_seed(self) {
        prefetch(self.filter_and_seed().1, 0);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filter_and_seed(self) -> (&'a [u8; Filter::LEN], &'a [u8; 1]) {
        let (classes, number) = (self.classes, self.number as u64);
        let filter = classes.layout.filters_start() + number * Filter::STRIDE as u64;
        let seed = classes.layout.seeds_start() + number;
        // SAFETY: the filters and the seeds of all buckets come before the heap.
        unsafe { (classes.before_heap(filter), classes.before_heap(seed)) }
    }
}

/// Step 3: the value of the cell in `window`, if its key is `query`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn compare(window: &Window, query: impl Query, value_len: usize) -> Answer<&[u8]> {
    if value_len > LONGEST_VALUE {
        return Err(NeedsSlowPath);
    }
    let found = match window.split_at_checked(value_len) {
        Some((value, key)) if query.begins(key) => Some(value),
        _ => None,
    };
    after_comparing(query, found)
}

/// The contents of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cell<'a> {
    pub record: Record<'a>,
    /// The position of the record in the input, if the image is ordered.
    pub position: Option<u32>,
    /// The key field as it is stored, with any padding, or as a span.
    pub key_field: &'a [u8],
}

impl<'a> Classes<'a> {
    /// The image of `view`, if it is in this layout and has all its bytes.
    #[inline(always)]
    pub fn of(View { bytes, plan }: View<'a>) -> Option<Self> {
        match &plan.contents {
            Contents::File(header @ Header { body: Body::Dense(layout), .. })
                if bytes.len() as u64 >= header.file_bytes =>
            {
                Some(Self { bytes, header, layout })
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn header(self) -> &'a Header {
        self.header
    }

    #[inline(always)]
    pub fn layout(self) -> &'a Dense {
        self.layout
    }

    /// The width of the values.
    #[inline(always)]
    pub fn value_len(self) -> usize {
        self.layout.margins().value as usize
    }

    /// Step 1, for a key that has been loaded. Returns `None` if it needs Unicode's folding.
    #[inline(always)]
    pub fn hash_query(self, query: impl Query) -> Option<Hashed> {
        Hashed::of_query(query, &self.header.first_level)
    }

    /// Step 1, for any key.
    #[inline(always)]
    pub fn hash(self, key: &[u8], types: Types) -> Hashed {
        Hashed::new(key, types.key, self.header.case, &self.header.first_level)
    }

    /// Step 2: the bucket, which knows the cell. Returns `None` if the class is one of strings and
    /// has no keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bucket(self, kind: KeyKind, Hashed { class, hash }: Hashed) -> Option<Bucket<'a>> {
        let class = self.class(kind, class)?;
        let probe = class.probe(hash);
        let number = match kind {
            KeyKind::Integer => probe.bucket,
            KeyKind::String => class.first_bucket.wrapping_add(probe.bucket),
        };
        if matches!(kind, KeyKind::String) && number >= self.layout.buckets() {
            return None;
        }
        Some(Bucket { classes: self, kind, class, hash, probe, number })
    }

    /// The description of a class, unless the image describes no class with this `id`.
    #[inline(always)]
    pub fn class(self, kind: KeyKind, ClassId(id): ClassId) -> Option<Class> {
        debug_assert!(kind == KeyKind::of(self.header.types));
        match kind {
            KeyKind::Integer => Some(self.layout.integers()),
            KeyKind::String if id >= MIN_CLASSES && id >= self.layout.described() => None,
            // SAFETY: `kind` is that of the image, which therefore describes at least `MIN_CLASSES`
            // classes, and so this one. The descriptions are before the heap.
            KeyKind::String => Some(Class::from_bytes(unsafe {
                self.before_heap((HEADER_LEN + id as usize * Class::LEN) as u64)
            })),
        }
    }

    /// The `N` bytes at `offset`.
    ///
    /// # Safety
    ///
    /// `offset` must not be past the start of the heap.
    #[inline(always)]
    unsafe fn before_heap<const N: usize>(self, offset: u64) -> &'a [u8; N] {
        const { assert!(N <= TAIL.len()) };
        debug_assert!(offset + N as u64 <= self.bytes.len() as u64);
        // SAFETY: `Header::parse` saw that the length in the header has room for the tail after the
        // heap's start, and `of` saw that the bytes have that length. Bytes need no alignment.
        unsafe { &*self.bytes.as_ptr().add(offset as usize).cast() }
    }

    /// The three steps, for any key.
    #[inline]
    pub fn find(self, key: &[u8], types: Types) -> Option<Cell<'a>> {
        let cell = self.locate(KeyKind::of(types), self.hash(key, types))?;
        fold::same(cell.record.key, key, self.header.case).then_some(cell)
    }

    /// Step 2 in full: the contents of the cell, unless the bucket's filter rules the key out.
    #[inline]
    pub fn locate(self, kind: KeyKind, hashed: Hashed) -> Option<Cell<'a>> {
        match self.bucket(kind, hashed) {
            Some(bucket) if bucket.admits() => {
                self.cell(hashed.class, &bucket.class, bucket.cell())
            }
            _ => None,
        }
    }

    /// The bytes of the cell with this `number`.
    #[inline]
    pub fn cell_bytes(self, class: &Class, number: u32) -> Option<&'a [u8]> {
        let start = class.address(number);
        wire::between(self.bytes, start, start.checked_add(class.cell_len.into())?)
    }

    /// What the cell with this `number` holds. A vacant cell holds a copy of another cell, except in
    /// the overflow class, where it holds nothing.
    #[inline]
    pub fn cell(self, id: ClassId, class: &Class, number: u32) -> Option<Cell<'a>> {
        let (value, rest) = self.cell_bytes(class, number)?.split_at_checked(self.value_len())?;
        let (key_field, position) = match rest.split_last_chunk() {
            Some((field, position)) if self.header.ordered => {
                (field, Some(u32::from_le_bytes(*position)))
            }
            _ => (rest, None),
        };
        let mut key = key_field;
        if self.is_overflow(id) {
            key = Span::read(key_field)?.bytes(self.bytes)?;
        } else if self.header.case == Case::Unicode {
            while let [spelling @ .., PADDING] = key {
                key = spelling;
            }
        }
        Some(Cell { record: Record { key, value }, position, key_field })
    }

    #[inline]
    pub fn is_overflow(self, id: ClassId) -> bool {
        id == ClassId::OVERFLOW && KeyKind::of(self.header.types) == KeyKind::String
    }

    /// The numbers of all classes.
    #[inline]
    pub fn ids(self) -> core::ops::Range<u8> {
        match KeyKind::of(self.header.types) {
            KeyKind::Integer => 0..1,
            KeyKind::String => 0..self.layout.described(),
        }
    }

    /// The description of a class whose cells are to be visited. They must lie before the heap and
    /// have room for a key, which bounds the work on a damaged image.
    #[inline]
    pub fn class_to_visit(self, id: ClassId) -> Result<Class, Damage> {
        let is_possible = |class: &Class| {
            class.has_equal_parts()
                && class.cell_len > self.layout.margins().cell_len(0)
                && class.start <= class.end()
                && class.end() <= self.layout.heap_start()
        };
        let class = self.class(KeyKind::of(self.header.types), id);
        class.filter(|class| *class == Class::EMPTY || is_possible(class)).ok_or(Damage::Class(id))
    }

    /// The contents of a cell, or `Some(None)` if the cell is vacant. It gives `None` if the cell is
    /// damaged.
    #[inline]
    pub fn occupant(self, id: ClassId, class: &Class, number: u32) -> Option<Option<Cell<'a>>> {
        if self.is_overflow(id) {
            let is_vacant =
                self.cell_bytes(class, number)?.iter().all(|&byte| byte == Span::VACANT);
            return if is_vacant { Some(None) } else { self.cell(id, class, number).map(Some) };
        }
        let cell = self.cell(id, class, number)?;
        Some((self.home_in(id, cell.record.key)?.cell() == number).then_some(cell))
    }

    /// The bucket of `key`, if the key belongs in the class with this `id`.
    #[inline]
    pub fn home_in(self, id: ClassId, key: &[u8]) -> Option<Bucket<'a>> {
        let hashed = self.hash(key, self.header.types);
        self.bucket(KeyKind::of(self.header.types), hashed).filter(|_| hashed.class == id)
    }

    /// Where the record at an input position is, in an ordered image.
    #[inline]
    pub fn place_of(self, position: u32) -> Option<CellId> {
        CellId::read(self.bytes, self.header.records_end(), position)
    }

    /// The record at an input position, in an ordered image.
    #[inline]
    pub fn record_at(self, position: u32) -> Option<Record<'a>> {
        let CellId { class: id, cell } = self.place_of(position)?;
        let class = self.class(KeyKind::of(self.header.types), id)?;
        Some(self.cell(id, &class, cell)?.record)
    }
}
