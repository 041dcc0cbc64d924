//! Parsing a header, and rejecting any header that the compiler cannot have written. Every function
//! is `const`, so that the header of an embedded image is parsed at compile time.

use xxhash_rust::const_xxh3::xxh3_64;

use super::{
    Body, COMPACT, DENSE, DIRECT, HAS_EMPTY_KEY, HINTED, Header, HeaderError, KEYLESS, MAGIC,
    ORDERED,
};
use crate::bounds::Tally;
use crate::compact::{Compact, Offsets};
use crate::constants::{MAX_KEYS, TAIL, VERSION};
use crate::dense::{self, Class, Dense, Margins};
use crate::direct::{self, Counts, Direct, KeyLengths, Levels};
use crate::fields::schema;
use crate::first_level::{Family, FirstLevel};
use crate::format1::{self, Format1};
use crate::hash::{MultiplyAddShift, Nh, PairMultiplyShift};
use crate::keyless::{Keyless, TagBits, Values};
use crate::region::Boundary;
use crate::types::{self, Case, Type, Types};
use crate::wire::FieldReader;

/// The `?` operator, which a `const fn` cannot use.
macro_rules! attempt {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err(error),
        }
    };
}

/// The item of `$all` that has the header code `$code`.
macro_rules! decode {
    ($all:expr, $code:expr, $name:literal) => {
        match $code as usize {
            code if code < $all.len() => $all[code],
            _ => return Err(HeaderError::Unknown($name)),
        }
    };
}

impl Header {
    /// Reads and checks the header at the start of `image`. It does not look at the rest.
    #[inline]
    pub const fn parse(image: &[u8]) -> Result<Self, HeaderError> {
        let mut fields = FieldReader(attempt!(checked_bytes(image)).split_at(MAGIC.len()).1);
        let (version, flags) = (fields.u32(), fields.u32());
        let [key, value, case, reduction, first_size, second_size, element, layout] = fields.take();
        let (file_bytes, keys, buckets) = (fields.u64(), fields.u32(), fields.u32());
        let payload_bytes = fields.u64();
        let tally = Tally {
            collision_pairs: fields.u64(),
            table_cells: fields.u64(),
            largest_bucket: fields.u32(),
        };
        let draws = fields.u32();
        let short = PairMultiplyShift {
            a: [fields.u64(), fields.u64(), fields.u64(), fields.u64()],
            a_len: fields.u64(),
            b: fields.u64(),
        };
        let (seed, word) = (fields.u64(), MultiplyAddShift { a: fields.u128(), b: fields.u128() });
        let (sizes, extent) = ([first_size, second_size], fields.u64());
        let known_flags = ORDERED | HAS_EMPTY_KEY | if version == 1 { HINTED } else { 0 };
        let (schema_len, record_len) = (fields.u32(), fields.u16());
        let has_fields = schema_len != 0 || record_len != 0;
        if flags & !known_flags != 0 || fields.u16() != 0 || version == 1 && has_fields {
            return Err(HeaderError::Unknown("feature"));
        }
        let medium = if version == 1 { Nh::UNUSED } else { read_nh(&mut fields) };
        let types = attempt!(read_types(key, value, element));
        if version == 1 && (key | value | element) > Type::List as u8 {
            return Err(HeaderError::Unknown("key or value type"));
        }
        let case = decode!(Case::ALL, case, "case folding");
        let raw =
            RawBody { types, flags, file_bytes, keys, buckets, tally, sizes, extent, record_len };
        let (body, family) = match (version, layout, reduction, extent) {
            (1, 0, 0 | 1, 0) => (raw.format1(), Family::Format1),
            (2, COMPACT, 0 | 1, 0) => (raw.compact(), Family::Compact),
            (2, DIRECT, 0, _) => (raw.direct(), Family::Direct),
            (2, DENSE, 0, _) => (raw.dense(), Family::Dense),
            (2, KEYLESS, 0 | 1, _) => (raw.keyless(schema_len), Family::Dense),
            (_, _, 0, _) => return Err(HeaderError::Unknown("layout or feature")),
            _ => return Err(HeaderError::Unknown("hash function")),
        };
        let family = if reduction == 0 { family } else { Family::Polynomial };
        let header = Self {
            body: attempt!(body),
            ordered: flags & ORDERED != 0,
            has_empty_key: flags & HAS_EMPTY_KEY != 0,
            types,
            case,
            file_bytes,
            keys,
            buckets,
            payload_bytes,
            tally,
            draws,
            first_level: FirstLevel { family, short, seed, word, medium },
            schema_len,
            record_len,
            checksum: fields.u64(),
        };
        header.check_consistency()
    }

    #[inline]
    const fn check_consistency(self) -> Result<Self, HeaderError> {
        let fields = if !types::allows_case(self.types.key, self.case) {
            "case folding and key type"
        } else if self.has_empty_key && self.types.key.width().is_some() {
            "empty key and key type"
        } else if !self.has_fitting_schema() {
            "types and schema"
        } else if !self.tally.holds(self.keys, self.buckets) {
            PAIRS_AND_CELLS
        } else if self.records_end() < self.records_start() || self.payload_bytes > self.file_bytes
        {
            SECTION_LENGTHS
        } else {
            return Ok(self);
        };
        Err(HeaderError::Impossible(fields))
    }

