//! Gathering each key's values into a list. Equal keys share a hash, so they meet in one slice.

use std::collections::HashMap;

use fks_format::list::Starts;
use fks_format::{Case, Type, fold};

use super::{Entries, Entry, Origin, Sizes};
use crate::limits::Length;
use crate::text::{Size, shown};
use crate::{Error, ErrorKind, Progress, Result};

impl Entries<'_> {
    /// Makes the first entry of each key the only one, with all the key's values, which are of type
    /// `element`. It works on about `bytes` bytes at a time.
    ///
    /// Gives the new sizes, and a bit for the serial number of each entry that is gone.
    pub fn gather(&mut self, element: Type, bytes: u64) -> Result<(Sizes, Vec<u32>)> {
        let Self { key_type, case, sizes: Sizes { entries: total, .. }, .. } = *self;
        let (mut sizes, mut gone) = (Sizes::default(), vec![0; total.div_ceil(32) as usize]);
        let (mut lists, mut folded, mut value) = (HashMap::new(), Vec::new(), Vec::new());
        self.store.rewrite(bytes, |old, slice, new| {
            (self.progress)(Progress::Deduplicating(
                *slice.hashes.start() as f64 / u64::MAX as f64,
            ))?;
            old.entries(slice, |entry| {
                let key = if case == Case::Exact {
                    entry.key
                } else {
                    folded.clear();
                    folded.extend(fold::bytes(entry.key, case));
                    &folded
                };
                let list = match lists.get_mut(key) {
                    Some(list) => {
                        gone[entry.serial as usize / 32] |= 1 << (entry.serial % 32);
                        list
                    }
                    None => lists.entry(key.to_vec()).or_insert(List::starting_with(&entry)),
                };
                list.push(entry.value, element).ok_or_else(|| too_long(entry.key, key_type))
            })?;
            lists.drain().try_for_each(|(_, List { hash, serial, key_len, bytes, starts })| {
                let (key, elements) = bytes.split_at(key_len);
                value.clear();
                value.extend(Starts(&starts).bytes());
                value.extend_from_slice(elements);
                sizes.count(key.len(), value.len());
                new.push(&Entry { hash, serial, origin: Origin::default(), key, value: &value })
            })
        })?;
        Ok((sizes, gone))
    }
}

/// One key's values so far.
struct List {
    hash: u64,
    serial: u32,
    key_len: usize,
    /// The key as it was first spelled, and then the elements.
    bytes: Vec<u8>,
    /// Where each element starts among them, unless their width is fixed.
    starts: Vec<u32>,
}

impl List {
    fn starting_with(&Entry { hash, serial, key, value, .. }: &Entry<'_>) -> Self {
        let mut bytes = Vec::with_capacity(key.len() + value.len());
        bytes.extend_from_slice(key);
        Self { hash, serial, key_len: key.len(), bytes, starts: Vec::new() }
    }

    /// `None` if that makes the list longer than a value can be.
    fn push(&mut self, value: &[u8], element: Type) -> Option<()> {
        let start = self.bytes.len() - self.key_len;
        self.starts.extend(element.width().is_none().then_some(start as u32));
        let len = Starts(&self.starts).size() + start + value.len();
        (len <= Length::Value.limit()).then(|| self.bytes.extend_from_slice(value))
    }
}

fn too_long(key: &[u8], key_type: Type) -> Error {
    let (key, limit) = (shown(key, key_type), Size(Length::Value.limit() as u64));
    Error::new(
        ErrorKind::Limit,
        format!("the list of the key {key} is longer than the limit of {limit}"),
        "share its values among several keys, or choose a smaller --value-type",
    )
}
