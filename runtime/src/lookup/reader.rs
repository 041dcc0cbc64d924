//! The operations other than `get` that work on any layout: finding a stored key, converting
//! between keys and positions, and verifying.

use fks_format::dense::{ClassId, Hashed};
use fks_format::keyless::Digest;
use fks_format::region::Record;
use fks_format::{Body, Header, Pieces, TAIL, Types, fold};

use crate::error::Damage;
use crate::layouts::dense::classes::{Classes, KeyKind};
use crate::layouts::direct::cells::Cells;
use crate::layouts::keyless::tags::Tags;
use crate::layouts::recount::require;
use crate::layouts::regions::{Directory, Regions};
use crate::layouts::{compact, dense, direct, format1, keyless};
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// A single image, in whichever layout it has.
#[derive(Clone, Copy)]
pub(crate) enum Reader<'a> {
    Direct(Cells<'a>),
    Dense(Classes<'a>),
    Regions(Regions<'a>),
    Keyless(Tags<'a>),
}

impl<'a> Reader<'a> {
    /// The reader of `view`, unless it is a folder or a subset, or has lost some of its bytes.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Option<Self> {
        let Contents::File(header) = &view.plan.contents else { return None };
        match header.body {
            Body::Direct(_) => Cells::of(view).map(Self::Direct),
            Body::Dense(_) => Classes::of(view).map(Self::Dense),
            Body::Compact(_) | Body::Format1(_) => Regions::of(view).map(Self::Regions),
            Body::Keyless(_) => Tags::of(view).map(Self::Keyless),
        }
    }

    #[inline(always)]
    fn bytes_and_header(self) -> (&'a [u8], &'a Header) {
        match self {
            Self::Direct(Cells { bytes, header, .. })
            | Self::Keyless(Tags { bytes, header, .. })
            | Self::Regions(Regions { bytes, header, .. }) => (bytes, header),
            Self::Dense(classes) => (classes.bytes(), classes.header()),
        }
    }

    #[inline(always)]
    pub fn header(self) -> &'a Header {
        self.bytes_and_header().1
    }

    #[inline(always)]
    pub fn find(self, key: &[u8], types: Types) -> Option<Record<'a>> {
        Some(match self {
            Self::Direct(cells) => cells.find(key, types)?.1,
            Self::Dense(classes) => classes.find(key, types)?.record,
            Self::Regions(regions) => regions.find(key, types)?.1,
            Self::Keyless(_) => return None,
        })
    }

    /// The record of `key`, which has over 128 bytes. In a keyless image, the key of the record is empty.
    #[inline]
    pub fn find_long(self, key: Pieces<'_>) -> Option<Record<'a>> {
        let (header, class) = (self.header(), ClassId::OVERFLOW);
        let hash = || header.first_level.hash_long(key);
        let candidate = match self {
            _ if header.keys == 0 => return None,
            Self::Direct(cells) => {
                let number = cells.number_for(hash(), cells.layout.levels)?;
                cells.record(number.try_into().ok()?, header.types)?
            }
            Self::Dense(classes) => {
                classes.locate(KeyKind::of(header.types), Hashed { class, hash: hash() })?.record
            }
            Self::Regions(regions) => regions.record(regions.locate(hash())?)?,
            Self::Keyless(tags) => {
                let digest = Digest::of_long(key, &header.first_level);
                return Some(Record { key: &[], value: tags.find(digest, tags.layout.values)? });
            }
        };
        fold::same_as_pieces(candidate.key, key, header.case).then_some(candidate)
    }

    /// Checks the checksum, and then everything that the header claims, recounted from the bytes.
    #[inline]
    pub fn verify(self) -> Result<(), Damage> {
        let (bytes, header) = self.bytes_and_header();
        require(header.checksum_of(bytes) == Some(header.checksum), Damage::Checksum)?;
        match self {
            Self::Direct(cells) => direct::verify::verify_structure(cells),
            Self::Dense(classes) => dense::verify::verify_structure(classes, &mut |_| {}),
            Self::Regions(regions) => match regions.directory {
                Directory::Compact(own) => compact::verify::verify_structure(regions, own.layout()),
                Directory::Format1(layout) => format1::verify_structure(regions, layout),
            },
            Self::Keyless(tags) => keyless::verify::verify_structure(tags),
        }?;
        require(bytes.ends_with(&TAIL), Damage::Tail)
    }
}

/// The record of `key`. In a folder, it is looked up in the shard of the key.
#[inline]
pub(crate) fn find<'a>(view: View<'a>, key: &[u8]) -> Option<Record<'a>> {
    let in_image = |view: View<'a>| Reader::of(view)?.find(key, view.plan.types);
    match &view.plan.contents {
        Contents::File(_) => in_image(view),
        Contents::Folder(_) => in_image(View::of(view.plan.shard_of(key)?.1)),
        Contents::Subset(subset) => subset.narrow(in_image(View::of(subset.all))?, view.plan.types),
    }
}

/// The input position of `key`, in an ordered image.
#[inline]
pub(crate) fn position_of(view: View<'_>, key: &[u8]) -> Option<usize> {
    let types = view.plan.types;
    if let Contents::Subset(subset) = &view.plan.contents {
        return Some(subset.resolve(View::of(subset.all).get(key)?, types)?.0);
    }
    let reader = Reader::of(view).filter(|reader| reader.header().ordered)?;
    let position = match reader {
        Reader::Direct(cells) => cells.position(cells.find(key, types)?.0)?,
        Reader::Dense(classes) => classes.find(key, types)?.position?,
        Reader::Regions(regions) => regions.position(regions.find(key, types)?.0)?,
        Reader::Keyless(_) => return None,
    };
    (position < reader.header().keys).then_some(position as usize)
}

/// The record at an input position, in an ordered image.
#[inline]
pub(crate) fn record_at(view: View<'_>, position: usize) -> Option<Record<'_>> {
    if let Contents::Subset(subset) = &view.plan.contents {
        let record = record_at(View::of(subset.all), subset.kept.get(position)?.0 as usize)?;
        return subset.narrow(record, view.plan.types);
    }
    let reader = Reader::of(view).filter(|reader| reader.header().ordered)?;
    let position = u32::try_from(position).ok().filter(|&at| at < reader.header().keys)?;
    match reader {
        Reader::Direct(cells) => cells.record(cells.number_at(position)?, cells.header.types),
        Reader::Dense(classes) => classes.record_at(position),
        Reader::Regions(regions) => regions.record_at(position),
        Reader::Keyless(_) => None,
    }
}
