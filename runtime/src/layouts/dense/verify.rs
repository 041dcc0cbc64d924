//! Verifying a dense image, and counting the keys of its buckets.
//!
//! The keys of a bucket are scattered over the cells of its part, so each part is read whole, with
//! a counter for each of its buckets. The counters are on the stack, because nothing may be allocated.

use fks_format::dense::{CellId, Class, ClassId, MAX_PART_BUCKETS, Span};
use fks_format::{Case, wire};

use super::classes::{Bucket, Cell, Classes};
use crate::error::Damage;
use crate::layouts::recount::{Recount, has_types, require, require_zeros};

/// A part with up to this many buckets is counted in an array of this many bytes. So only a large
/// table needs a large stack.
const FEW_BUCKETS: usize = 1 << 10;

/// Checks the structure of the image, and calls `on_bucket` with the number of keys in each bucket.
#[inline]
pub(crate) fn verify_structure(
    classes: Classes<'_>,
    on_bucket: &mut dyn FnMut(u32),
) -> Result<(), Damage> {
    let (bytes, header, layout) = (classes.bytes(), classes.header(), classes.layout());
    let mut checker =
        Checker { classes, on_bucket, recount: Recount::default(), heap_end: layout.heap_start() };
    let (mut next_bucket, mut end) = (0, layout.seeds_end());
    for id in classes.ids().map(ClassId) {
        let class = classes.class_to_visit(id)?;
        if class == Class::EMPTY {
            continue;
        }
        let is_next = u64::from(class.first_bucket) == next_bucket
            && class.start == Class::start_after(end, class.cell_len);
        next_bucket += u64::from(class.buckets);
        require(is_next && next_bucket <= header.buckets.into(), Damage::Class(id))?;
        let gap = wire::between(bytes, end, class.start).ok_or(Damage::Class(id))?;
        require_zeros(gap, end)?;
        end = class.end();
        checker.class(id, &class)?;
    }
    require(next_bucket == header.buckets.into(), Damage::Count("buckets"))?;
    require(end == layout.heap_start(), Damage::Count("cell bytes"))?;
    require(checker.heap_end == header.records_end(), Damage::Count("heap bytes"))?;
    checker.recount.agrees_with(header)
}

struct Checker<'a> {
    classes: Classes<'a>,
    on_bucket: &'a mut dyn FnMut(u32),
    recount: Recount,
    /// Where the next key of the overflow class must start. The keys are in the order of their cells.
    heap_end: u64,
}

impl Checker<'_> {
    #[inline]
    fn class(&mut self, id: ClassId, class: &Class) -> Result<(), Damage> {
        let (header, layout) = (self.classes.header(), self.classes.layout());
        let field_len = usize::from(class.cell_len - layout.margins().cell_len(0));
        let has_room = match header.types.key_width() {
            Some(width) => field_len == width,
            None if id == ClassId::OVERFLOW => field_len == Span::LEN,
            // A spelling can be longer than the folded key.
            None if header.case == Case::Unicode => field_len >= id.0.into(),
            None => field_len == id.0.into(),
        };
        require(has_room, Damage::Class(id))?;
        self.recount.cells(class.cells);
        (0..1 << class.part_bits).try_for_each(|part| {
            if class.buckets_in_part() as usize <= FEW_BUCKETS {
                self.part_with_counters::<FEW_BUCKETS>(id, class, part)
            } else {
                self.part_with_counters::<{ MAX_PART_BUCKETS as usize }>(id, class, part)
            }
        })
    }

    #[inline(never)]
    fn part_with_counters<const N: usize>(
        &mut self,
        id: ClassId,
        class: &Class,
        part: u32,
    ) -> Result<(), Damage> {
        self.part(id, class, part, &mut [0; N][..class.buckets_in_part() as usize])
    }

    /// Checks the cells of one `part`. `loads` has a zero for each of its buckets.
    #[inline]
    fn part(
        &mut self,
        id: ClassId,
        class: &Class,
        part: u32,
        loads: &mut [u8],
    ) -> Result<(), Damage> {
        let (cells, first_bucket) = (class.cells_in_part(), part * loads.len() as u32);
        for number in part * cells..(part + 1) * cells {
            let damage = Damage::Cell(CellId { class: id, cell: number });
            if let Some(bucket) = self.cell(id, class, number).ok_or(damage)? {
                let load =
                    loads.get_mut(bucket.wrapping_sub(first_bucket) as usize).ok_or(damage)?;
                *load = load.checked_add(1).ok_or(damage)?;
            }
        }
        for &load in &*loads {
            self.recount.bucket(load.into(), 0);
            (self.on_bucket)(load.into());
        }
        Ok(())
    }

    /// Checks one cell, and gives the bucket of its key, or `Some(None)` if it is vacant. It gives
    /// `None` if the cell is damaged.
    #[inline]
    fn cell(&mut self, id: ClassId, class: &Class, number: u32) -> Option<Option<u32>> {
        let classes = self.classes;
        let cell = if classes.is_overflow(id) {
            let Some(cell) = classes.occupant(id, class, number)? else { return Some(None) };
            let span = Span::read(cell.key_field).filter(|span| span.start == self.heap_end)?;
            self.heap_end += u64::from(span.len);
            cell
        } else {
            classes.cell(id, class, number)?
        };
        let home = classes.home_in(id, cell.record.key)?;
        if home.cell() != number {
            let is_copy = classes.cell(id, class, home.cell()) == Some(cell);
            return (is_copy && !classes.is_overflow(id)).then_some(None);
        }
        self.recount.record(cell.record);
        self.is_member(cell, home, CellId { class: id, cell: number })
            .then_some(Some(home.number_in_class()))
    }

    /// Whether the record in `cell` has the image's types, passes its filter, and is where its
    /// position leads.
    #[inline]
    fn is_member(&self, cell: Cell<'_>, home: Bucket<'_>, here: CellId) -> bool {
        let header = self.classes.header();
        let leads_here = |at| at < header.keys && self.classes.place_of(at) == Some(here);
        has_types(cell.record, header.types)
            && home.admits()
            && cell.position.is_none_or(leads_here)
    }
}
