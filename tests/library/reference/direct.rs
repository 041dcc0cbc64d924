//! The direct layout.

use super::{Load, Reader, number, scale};

/// A direct image, and where its sections start.
pub struct Cells<'a> {
    image: Reader<'a>,
    has_two_levels: bool,
    count: usize,
    key_len: usize,
    cell_len: usize,
    cells: usize,
    spellings: usize,
    positions: usize,
    heap: usize,
}

impl<'a> Cells<'a> {
    pub fn of(image: Reader<'a>) -> Self {
        let (m, n, [key, value]) =
            (image.keys() as usize, image.buckets() as usize, image.widths());
        let has_two_levels = n != 3 * m;
        let (count, cells) =
            if has_two_levels { (image.at(56, 8) as usize, 320 + 8 * n) } else { (n, 320) };
        let (key_len, cell_len) = (key.unwrap_or(20), key.unwrap_or(20) + value.unwrap_or(8));
        let spellings = cells + count * cell_len;
        let positions = spellings + if key.is_none() { 4 * (count + 1) } else { 0 };
        let heap = positions + if image.is_ordered() { 4 * (count + m) } else { 0 };
        Self { image, has_two_levels, count, key_len, cell_len, cells, spellings, positions, heap }
    }

    fn has_strings(&self) -> bool {
        self.image.widths()[0].is_none()
    }

    fn cell(&self, index: usize) -> &'a [u8] {
        &self.image.0[self.cells + index * self.cell_len..][..self.cell_len]
    }

    fn span(&self, field: &[u8]) -> &'a [u8] {
        &self.image.0[number(&field[..4]) as usize..][..number(&field[4..8]) as usize]
    }

    fn entry(&self, table: usize, index: usize) -> usize {
        self.image.at(table + 4 * index, 4) as usize
    }

    fn first_cell(&self, bucket: u64) -> usize {
        match self.has_two_levels {
            true if bucket == self.image.buckets() => self.count,
            true => (self.image.at(320 + 8 * bucket as usize, 8) >> 40) as usize,
            false => bucket as usize,
        }
    }

    /// The cell of `key`, and its value.
    pub fn find(&self, key: &[u8]) -> Option<(usize, &'a [u8])> {
        let hash = self.image.hash(key);
        let mut index = scale(hash, self.image.buckets());
        if self.has_two_levels {
            let word = self.image.at(320 + 8 * index as usize, 8);
            index = (word >> 40) + (hash.wrapping_mul(word) >> (word % 64));
        }
        let index = Some(index as usize).filter(|&index| index < self.count)?;
        let ((field, value), key) = (self.cell(index).split_at(self.key_len), self.image.fold(key));
        let holds_key = if !self.has_strings() {
            field == key
        } else if key.len() <= 16 {
            let [w0, w1, w2, w3] = self.image.words(&key);
            field.chunks(4).map(number).eq([w0, key.len() as u128, w1, w2, w3])
        } else {
            number(&field[4..8]) == key.len() as u128
                && number(&field[8..]) == hash.into()
                && self.span(field) == key
        };
        holds_key.then(|| {
            (index, if self.image.widths()[1].is_some() { value } else { self.span(value) })
        })
    }

    /// The key of a cell, as it was spelled.
    fn key(&self, index: usize) -> &'a [u8] {
        if self.has_strings() {
            &self.image.0[self.entry(self.spellings, index)..self.entry(self.spellings, index + 1)]
        } else {
            &self.cell(index)[..self.key_len]
        }
    }

    /// Visits every cell, and checks the vacant ones, the order, the heap and the key lengths.
    pub fn walk(&self) -> Vec<Load> {
        let (image, mut loads, mut lengths) = (self.image, Vec::new(), Vec::new());
        let value_in = |index| {
            self.find(self.key(index)).filter(|found| found.0 == index).map(|found| found.1)
        };
        let first_occupied = (0..self.count).find(|&index| value_in(index).is_some());
        let spelled =
            (0..self.count).filter(|_| self.has_strings()).flat_map(|index| self.key(index));
        let mut heap = Vec::from_iter(spelled.copied());
        for bucket in 0..image.buckets() {
            let owned = self.first_cell(bucket)..self.first_cell(bucket + 1);
            let mut load = Load {
                cells: if self.has_two_levels { owned.len() as u64 } else { 0 },
                ..Load::default()
            };
            for index in owned {
                let position = image.is_ordered().then(|| self.entry(self.positions, index));
                let Some(value) = value_in(index) else {
                    let filler = &[0xFF; 28][..self.cell_len];
                    assert_eq!(
                        self.cell(index),
                        if self.has_strings() {
                            filler
                        } else {
                            self.cell(first_occupied.unwrap())
                        }
                    );
                    assert!(position.is_none_or(|position| position == 0xFFFF_FFFF));
                    continue;
                };
                let (key, folded) = (self.key(index), image.fold(self.key(index)));
                assert_eq!(scale(image.hash(key), image.buckets()), bucket);
                assert!(position.is_none_or(|position| {
                    self.entry(self.positions, self.count + position) == index
                }));
                lengths.extend(self.has_strings().then_some(folded.len() as u64));
                if image.0[18] != 0 && folded.len() > 16 {
                    heap.extend(folded);
                }
                if image.widths()[1].is_none() {
                    heap.extend(value);
                }
                load.keys += 1;
                load.payload += (key.len() + value.len()) as u64;
            }
            loads.push(load);
        }
        assert!(heap == image.0[self.heap..image.body_end()]);
        let extremes = [lengths.iter().min(), lengths.iter().max()].map(|len| *len.unwrap_or(&0));
        assert_eq!(extremes, [image.at(160, 4), image.at(164, 4)]);
        loads
    }
}
