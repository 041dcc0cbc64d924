//! Totals over the entries, which decide the layout of an image before any key is placed.

/// The number and the sizes of some entries. A *record* is a key together with its value.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub entries: u32,
    pub payload_bytes: u64,
    pub has_empty_key: bool,
    /// How many records would fill over an eighth of a region that has one-byte boundaries.
    pub long_records: u32,
    /// How many would fill over an eighth of a region that has two-byte boundaries.
    pub very_long_records: u32,
    /// How many records are longer than a kilobyte. A group of those can outgrow two-byte offsets.
    pub kilobyte_records: u32,
}

impl Sizes {
    pub const KILOBYTE: u64 = 1 << 10;

    /// Whether this many `records` are so few that the layout need not be widened for them.
    pub fn are_few(&self, records: u32) -> bool {
        records <= self.entries / 64
    }

    #[inline]
    pub fn count(&mut self, key_len: usize, value_len: usize) {
        let len = key_len as u64 + value_len as u64;
        self.merge(Self {
            entries: 1,
            payload_bytes: len,
            has_empty_key: key_len == 0,
            long_records: (len > (1 << 8) / 8) as u32,
            very_long_records: (len > (1 << 16) / 8) as u32,
            kilobyte_records: (len > Self::KILOBYTE) as u32,
        });
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.entries += other.entries;
        self.payload_bytes += other.payload_bytes;
        self.has_empty_key |= other.has_empty_key;
        self.long_records += other.long_records;
        self.very_long_records += other.very_long_records;
        self.kilobyte_records += other.kilobyte_records;
    }
}
