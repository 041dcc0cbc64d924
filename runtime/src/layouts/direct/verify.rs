//! Verifying a direct image: every byte must be what the compiler writes for its entries.

use fks_format::direct::{KeyField, KeyLengths, Levels, Span};
use fks_format::hash::scale;
use fks_format::query::Words;
use fks_format::region::Record;
use fks_format::{Case, bounds, fold, order, wire};

use super::cells::{Cell, Cells};
use crate::error::Damage;
use crate::layouts::recount::{Recount, has_types, require};

#[inline]
pub(crate) fn verify_structure(cells: Cells<'_>) -> Result<(), Damage> {
    let Cells { header, layout, .. } = cells;
    let (has_strings, heap_damage) =
        (header.types.key_width().is_none(), Damage::Count("heap bytes"));
    let mut check = CellChecker { cells, heap_end: layout.heap_start.into(), key_lengths: None };
    if has_strings {
        let boundary = |number| cells.index(layout.spellings_start, number);
        require(boundary(0) == Some(layout.heap_start), heap_damage)?;
        check.heap_end = boundary(layout.cells).ok_or(heap_damage)?.into();
    }
    let mut recount = Recount::default();
    for bucket in 0..header.buckets {
        let (owned, mut keys) = (cells.owned_by(bucket)?, 0);
        require(bucket > 0 || owned.start == 0, Damage::Word { bucket })?;
        for number in owned.clone() {
            let damage = Damage::Record { bucket, cell: number };
            let cell = layout.cell(cells.bytes, number.into()).ok_or(damage)?;
            let Some(record) = cells.occupant(number).ok_or(damage)? else {
                check.vacancy(bucket, number, cell)?;
                continue;
            };
            check.member(bucket, number, cell, record)?;
            recount.record(record);
            keys += 1;
        }
        // With one level the bucket is the cell, and there is no second-level table to count.
        let table_cells = if layout.levels == Levels::Two { owned.len() as u32 } else { 0 };
        require(u64::from(table_cells) <= bounds::table_limit(keys), Damage::Word { bucket })?;
        recount.bucket(keys, table_cells);
    }
    require(check.heap_end == header.records_end(), heap_damage)?;
    let key_lengths = check.key_lengths.unwrap_or_default();
    require(key_lengths == layout.key_lengths, Damage::Count("key lengths"))?;
    recount.agrees_with(header)
}

struct CellChecker<'a> {
    cells: Cells<'a>,
    /// Where the next folded key or value must start. They follow the spellings, in cell order.
    heap_end: u64,
    key_lengths: Option<KeyLengths>,
}

impl CellChecker<'_> {
    /// Checks that a record has the image's types, and that its key and its position lead to it.
    #[inline]
    fn member(
        &mut self,
        bucket: u32,
        number: u32,
        cell: &Cell,
        record: Record<'_>,
    ) -> Result<(), Damage> {
        let (cells, header) = (self.cells, self.cells.header);
        let hash = cells.hash(record.key, header.types);
        let leads_here = scale(hash, header.buckets) == bucket
            && cells.number_for(hash, cells.layout.levels) == Some(number.into());
        let key_len = match header.types.key_width() {
            Some(width) => Some(width),
            None => self.key_field(number, cell, record.key, hash).map(|()| KeyField::LEN),
        };
        let key_len = key_len.filter(|_| leads_here).ok_or(Damage::Key { bucket, cell: number })?;
        let is_placed = header.types.value_width().is_some()
            || wire::u64_at(cell, key_len as u64).is_some_and(|span| self.is_next(Span(span)));
        let is_valid = is_placed && has_types(record, header.types);
        require(is_valid, Damage::Record { bucket, cell: number })?;
        if header.ordered {
            let position = cells.position(number).filter(|&position| position < header.keys);
            let back = position.and_then(|position| cells.number_at(position));
            require(back == Some(number), Damage::Order { bucket, cell: number })?;
        }
        Ok(())
    }

    /// Gives `None` unless the cell's key field is the one for `key`.
    #[inline]
    fn key_field(&mut self, number: u32, cell: &Cell, key: &[u8], hash: u64) -> Option<()> {
        let (field, case) = (KeyField::read(cell), self.cells.header.case);
        let mut buffer = [0; Words::LONGEST];
        let (folded, start) = if case == Case::Exact {
            (key, self.cells.spelling(number)?.start())
        } else if field.is_long() {
            let folded = field.span().bytes(self.cells.bytes)?;
            if !self.is_next(field.span()) || !fold::bytes(key, case).eq(folded.iter().copied()) {
                return None;
            }
            (folded, field.span().start())
        } else {
            (fold::within(key, case, &mut buffer)?, 0)
        };
        let own = KeyLengths::only(folded.len() as u32);
        self.key_lengths = Some(self.key_lengths.map_or(own, |others| others.union(own)));
        (field == KeyField::new(folded, start, hash)).then_some(())
    }

    /// Whether `span` comes next in the heap. The check then moves past it.
    #[inline]
    fn is_next(&mut self, span: Span) -> bool {
        let is_next = u64::from(span.start()) == self.heap_end;
        self.heap_end += u64::from(span.size());
        is_next
    }

    /// Checks that a vacant cell has no position, and hides no lost record.
    #[inline]
    fn vacancy(&self, bucket: u32, number: u32, cell: &Cell) -> Result<(), Damage> {
        let Cells { header, layout, bytes } = self.cells;
        let has_position = header.ordered && self.cells.position(number) != Some(order::VACANT);
        require(!has_position, Damage::Order { bucket, cell: number })?;
        let own = &cell[..layout.cell_len.into()];
        let is_filler = match header.types.key_width() {
            Some(width) => self
                .cells
                .find(&own[..width], header.types)
                .and_then(|(home, _)| layout.cell(bytes, home.into()))
                .is_some_and(|original| original.starts_with(own)),
            None => {
                own.iter().all(|&byte| byte == KeyField::VACANT)
                    && self.cells.spelling(number).is_some_and(|span| span.size() == 0)
            }
        };
        require(is_filler, Damage::Key { bucket, cell: number })
    }
}
