//! The directory of the compact layout, which leads from a hash to a region. The length of the
//! image is checked once for all three of its arrays.

use fks_format::bucket::{BucketWord, Filter};
use fks_format::compact::{ANCHOR_LEN, Compact, GROUP, Offsets, StoredWord};
use fks_format::region::{Boundary, Slot};
use fks_format::{Body, Header, Probe};

use crate::layouts::prefetch::{prefetch, prefetch_around};
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// An image in the compact layout. It has at least as many bytes as its header says.
#[derive(Clone, Copy)]
pub(crate) struct Directory<'a> {
    bytes: &'a [u8],
    header: &'a Header,
    layout: &'a Compact,
}

impl<'a> Directory<'a> {
    /// The image of `view`, if it is in this layout and has all its bytes.
    #[inline(always)]
    pub fn of(View { bytes, plan }: View<'a>) -> Option<Self> {
        match &plan.contents {
            Contents::File(header @ Header { body: Body::Compact(layout), .. })
                if bytes.len() as u64 >= header.file_bytes =>
            {
                Some(Self { bytes, header, layout })
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn header(self) -> &'a Header {
        self.header
    }

    #[inline(always)]
    pub fn layout(self) -> &'a Compact {
        self.layout
    }

    /// The bucket that `hash` leads to.
    #[inline(always)]
    pub fn bucket_for(self, hash: u64) -> ProbedBucket<'a> {
        ProbedBucket { directory: self, probe: Probe::new(hash, self.layout.buckets()) }
    }

    /// The bucket of `probe`, if the image has it.
    #[inline(always)]
    pub fn bucket(self, probe: Probe) -> Option<ProbedBucket<'a>> {
        (probe.bucket < self.layout.buckets()).then_some(ProbedBucket { directory: self, probe })
    }
}

/// A bucket of a directory, and the fraction of the hash that led to it. The number of the bucket is
/// below the number of buckets, or is 0.
#[derive(Clone, Copy)]
pub(crate) struct ProbedBucket<'a> {
    directory: Directory<'a>,
    probe: Probe,
}

/// The entries that a bucket has in the directory.
#[derive(Clone, Copy)]
enum Entry {
    Filter,
    /// Its word. The offsets must be those of the layout.
    Word(Offsets),
    /// The anchor of its group, which the anchor of the next group follows.
    Anchor,
}

impl<'a> ProbedBucket<'a> {
    #[inline(always)]
    pub fn image(self) -> &'a [u8] {
        self.directory.bytes
    }

    #[inline(always)]
    pub fn filter(self) -> Filter {
        Filter(u16::from_le_bytes(*self.read(Entry::Filter)))
    }

    /// Whether the bucket's filter lets the key pass.
    #[inline(always)]
    pub fn admits(self) -> bool {
        self.filter().admits(self.probe.fraction)
    }

    /// The key's cell, unless the bucket is far or empty. `offsets` and `boundary` are the layout's
    /// own, which a caller may have as constants.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn near_slot(self, offsets: Offsets, boundary: Boundary) -> Option<Slot> {
        if offsets != self.directory.layout.offsets() {
            return None;
        }
        let BucketWord { shape, region } = self.near_word(offsets).ok()?;
        Some(Slot { region, cell: shape?.cell(self.probe.fraction), boundary })
    }

    /// The bucket's shape and region, whether it is near or far, unless it is empty.
    #[inline(always)]
    pub fn word(self) -> Option<BucketWord> {
        let Directory { bytes, layout, .. } = self.directory;
        match self.near_word(layout.offsets()) {
            Ok(word) => Some(word),
            // The word of an empty bucket would read as that of a far one.
            Err(_) if self.filter() == Filter::EMPTY => None,
            Err(index) => layout.far_word(bytes, self.probe.bucket / GROUP, index),
        }
    }

    /// The word of a near bucket, or else the index of the far word.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn near_word(self, offsets: Offsets) -> Result<BucketWord, u64> {
        let unit = match offsets {
            Offsets::Records => self.directory.layout.unit() as u64,
            Offsets::Two | Offsets::Four => 1,
        };
        let bits = u64::from_le_bytes(*self.read(Entry::Word(offsets)));
        match StoredWord::from_bits(bits, offsets) {
            StoredWord::Near { shape, offset } => {
                let region = self.anchors()[0].wrapping_add(offset * unit);
                Ok(BucketWord { shape: Some(shape), region })
            }
            StoredWord::Far { index } => Err(index),
        }
    }

    /// Prefetches the place where the region would be if all regions of its group had the same size.
    /// The anchors are few enough to stay in the cache, so this starts before the bucket's word has
    /// arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn prefetch_region(self, boundary: Boundary) {
        let [start, end] = self.anchors();
        let half_buckets = 2 * (self.probe.bucket % GROUP) as u64 + 1;
        let share = end.wrapping_sub(start).wrapping_mul(half_buckets) / (2 * GROUP) as u64;
        // The longer the records, the further a region may be from where it is expected.
        match boundary {
            Boundary::One => prefetch_around::<4>(self.image(), start.wrapping_add(share)),
            _ => prefetch_around::<7>(self.image(), start.wrapping_add(share)),
        }
    }

    /// Prefetches what [`admits`](Self::admits) reads.
    #[inline(always)]
    pub fn prefetch_filter(self) {
        prefetch(self.image(), self.address(Entry::Filter));
    }

    /// Prefetches what [`word`](Self::word) reads.
    #[inline(always)]
    pub fn prefetch_word(self) {
        prefetch(self.image(), self.address(Entry::Word(self.directory.layout.offsets())));
        prefetch(self.image(), self.address(Entry::Anchor));
    }

    /// Where the regions of the bucket's group start and end.
    #[inline(always)]
    fn anchors(self) -> [u64; 2] {
        let both = u128::from_le_bytes(*self.read::<{ 2 * ANCHOR_LEN as usize }>(Entry::Anchor));
        [both as u64, (both >> 64) as u64]
    }

    #[inline(always)]
    fn address(self, entry: Entry) -> u64 {
        let (layout, bucket) = (self.directory.layout, self.probe.bucket);
        match entry {
            Entry::Filter => Compact::filter_address(bucket),
            Entry::Word(offsets) => layout.word_address(bucket, offsets),
            Entry::Anchor => layout.anchor_address(bucket / GROUP),
        }
    }

    /// The `N` bytes from the start of an `entry`.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn read<const N: usize>(self, entry: Entry) -> &'a [u8; N] {
        const { assert!(N <= fks_format::TAIL.len()) };
        debug_assert!(self.address(entry) <= self.directory.layout.groups_start());
        // SAFETY: each entry of this bucket starts within the directory. `Header::parse` saw that
        // the length in the header has room for the tail after the directory, and `Directory::of`
        // saw that the bytes have that length. Bytes need no alignment.
        unsafe { &*self.image().as_ptr().add(self.address(entry) as usize).cast() }
    }
}
