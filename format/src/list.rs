//! The encoding of a value that is a list.
//!
//! Elements of fixed width are stored side by side. Other elements follow a table of their offsets
//! from the start of the list. Each offset takes one byte, unless the list starts with a zero byte,
//! in which case each takes four. The first element starts where the table ends, so the first
//! offset also gives the number of elements.

use crate::types::Type;
use crate::wire;

/// The first byte of a list whose starts take four bytes. No element starts at 0.
const WIDE: u8 = 0;

/// A list as it is stored.
#[derive(Clone, Copy, Debug)]
pub struct StoredList<'a> {
    bytes: &'a [u8],
    width: Option<usize>,
}

impl<'a> StoredList<'a> {
    /// The list in `bytes`, whose elements have this type.
    #[inline]
    pub fn new(bytes: &'a [u8], element: Type) -> Self {
        Self { bytes, width: element.width() }
    }

    /// The number of elements. Even in a damaged list it is at most the number of bytes.
    #[inline]
    pub fn count(self) -> usize {
        match self.width {
            Some(width) => self.bytes.len().checked_div(width).unwrap_or(0),
            None => {
                let table = self.start(0).unwrap_or(0).min(self.bytes.len());
                if self.is_wide() { table / 4 } else { table }
            }
        }
    }

    /// The element at `index`, unless there is none or the list is damaged.
    #[inline]
    pub fn get(self, index: usize) -> Option<&'a [u8]> {
        let last = self.count().checked_sub(1).filter(|&last| index <= last)?;
        self.bytes.get(match self.width {
            Some(width) => index * width..(index + 1) * width,
            None if index == last => self.start(index)?..self.bytes.len(),
            None => self.start(index)?..self.start(index + 1)?,
        })
    }

    /// The elements in order. Iteration stops at any damage, so the elements never overlap.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        (0..).map_while(move |index| self.get(index))
    }

    /// Whether the list has at least one element, and its table and elements fill its bytes
    /// exactly.
    pub fn is_valid(self) -> bool {
        let (count, len) = self.iter().fold((0, 0), |(n, len), one| (n + 1, len + one.len()));
        let table = if self.width.is_some() { 0 } else { table_len(count, self.is_wide()) };
        count > 0 && count == self.count() && table + len == self.bytes.len()
    }

    #[inline]
    fn is_wide(self) -> bool {
        self.bytes.first() == Some(&WIDE)
    }

    #[inline]
    fn start(self, index: usize) -> Option<usize> {
        if self.is_wide() {
            wire::u32_at(self.bytes, 1 + 4 * index as u64).map(|start| start as usize)
        } else {
            self.bytes.get(index).map(|&start| start.into())
        }
    }
}

/// The table of offsets for a list that is being written. The field holds the offset of each
/// element from the first element.
#[derive(Clone, Copy, Debug)]
pub struct StartTable<'a>(pub &'a [u32]);

impl StartTable<'_> {
    /// The length of the table in bytes.
    pub fn size(self) -> usize {
        table_len(self.0.len(), self.is_wide())
    }

    /// The bytes of the table. The whole list must be shorter than 4 GiB.
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        let (size, each) = (self.size() as u32, if self.is_wide() { 4 } else { 1 });
        let starts = self.0.iter().map(move |start| (size + start).to_le_bytes());
        let mark = self.is_wide().then_some(WIDE);
        mark.into_iter().chain(starts.flat_map(move |start| start.into_iter().take(each)))
    }

    fn is_wide(self) -> bool {
        self.0.last().is_some_and(|&last| self.0.len() + last as usize > u8::MAX.into())
    }
}

fn table_len(count: usize, is_wide: bool) -> usize {
    if is_wide { 1 + 4 * count } else { count }
}
