//! A piece of a compact image: the regions of consecutive buckets, laid out before their offset in
//! the image is known.

use fks_format::Header;
use fks_format::bounds::Tally;
use fks_format::bucket::{Filter, Prefix, Shape};
use fks_format::order::{Address, VACANT};
use fks_format::region::Boundary;

use super::outline::Outline;
use crate::entries::{Census, Entry};
use crate::search::SecondLevel;

/// The regions of consecutive buckets. The bytes of a bucket do not depend on which piece it is in.
#[derive(Default)]
pub struct Piece {
    pub first_bucket: u32,
    pub buckets: Vec<PlacedBucket>,
    pub regions: Vec<u8>,
    pub tally: Tally,
    /// For an ordered image, the position and the address of each entry.
    pub addresses: Vec<(u32, Address)>,
    /// Which member is in each cell of the bucket being added.
    occupants: Vec<Option<u32>>,
}

/// What the directory needs to know of a bucket.
#[derive(Clone, Copy)]
pub struct PlacedBucket {
    pub filter: Filter,
    pub shape: Option<Shape>,
    /// Where its region starts in the piece's `regions`, after any positions and prefix.
    pub region: usize,
    /// Where its region ends in `regions`.
    pub end: usize,
}

impl Piece {
    pub fn starting_at(first_bucket: u32) -> Self {
        Self { first_bucket, ..Self::default() }
    }

    #[inline]
    pub fn add_empty_bucket(&mut self) {
        let end = self.regions.len();
        self.buckets.push(PlacedBucket { filter: Filter::EMPTY, shape: None, region: end, end });
    }

    /// Adds the next bucket, whose `members` have these `fractions`.
    #[inline]
    pub fn add_bucket(
        &mut self,
        members: &[Entry<'_>],
        fractions: &[u64],
        function: SecondLevel,
        Outline { header, layout }: &Outline,
        census: &Census,
    ) {
        let (types, cells) = (header.types, function.cells());
        self.tally.count(members.len() as u32, cells);
        self.occupants.clear();
        self.occupants.resize(cells as usize, None);
        let mut filter = Filter::EMPTY;
        let mut len = types.table_len(cells, layout.boundary());
        for (index, (member, &fraction)) in members.iter().zip(fractions).enumerate() {
            self.occupants[function.cell(fraction) as usize] = Some(index as u32);
            filter = filter.with(fraction);
            len += (member.key.len() + member.value.len()) as u64;
        }
        let fits = types.record_width().is_some() || len <= layout.boundary().capacity();
        let (shape, prefix, boundary) = match function {
            SecondLevel::Pool(shape) if fits => (Some(shape), None, layout.boundary()),
            SecondLevel::Pool(shape) => (None, Some(Prefix::from(shape)), Boundary::Wide),
            SecondLevel::Own(prefix) => (None, Some(prefix), Boundary::Wide),
        };
        if header.ordered || prefix.is_some() {
            self.write_before_region(members, prefix, header, census);
        }
        let region = self.regions.len();
        match types.record_width() {
            Some(_) => self.write_records_as_cells(members),
            None => self.write_table_and_records(members, header, boundary),
        }
        self.buckets.push(PlacedBucket { filter, shape, region, end: self.regions.len() });
    }

    /// Writes what precedes a region: the input positions of its cells, backwards, and then its
    /// prefix.
    fn write_before_region(
        &mut self,
        members: &[Entry<'_>],
        prefix: Option<Prefix>,
        header: &Header,
        census: &Census,
    ) {
        let occupants = if header.ordered { &self.occupants[..] } else { &[] };
        let bucket = self.first_bucket + self.buckets.len() as u32;
        for (cell, occupant) in occupants.iter().enumerate().rev() {
            let position = occupant.map(|index| census.position(members[index as usize].index));
            self.regions.extend_from_slice(&position.unwrap_or(VACANT).to_le_bytes());
            self.addresses.extend(position.zip(Some(Address { bucket, cell: cell as u32 })));
        }
        self.regions.extend(prefix.iter().flat_map(|prefix| prefix.to_bytes()));
    }

    /// Writes a region of fixed-width records. A vacant cell repeats the previous record, or the
    /// first. That is harmless, because the repeated key hashes to its own cell.
    fn write_records_as_cells(&mut self, members: &[Entry<'_>]) {
        let mut index = self.occupants.iter().find_map(|occupant| *occupant).unwrap_or(0);
        for occupant in &self.occupants {
            index = occupant.unwrap_or(index);
            self.regions.extend_from_slice(members[index as usize].key);
            self.regions.extend_from_slice(members[index as usize].value);
        }
    }

    #[inline]
    fn write_table_and_records(&mut self, members: &[Entry<'_>], header: &Header, size: Boundary) {
        let regions = &mut self.regions;
        let mut boundary = |offset: u64| match size {
            Boundary::One => regions.push(offset as u8),
            _ => regions.extend_from_slice(&offset.to_le_bytes()[..size as usize]),
        };
        let marks_values = header.types.boundaries_per_cell() == 2;
        let mut offset = header.types.table_len(self.occupants.len() as u32, size);
        for occupant in &self.occupants {
            let (key_len, value_len) = match *occupant {
                Some(index) => {
                    (members[index as usize].key.len(), members[index as usize].value.len())
                }
                None => (0, 0),
            };
            boundary(offset);
            if marks_values {
                boundary(offset + key_len as u64);
            }
            offset += (key_len + value_len) as u64;
        }
        boundary(offset);
        for &index in self.occupants.iter().flatten() {
            self.regions.extend_from_slice(members[index as usize].key);
            self.regions.extend_from_slice(members[index as usize].value);
        }
    }
}
