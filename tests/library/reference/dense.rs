//! The dense layout.

use super::{Load, Reader, number, scale, split_mix};

/// One class, and where its sections are.
struct Class<'a> {
    image: Reader<'a>,
    id: usize,
    first_bucket: usize,
    buckets: u64,
    cells: u64,
    cell_len: usize,
    part_bits: u64,
    start: usize,
}

/// The width of every value, unless they vary.
pub fn fixed_value_len(image: Reader<'_>) -> Option<usize> {
    image.widths()[1].or(match image.0[17] {
        17 | 18 => Some(16),
        20 => Some(image.at(172, 2) as usize).filter(|&len| len > 0),
        _ => None,
    })
}

fn value_len(image: Reader<'_>) -> usize {
    fixed_value_len(image).unwrap()
}

fn position_len(image: Reader<'_>) -> usize {
    if image.is_ordered() { 4 } else { 0 }
}

fn filters_start(image: Reader<'_>) -> usize {
    320 + 24 * usize::from(image.0[21])
}

pub fn seeds_start(image: Reader<'_>) -> usize {
    filters_start(image) + 2 * image.buckets() as usize + 6
}

fn seeds_end(image: Reader<'_>) -> usize {
    seeds_start(image) + image.buckets() as usize
}

fn mask(fraction: u64) -> u64 {
    let z = split_mix(fraction >> 55);
    (0..4).map(|i| 1 << (16 * i + (z >> (4 * i)) % 16)).sum()
}

pub fn aligned(offset: usize, cell_len: usize) -> usize {
    let power = [64, 32, 16, 8, 4, 2, 1].into_iter().find(|power| cell_len % power == 0);
    offset.next_multiple_of(power.unwrap())
}

/// The class with this number, unless it has no keys.
fn class(image: Reader<'_>, id: usize) -> Option<Class<'_>> {
    if let Some(key_len) = image.widths()[0] {
        let cell_len = value_len(image) + key_len + position_len(image);
        return (id == 0 && image.keys() > 0).then(|| Class {
            image,
            id,
            first_bucket: 0,
            buckets: image.buckets(),
            cells: image.at(56, 8),
            cell_len,
            part_bits: image.at(20, 1),
            start: aligned(seeds_end(image), cell_len),
        });
    }
    let field = |offset, len| image.at(320 + 24 * id + offset, len);
    (id < image.0[21].into() && field(0, 4) != 0xFFFF_FFFF).then(|| Class {
        image,
        id,
        first_bucket: field(0, 4) as usize,
        buckets: field(4, 4),
        cells: field(8, 4),
        cell_len: field(12, 2) as usize,
        part_bits: field(14, 2),
        start: field(16, 8) as usize,
    })
}

fn classes(image: Reader<'_>) -> impl Iterator<Item = Class<'_>> {
    (0..=128).filter_map(move |id| class(image, id))
}

fn class_number(image: Reader<'_>, key: &[u8]) -> usize {
    match image.fold(key).len() {
        len @ ..=128 if image.widths()[0].is_none() => len,
        _ => 0,
    }
}

impl<'a> Class<'a> {
    fn overflows(&self) -> bool {
        self.id == 0 && self.image.widths()[0].is_none()
    }

    fn filter(&self, bucket: usize) -> u64 {
        self.image.at(filters_start(self.image) + 2 * bucket, 8)
    }

    /// The bucket of `key` among all buckets, its mask, and its cell.
    fn place(&self, key: &[u8]) -> (usize, u64, usize) {
        let hash = self.image.hash(key);
        let bucket = self.first_bucket + scale(hash, self.buckets) as usize;
        let fraction = hash.wrapping_mul(self.buckets);
        let seed = self.image.at(seeds_start(self.image) + bucket, 1);
        let spread = fraction.wrapping_mul(0x61C8_8647 + seed) >> self.part_bits;
        (bucket, mask(fraction), scale(hash ^ spread, self.cells) as usize)
    }

    fn cell(&self, index: usize) -> &'a [u8] {
        &self.image.0[self.start + index * self.cell_len..][..self.cell_len]
    }

    /// The key and the value in a cell, unless it is a vacant one of the overflow class.
    fn record(&self, index: usize) -> Option<(&'a [u8], &'a [u8])> {
        let (value, rest) = self.cell(index).split_at(value_len(self.image));
        let field = &rest[..rest.len() - position_len(self.image)];
        let key = match self.image.0[18] {
            _ if self.overflows() && self.cell(index).iter().all(|&byte| byte == 0xFF) => {
                return None;
            }
            _ if self.overflows() => {
                &self.image.0[number(&field[..8]) as usize..][..number(&field[8..]) as usize]
            }
            2 => &field[..=field.iter().rposition(|&byte| byte != 0xFF).unwrap()],
            _ => field,
        };
        Some((key, value))
    }
}

pub fn get<'a>(image: Reader<'a>, key: &[u8]) -> Option<&'a [u8]> {
    let class = class(image, class_number(image, key))?;
    let (bucket, mask, cell) = class.place(key);
    let (stored, value) = class.record(cell).filter(|_| class.filter(bucket) & mask == 0)?;
    (image.fold(stored) == image.fold(key)).then_some(value)
}

pub fn cells(image: Reader<'_>) -> u64 {
    classes(image).map(|class| class.cells).sum()
}

/// Visits every cell, and checks the classes, the filters, the vacant cells, the heap and the order.
pub fn walk(image: Reader<'_>) -> Vec<Load> {
    let mut loads = Vec::from_iter((0..image.buckets()).map(|_| Load::default()));
    let order = image.body_end() - if image.is_ordered() { 5 * image.keys() as usize } else { 0 };
    let (mut next_bucket, mut end, mut heap) = (0, seeds_end(image), Vec::<&u8>::new());
    let mut filters = vec![0xFF; 2 * loads.len() + 6];
    for class in classes(image) {
        assert_eq!((class.first_bucket, class.start), (next_bucket, aligned(end, class.cell_len)));
        assert!(image.0[end..class.start].iter().all(|&byte| byte == 0));
        let parts = 1 << class.part_bits;
        assert!(
            class.buckets % parts == 0
                && class.cells % parts == 0
                && class.buckets / parts <= 1 << 16
        );
        let mut longest = class.id;
        for index in 0..class.cells as usize {
            let Some((key, value)) = class.record(index) else { continue };
            let (bucket, mask, home) = class.place(key);
            assert_eq!(class_number(image, key), class.id);
            if home != index {
                assert!(!class.overflows() && class.cell(index) == class.cell(home));
                continue;
            }
            if image.is_ordered() {
                let entry = order + 5 * number(&class.cell(index)[class.cell_len - 4..]) as usize;
                assert_eq!(
                    [image.at(entry, 1), image.at(entry + 1, 4)],
                    [class.id as u64, index as u64]
                );
            }
            heap.extend(key.iter().filter(|_| class.overflows()));
            longest = longest.max(key.len());
            (0..8).for_each(|i| filters[2 * bucket + i] &= !mask.to_le_bytes()[i]);
            loads[bucket].keys += 1;
            loads[bucket].payload += (key.len() + value.len()) as u64;
        }
        let field_len = if class.overflows() { 12 } else { longest };
        assert_eq!(class.cell_len, value_len(image) + field_len + position_len(image));
        next_bucket += class.buckets as usize;
        end = class.start + class.cells as usize * class.cell_len;
    }
    assert_eq!((next_bucket, end), (loads.len(), image.at(160, 8) as usize));
    assert!(filters == image.0[filters_start(image)..seeds_start(image)]);
    assert!(image.0[end..order].iter().eq(heap));
    loads
}
