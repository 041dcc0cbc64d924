//! The offsets that a fast lookup in a compact image needs, checked once when the image is opened.

use fks_format::compact::Offsets;
use fks_format::{Body, Family, FirstLevel, Header, TAIL};

/// Everything that a fast lookup needs from the header of a compact image, stored together. The
/// unchecked reads in `compact/directory.rs` rely on the checks in [`of`](Self::of).
#[derive(Clone, Copy)]
pub(crate) struct Sections {
    pub first_level: FirstLevel,
    pub buckets: u32,
    pub words_start: u64,
    pub anchors_start: u64,
    /// The last offset at which a *window* can start. A window is as many bytes as the tail has.
    /// The whole directory comes before this offset.
    pub last_window: u64,
    /// Where that window ends, which is the length of the image.
    pub len: u64,
    /// The width of the values, or 0 if it varies.
    pub value_len: u8,
}

impl Sections {
    /// The sections of an image that has no fast compact lookup. No slice is long enough to match
    /// them.
    pub const NONE: Self = Self {
        first_level: FirstLevel::UNUSED,
        buckets: 0,
        words_start: 0,
        anchors_start: 0,
        last_window: 0,
        len: u64::MAX,
        value_len: 0,
    };

    /// The sections of an image, if it is compact and has the usual hash function and offsets.
    #[inline]
    pub const fn of(header: &Header) -> Option<Self> {
        let (Body::Compact(layout), first_level) = (&header.body, header.first_level) else {
            return None;
        };
        if header.keys == 0
            || matches!(first_level.family, Family::Polynomial)
            || matches!(layout.offsets(), Offsets::Four)
        {
            return None;
        }
        let (buckets, words_start, len) =
            (layout.buckets(), layout.words_start(), header.file_bytes);
        let last_window = len.saturating_sub(TAIL.len() as u64);
        // A word is always loaded as three bytes. Every image that fks writes has room for that,
        // even if its own words are shorter.
        let long_words_end = words_start + buckets as u64 * Offsets::Two.word_len();
        if last_window < layout.groups_start() || last_window < long_words_end {
            return None;
        }
        let value_len = if let Some(width) = header.types.value_width() { width as u8 } else { 0 };
        Some(Self {
            first_level,
            buckets,
            words_start,
            anchors_start: layout.anchor_address(0),
            last_window,
            len,
            value_len,
        })
    }
}
