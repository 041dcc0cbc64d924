//! The operations other than `get` that work on any layout: finding a stored key, converting
//! between keys and positions, and verifying.

use fks_format::region::Record;
use fks_format::{Body, Header, TAIL, Types};

use crate::direct::{self, Cells};
use crate::error::Damage;
use crate::known_types::KnownTypes;
use crate::plan::{Contents, View};
use crate::recount::require;
use crate::regions::Regions;
use crate::{compact, format1};

/// A single image, in whichever layout it has.
#[derive(Clone, Copy)]
pub(crate) enum Reader<'a> {
    Cells(Cells<'a>),
    Regions(Regions<'a>),
}

impl<'a> View<'a> {
    /// The reader of this image, unless it is a folder or a subset.
    #[inline(always)]
    pub(crate) fn reader(self) -> Option<Reader<'a>> {
        let Contents::File(header) = &self.plan.contents else { return None };
        Some(match &header.body {
            Body::Direct(layout) => Reader::Cells(Cells { bytes: self.bytes, header, layout }),
            _ => Reader::Regions(Regions { bytes: self.bytes, header }),
        })
    }

    /// The record of `key`. In a folder, it is looked up in the shard of the key.
    #[inline]
    pub(crate) fn find(self, key: &[u8], types: impl KnownTypes) -> Option<Record<'a>> {
        if let Contents::Subset(subset) = &self.plan.contents {
            let all = subset.all.view();
            return subset.narrow(all.find_in_image(key, all.plan.types)?, self.plan.types);
        }
        let home = self.plan.shard_of(key).map_or(self, |(_, shard)| shard.view());
        home.find_in_image(key, types.get())
    }

    #[inline(always)]
    fn find_in_image(self, key: &[u8], types: Types) -> Option<Record<'a>> {
        Some(match self.reader()? {
            Reader::Cells(cells) => cells.find(key, types)?.1,
            Reader::Regions(regions) => regions.find(key, types)?.1,
        })
    }

    /// The input position of `key`, in an ordered image.
    #[inline]
    pub(crate) fn position_of(self, key: &[u8], types: impl KnownTypes) -> Option<usize> {
        if let Contents::Subset(subset) = &self.plan.contents {
            return Some(subset.resolve(subset.all.view().get(key)?, self.plan.types)?.0);
        }
        let reader = self.reader().filter(|reader| reader.header().ordered)?;
        let position = match reader {
            Reader::Cells(cells) => cells.position(cells.find(key, types.get())?.0)?,
            Reader::Regions(regions) => regions.position(regions.find(key, types.get())?.0)?,
        };
        (position < reader.header().keys).then_some(position as usize)
    }

    /// The record at an input position, in an ordered image.
    #[inline]
    pub(crate) fn record_at(self, position: usize) -> Option<Record<'a>> {
        if let Contents::Subset(subset) = &self.plan.contents {
            let record = subset.all.view().record_at(subset.kept.get(position)?.0 as usize)?;
            return subset.narrow(record, self.plan.types);
        }
        let reader = self.reader().filter(|reader| reader.header().ordered)?;
        let position = u32::try_from(position).ok().filter(|&at| at < reader.header().keys)?;
        match reader {
            Reader::Cells(cells) => cells.record(cells.number_at(position)?, cells.header.types),
            Reader::Regions(regions) => regions.record_at(position),
        }
    }
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn header(self) -> &'a Header {
        let (Self::Cells(Cells { header, .. }) | Self::Regions(Regions { header, .. })) = self;
        header
    }

    /// Checks the checksum, and then everything that the header claims, recounted from the bytes.
    #[inline]
    pub fn verify(self) -> Result<(), Damage> {
        let (Self::Cells(Cells { bytes, header, .. }) | Self::Regions(Regions { bytes, header })) =
            self;
        require(header.checksum_of(bytes) == Some(header.checksum), Damage::Checksum)?;
        match &header.body {
            Body::Direct(layout) => direct::verify_structure(Cells { bytes, header, layout }),
            Body::Compact(layout) => compact::verify_structure(Regions { bytes, header }, layout),
            Body::Format1(layout) => format1::verify_structure(Regions { bytes, header }, layout),
        }?;
        require(bytes.ends_with(&TAIL), Damage::Tail)
    }
}
