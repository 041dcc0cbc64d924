//! The rows that wait to be looked up together, and their keys.

use std::ops::Range;

use fks_input::Row;
use fks_input::query::join_key;
use fks_options::{ItemType, Parts};

use super::field::InsertionPoint;

/// Rows are looked up together once this many bytes of them are waiting.
const FULL_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct RowBatch {
    /// The text of each row, followed by its keys in their stored form.
    bytes: Vec<u8>,
    rows: Vec<PendingRow>,
    keys: Vec<Range<usize>>,
    scratch: Parts,
}

pub struct PendingRow {
    written: Range<usize>,
    /// How many keys it has.
    pub keys: usize,
    pub insertion: InsertionPoint,
    pub line: u64,
}

impl RowBatch {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.bytes.len() >= FULL_BYTES
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.rows.clear();
        self.keys.clear();
    }

    #[inline]
    pub fn push_row(&mut self, row: &Row<'_>, insertion: InsertionPoint) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(row.written());
        let written = start..self.bytes.len();
        self.rows.push(PendingRow { written, keys: 0, insertion, line: row.line() });
    }

    /// Gives the latest row another `key`, which is in its stored form.
    #[inline]
    pub fn push_key(&mut self, key: &[u8]) {
        self.bytes.extend_from_slice(key);
        self.end_key(self.bytes.len() - key.len());
    }

    /// Gives the latest row the key of the type `own` whose fields have these `texts`. Returns false
    /// if they spell none. The row then gets the empty key, which no such image has.
    #[inline]
    pub fn push_fields(&mut self, texts: &Parts, own: &ItemType) -> bool {
        let start = self.bytes.len();
        let is_valid = join_key(texts, own, &mut self.scratch, &mut self.bytes);
        self.end_key(start);
        is_valid
    }

    #[inline]
    fn end_key(&mut self, start: usize) {
        self.keys.push(start..self.bytes.len());
        self.rows.last_mut().into_iter().for_each(|row| row.keys += 1);
    }

    /// Each row with its text.
    pub fn rows(&self) -> impl Iterator<Item = (&PendingRow, &[u8])> {
        self.rows.iter().map(|row| (row, &self.bytes[row.written.clone()]))
    }

    /// The keys of all rows, in order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.keys.iter().map(|key| &self.bytes[key.clone()])
    }

    #[inline]
    pub fn key(&self, index: usize) -> &[u8] {
        &self.bytes[self.keys[index].clone()]
    }
}
