//! The checks that verifying shares among all layouts: that each record has the right types, and
//! that the counts in the header are true.

use fks_format::bounds::Tally;
use fks_format::fields::scalar;
use fks_format::list::StoredList;
use fks_format::region::Record;
use fks_format::{Header, Types};

use crate::error::Damage;
use crate::opened::text::is_utf8;

/// What a header claims, counted again from the image's bytes.
#[derive(Default)]
pub(crate) struct Recount {
    keys: u64,
    payload_bytes: u64,
    has_empty_key: bool,
    tally: Tally,
}

impl Recount {
    #[inline]
    pub fn record(&mut self, record: Record<'_>) {
        self.keys += 1;
        self.payload_bytes = self.payload_bytes.saturating_add(record.size());
        self.has_empty_key |= record.key.is_empty();
    }

    #[inline]
    pub fn bucket(&mut self, keys: u32, cells: u32) {
        self.tally.count(keys, cells);
    }

    /// Counts cells that no single bucket owns.
    #[inline]
    pub fn cells(&mut self, cells: u32) {
        self.tally.count(0, cells);
    }

    #[inline]
    pub fn agrees_with(&self, header: &Header) -> Result<(), Damage> {
        require(self.keys == header.keys.into(), Damage::Count("keys"))?;
        require(self.payload_bytes == header.payload_bytes, Damage::Count("payload bytes"))?;
        require(self.has_empty_key == header.has_empty_key, Damage::Count("empty keys"))?;
        // Opening has checked the header's tally against the bounds.
        require(self.tally == header.tally, Damage::Count("colliding pairs and cells"))
    }
}

/// Whether the key and the value of `record` are of these `types`.
#[inline]
pub(crate) fn has_types(record: Record<'_>, types: Types) -> bool {
    scalar::is_valid(types.key, record.key, is_utf8) && has_value_type(record.value, types)
}

/// Whether `value` is of the type that the values have among these `types`.
#[inline]
pub(crate) fn has_value_type(value: &[u8], types: Types) -> bool {
    let is = |expected, bytes| scalar::is_valid(expected, bytes, is_utf8);
    let is_list = |element| {
        let list = StoredList::new(value, element);
        list.is_valid() && list.iter().all(|one| is(element, one))
    };
    is(types.value, value) && types.element.is_none_or(is_list)
}

#[inline]
pub(crate) fn require(condition: bool, otherwise: Damage) -> Result<(), Damage> {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// Checks that `padding`, which starts at this `offset` in the image, has only zeros.
#[inline]
pub(crate) fn require_zeros(padding: &[u8], offset: u64) -> Result<(), Damage> {
    require(padding.iter().all(|&byte| byte == 0), Damage::Padding { offset })
}
