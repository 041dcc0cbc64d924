//! Verifying a keyless image. Without the keys, only the checksum vouches for the seeds and the tags.

use fks_format::keyless::Values;
use fks_format::wire;

use super::tags::Tags;
use crate::error::Damage;
use crate::layouts::recount::{has_value_type, require, require_zeros};

/// Checks that every cell has a value of the right type, and that the values fill the heap.
#[inline]
pub(crate) fn verify_structure(tags: Tags<'_>) -> Result<(), Damage> {
    let Tags { bytes, header, layout } = tags;
    let (cells, offset) = (layout.class.cells, layout.seeds_end());
    let padding = wire::between(bytes, offset, layout.class.start).unwrap_or_default();
    require_zeros(padding, offset)?;
    let heap = match layout.values {
        Values::InHeap(_) if cells > 0 => tags.in_heap(0).zip(tags.in_heap(cells)),
        Values::InHeap(_) | Values::InCells(_) => Some((layout.heap_start, layout.heap_start)),
    };
    require(heap == Some((layout.heap_start, header.records_end())), Damage::Count("heap bytes"))?;
    let is_valid =
        |&cell: &u32| tags.value(cell).is_some_and(|own| has_value_type(own, header.types));
    (0..cells).find(|cell| !is_valid(cell)).map_or(Ok(()), |cell| Err(Damage::Value { cell }))
}
