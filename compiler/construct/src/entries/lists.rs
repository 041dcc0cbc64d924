//! Gathering the values of each key into a list. Equal keys have equal hashes, so all entries of a
//! key are in the same slice, and each slice can be handled by itself.

use std::collections::HashMap;

use fks_format::list::StartTable;
use fks_format::{Case, Type, fold};

use super::census::Census;
use super::collection::Entries;
use super::entry::{Entry, MAX_VALUE_BYTES};
use super::sizes::Sizes;
use crate::error::{BuildError, Result};
use crate::progress::Stage;

impl Entries<'_> {
    /// Merges all entries of each key into its first entry, whose value becomes a list of `element`s.
    /// It holds about `bytes` bytes of entries at a time.
    pub(crate) fn gather_lists(&mut self, element: Type, bytes: u64) -> Result<Census> {
        let (case, total) = (self.settings.case, self.sizes.entries);
        let (mut sizes, mut merged) = (Sizes::default(), vec![0; total.div_ceil(32) as usize]);
        let (mut lists, mut folded, mut value) = (HashMap::new(), Vec::new(), Vec::new());
        self.store.rewrite(bytes, |old, slice, new| {
            (self.monitor)(Stage::Deduplicating.at(*slice.hashes.start(), u64::MAX))?;
            old.for_each(slice, |entry| {
                let key = if case == Case::Exact {
                    entry.key
                } else {
                    folded.clear();
                    folded.extend(fold::bytes(entry.key, case));
                    &folded
                };
                let list = match lists.get_mut(key) {
                    Some(list) => {
                        merged[entry.index as usize / 32] |= 1 << (entry.index % 32);
                        list
                    }
                    None => lists.entry(key.to_vec()).or_insert(PendingList::starting_with(&entry)),
                };
                list.push(entry.value, element)
                    .ok_or_else(|| BuildError::ListTooLong(entry.key.into()))
            })?;
            lists.drain().try_for_each(
                |(_, PendingList { hash, index, key_len, bytes, starts })| {
                    let (key, elements) = bytes.split_at(key_len);
                    value.clear();
                    value.extend(StartTable(&starts).bytes());
                    value.extend_from_slice(elements);
                    sizes.count(key.len(), value.len());
                    new.push(&Entry { hash, index, tag: 0, key, value: &value })
                },
            )
        })?;
        Ok(Census::new(sizes, merged))
    }
}

/// The values of one key that have been seen so far.
struct PendingList {
    hash: u64,
    index: u32,
    key_len: usize,
    /// The key as it was first spelled, and then the elements.
    bytes: Vec<u8>,
    /// Where each element starts among them, unless their width is fixed.
    starts: Vec<u32>,
}

impl PendingList {
    fn starting_with(&Entry { hash, index, key, value, .. }: &Entry<'_>) -> Self {
        let mut bytes = Vec::with_capacity(key.len() + value.len());
        bytes.extend_from_slice(key);
        Self { hash, index, key_len: key.len(), bytes, starts: Vec::new() }
    }

    /// Appends a value. Returns `None` if the list would then be too long.
    fn push(&mut self, value: &[u8], element: Type) -> Option<()> {
        let start = self.bytes.len() - self.key_len;
        self.starts.extend(element.width().is_none().then_some(start as u32));
        let len = StartTable(&self.starts).size() + start + value.len();
        (len <= MAX_VALUE_BYTES).then(|| self.bytes.extend_from_slice(value))
    }
}
