//! The sizes and places of everything in a dense image, which are chosen before any key is placed.

use fks_format::Types;
use fks_format::dense::{Class, ClassId, Dense, MIN_CLASSES, Margins, Span};

use crate::entries::{ClassSizes, Part};

/// The mean number of keys in a bucket is 5/2. The colliding pairs are then about 0.96 of their
/// limit, which allows a mean of up to 2.6.
const KEYS_IN_TWO_BUCKETS: u32 = 5;

/// Where the sections and the classes of a dense image are.
pub struct Outline {
    pub types: Types,
    pub layout: Dense,
    /// Each class, at the index of its number.
    pub classes: Vec<Class>,
    pub heap_bytes: u64,
}

impl Outline {
    /// The outline for classes with these `sizes`, whose keys have been divided into `parts`.
    pub fn new(types: Types, margins: Margins, sizes: &ClassSizes, parts: &[Part]) -> Self {
        let described = parts.last().map_or(0, |part| part.class.0 + 1).max(MIN_CLASSES);
        let (mut classes, mut buckets) = (vec![Class::EMPTY; described.into()], 0);
        for parts in parts.chunk_by(|one, next| one.class == next.class) {
            let (id, counts) = (parts[0].class, counts_for(parts));
            let key_len = match types.key_width() {
                None if id == ClassId::OVERFLOW => Span::LEN,
                _ => sizes.of(id).longest_spelling.max(id.0.into()),
            };
            classes[usize::from(id.0)] =
                Class { first_bucket: buckets, cell_len: margins.cell_len(key_len), ..counts };
            buckets += counts.buckets;
        }

        let described = if types.key_width().is_some() { 0 } else { described };
        let mut end = Dense::without_cells(margins, described, buckets).seeds_end();
        for class in classes.iter_mut().filter(|class| class.cells > 0) {
            class.start = Class::start_after(end, class.cell_len);
            end = class.end();
        }
        let layout = match (types.key_width(), classes.first().unwrap_or(&Class::EMPTY)) {
            (Some(key_len), only) => {
                Dense::of_integers(margins, key_len, buckets, only.cells, only.part_bits)
            }
            (None, _) => Dense::of_strings(margins, described, buckets, end)
                .expect("the cells follow the seeds"),
        };
        let mut outline = Self { types, layout, classes, heap_bytes: 0 };
        let last_in_heap = parts.iter().rfind(|part| outline.overflows(part));
        outline.heap_bytes = last_in_heap.map_or(0, |part| part.key_bytes.end);
        outline
    }

    pub fn class_of(&self, part: &Part) -> &Class {
        &self.classes[usize::from(part.class.0)]
    }

    /// Whether the keys of `part` are in the heap.
    pub fn overflows(&self, part: &Part) -> bool {
        part.class == ClassId::OVERFLOW && self.types.key_width().is_none()
    }
}

/// The numbers of buckets, cells and part bits for a class that has these `parts`.
pub fn counts_for(parts: &[Part]) -> Class {
    let (sizes, part_bits) =
        (parts.iter().map(|part| part.keys), parts.len().max(1).ilog2() as u16);
    let buckets_in_part =
        (2 * sizes.clone().sum::<u32>()).div_ceil(KEYS_IN_TWO_BUCKETS << part_bits);
    let cells = cells_for(sizes.max().unwrap_or(0)) << part_bits;
    Class { buckets: buckets_in_part << part_bits, cells, part_bits, ..Class::EMPTY }
}

/// The cells in each part of a class whose largest part has this many `keys`. One in a hundred is
/// spare, so that the last buckets still find room. Up to four keys need no spare cell.
fn cells_for(keys: u32) -> u32 {
    keys + (keys + 95) / 100
}