    /// Only an image with no keys can have fields and leave its schema out.
    #[inline]
    const fn has_fitting_schema(&self) -> bool {
        let has_fields = matches!(self.types.key, Type::Tuple) || self.types.has_records();
        match self.schema_len {
            0 => self.record_len == 0 && (self.keys == 0 || !has_fields),
            len => matches!(len as u64, schema::MIN_LEN..=schema::MAX_LEN),
        }
    }
}

const KEYS_AND_BUCKETS: &str = "numbers of keys and buckets";
const SECTION_LENGTHS: &str = "section lengths";
const PAIRS_AND_CELLS: &str = "numbers of colliding pairs and cells";

/// Checks the magic, the version and the header's checksum, and returns the bytes that the checksum
/// covers.
#[inline]
const fn checked_bytes(image: &[u8]) -> Result<&[u8], HeaderError> {
    let mut at = 0;
    while at < MAGIC.len() && at < image.len() {
        if image[at] != MAGIC[at] {
            return Err(HeaderError::NotAnImage);
        }
        at += 1;
    }
    match (super::claimed_version(image), super::split_off_checksum(image)) {
        _ if image.is_empty() => Err(HeaderError::NotAnImage),
        (Some(version), _) if version > VERSION => Err(HeaderError::Version(version)),
        (_, None) => Err(HeaderError::Short),
        (_, Some((checked, stored))) if xxh3_64(checked) != stored => Err(HeaderError::Checksum),
        (Some(0), _) => Err(HeaderError::Impossible("format version")),
        (_, Some((checked, _))) => Ok(checked),
    }
}

#[inline]
const fn read_nh(fields: &mut FieldReader<'_>) -> Nh {
    let (mut function, mut block) = (Nh::UNUSED, 0);
    while block < function.addends.len() {
        function.addends[block] = [fields.u64(), fields.u64()];
        block += 1;
    }
    function
}

#[inline]
const fn read_types(key: u8, value: u8, element: u8) -> Result<Types, HeaderError> {
    let (key, value) =
        (decode!(Type::ALL, key, "key type"), decode!(Type::ALL, value, "value type"));
    match (value, decode!(Type::ALL, element, "element type")) {
        _ if !types::is_key(key) => Err(HeaderError::Unknown("key type")),
        (Type::Tuple, _) => Err(HeaderError::Unknown("value type")),
        (Type::List, element) if types::is_element(element) => {
            Ok(Types { key, value, element: Some(element) })
        }
        (value, Type::Unit) if !matches!(value, Type::List) => Ok(Types::new(key, value)),
        _ => Err(HeaderError::Unknown("element type")),
    }
}

/// The fields that describe the body, before they have been checked against its layout.
struct RawBody {
    types: Types,
    flags: u32,
    file_bytes: u64,
    keys: u32,
    buckets: u32,
    tally: Tally,
    /// The fields whose meaning depends on the layout.
    sizes: [u8; 2],
    extent: u64,
    record_len: u16,
}

impl RawBody {
    #[inline]
    const fn direct(&self) -> Result<Body, HeaderError> {
        let Self { types, keys, buckets, tally, sizes, extent, .. } = *self;
        let key_lengths = KeyLengths { shortest: extent as u32, longest: (extent >> 32) as u32 };
        if !matches!(sizes, [0, 0]) || extent != 0 && types.key_width().is_some() {
            return Err(HeaderError::Unknown("feature"));
        }
        let (levels, cells) = match keys {
            0..=direct::MAX_KEYS if buckets == Levels::One.buckets(keys) => {
                (Levels::One, buckets as u64)
            }
            2..=direct::MAX_KEYS if buckets == Levels::Two.buckets(keys) => {
                (Levels::Two, tally.table_cells)
            }
            _ => return Err(HeaderError::Impossible(KEYS_AND_BUCKETS)),
        };
        if cells < keys as u64 || !tally.holds(keys, buckets) {
            return Err(HeaderError::Impossible(PAIRS_AND_CELLS));
        }
        if self.file_bytes > u32::MAX as u64 {
            return Err(HeaderError::Impossible("length and layout"));
        }
        let ordered = self.flags & ORDERED != 0;
        let counts = Counts { keys, cells: cells as u32, levels, ordered };
        Ok(Body::Direct(Direct::new(types, counts, key_lengths)))
    }

    #[inline]
    const fn dense(&self) -> Result<Body, HeaderError> {
        let Self { types, keys, buckets, tally, sizes, extent: heap_start, .. } = *self;
        let Some(margins) = Margins::of(types, self.record_len, self.flags & ORDERED != 0) else {
            return Err(HeaderError::Unknown("value type for the dense layout"));
        };
        attempt!(self.shared_cells());
        let layout = match (types.key_width(), sizes) {
            (Some(key_len), [part_bits, 0]) => {
                let (cells, part_bits) = (tally.table_cells as u32, part_bits as u16);
                let layout = Dense::of_integers(margins, key_len, buckets, cells, part_bits);
                let has_parts = layout.integers().has_equal_parts() || keys == 0 && part_bits == 0;
                if has_parts && layout.heap_start() == heap_start { Some(layout) } else { None }
            }
            (None, [0, classes]) if classes as usize <= dense::MAX_CLASSES => {
                Dense::of_strings(margins, classes, buckets, heap_start)
            }
            _ => return Err(HeaderError::Unknown("feature")),
        };
        match layout {
            Some(layout) => Ok(Body::Dense(layout)),
            None => Err(HeaderError::Impossible(SECTION_LENGTHS)),
        }
    }

    #[inline]
    const fn keyless(&self, schema_len: u32) -> Result<Body, HeaderError> {
        let Self { types, keys, buckets, sizes: [part_bits, tag_bits], extent: heap_start, .. } =
            *self;
        let tag_bits = match (TagBits::new(tag_bits as u32), types.value, self.flags & ORDERED) {
            (None, ..) | (Some(TagBits::Zero), Type::Unit, _) | (.., ORDERED) => {
                return Err(HeaderError::Unknown("kind of keyless image"));
            }
            (Some(tag_bits), ..) => tag_bits,
        };
        attempt!(self.shared_cells());
        let heap_end = self.file_bytes.saturating_sub(TAIL.len() as u64 + schema_len as u64);
        let values = match Margins::of(types, self.record_len, false) {
            Some(margins) => Values::InCells(margins.value),
            None => Values::in_heap(heap_end.saturating_sub(heap_start)),
        };
        let (cells, part_bits) = (self.tally.table_cells as u32, part_bits as u16);
        let layout =
            Keyless::new(Class { buckets, cells, part_bits, ..Class::EMPTY }, values, tag_bits);
        let has_parts = layout.class.has_equal_parts() || keys == 0 && part_bits == 0;
        if has_parts && layout.heap_start == heap_start {
            Ok(Body::Keyless(layout))
        } else {
            Err(HeaderError::Impossible(SECTION_LENGTHS))
        }
    }

    /// Checks the counts of a table in which the buckets share their cells.
    #[inline]
    const fn shared_cells(&self) -> Result<(), HeaderError> {
        let Self { keys, buckets, tally, .. } = *self;
        if keys > MAX_KEYS || buckets > keys || buckets == 0 && keys > 0 {
            return Err(HeaderError::Impossible(KEYS_AND_BUCKETS));
        }
        if tally.table_cells < keys as u64 || !tally.holds(keys, buckets) {
            return Err(HeaderError::Impossible(PAIRS_AND_CELLS));
        }
        Ok(())
    }

    #[inline]
    const fn compact(&self) -> Result<Body, HeaderError> {
        let offsets = match self.sizes[1] {
            1 => Offsets::Records,
            2 => Offsets::Two,
            4 => Offsets::Four,
            _ => return Err(HeaderError::Unknown("offset size")),
        };
        let boundary = attempt!(self.regions());
        let has_records = self.keys > 0 && self.types.record_width().is_some();
        if matches!(offsets, Offsets::Records) && !has_records {
            return Err(HeaderError::Impossible("offset size and types"));
        }
        Ok(Body::Compact(Compact::new(self.types, self.buckets, boundary, offsets)))
    }

    #[inline]
    const fn format1(&self) -> Result<Body, HeaderError> {
        let boundary = attempt!(self.regions());
        let (unit_log2, hinted) = (self.sizes[1], self.flags & HINTED != 0);
        if unit_log2 > format1::MAX_UNIT_LOG2 || self.keys == 0 && unit_log2 > 0 {
            return Err(HeaderError::Impossible("unit and number of keys"));
        }
        if hinted && self.keys == 0 {
            return Err(HeaderError::Impossible("hints and number of keys"));
        }
        let hints = if hinted { Format1::hints_for(self.buckets) } else { 0 };
        let from_end = hints as u64 * format1::HINT_LEN + TAIL.len() as u64;
        let hints_start = self.file_bytes.saturating_sub(from_end);
        Ok(Body::Format1(Format1 { boundary, unit_log2, hints, hints_start }))
    }

    /// Checks what both layouts with regions require, and gives the size of their boundaries.
    #[inline]
    const fn regions(&self) -> Result<Boundary, HeaderError> {
        let Self { keys, buckets, .. } = *self;
        let boundary = match self.sizes[0] {
            1 => Boundary::One,
            2 => Boundary::Two,
            4 => Boundary::Four,
            _ => return Err(HeaderError::Unknown("boundary size")),
        };
        if keys > MAX_KEYS || buckets > keys || buckets < keys.div_ceil(2) {
            return Err(HeaderError::Impossible(KEYS_AND_BUCKETS));
        }
        Ok(boundary)
    }
}
