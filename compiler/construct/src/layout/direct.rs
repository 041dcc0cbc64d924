//! Building an image in the direct layout, all at once and in memory.

use std::borrow::Cow;

use fks_format::direct::{Counts, Direct, KeyField, KeyLengths, Span, Word};
use fks_format::order::VACANT;
use fks_format::query::Words;
use fks_format::{Body, Case, HEADER_LEN, Header, TAIL, Types, fold, header};
use xxhash_rust::xxh3::xxh3_64;

use crate::entries::{Census, Entry, Sizes};
use crate::search::{self, Attempt, Placement};
use crate::settings::Settings;

/// The most bytes of words and cells, which is about 4,000 short keys. In a larger table, the
/// direct layout loses more on misses than it gains on hits, because the compact layout rejects
/// most misses with a small filter.
const MOST_CELL_BYTES: u64 = 128 << 10;

/// The most bytes of keys and values. With more, reading them takes longer than finding them. This
/// limit also keeps a direct build small, since it ignores the memory budget.
const MOST_PAYLOAD_BYTES: u64 = 512 << 10;

/// Whether a table gets the direct layout. The answer never depends on a build's resources.
pub fn suits(types: Types, sizes: Sizes, settings: &Settings) -> bool {
    let bytes_for_each_key = u64::from(Direct::cell_len(types)) + Word::LEN;
    !settings.requires_compact()
        && u64::from(sizes.entries) * bytes_for_each_key <= MOST_CELL_BYTES
        && sizes.payload_bytes <= MOST_PAYLOAD_BYTES
}

/// Builds the image of `entries`, whose keys must be distinct, and returns its header and its
/// bytes. Returns `None` if the search gives up.
pub fn build(
    entries: &[Entry<'_>],
    types: Types,
    census: &Census,
    attempt: &Attempt,
    settings: &Settings,
) -> Option<(Header, Vec<u8>)> {
    let folded = Vec::from_iter(entries.iter().map(|entry| match settings.case {
        Case::Exact => Cow::Borrowed(entry.key),
        case => fold::bytes(entry.key, case).collect(),
    }));
    let folded = Vec::from_iter(folded.iter().map(|key| &**key));
    let placement = search::place_directly(&folded, types.key, attempt.draws, attempt.limits)?;
    let Placement { first_level, draws, levels, tally, .. } = placement;

    let strings = if types.key_width().is_none() { &folded[..] } else { &[] };
    let key_lengths = strings.iter().map(|key| KeyLengths::only(key.len() as u32));
    let (keys, cells) = (entries.len() as u32, placement.occupants.len() as u32);
    let counts = Counts { keys, cells, levels, ordered: settings.ordered };
    let layout =
        Direct::new(types, counts, key_lengths.reduce(KeyLengths::union).unwrap_or_default());
    let table = Placed {
        entries,
        folded: &folded,
        placement: &placement,
        layout,
        types,
        case: settings.case,
    };

    let mut image = vec![0; HEADER_LEN];
    image.extend(placement.words.iter().flat_map(|word| word.0.to_le_bytes()));
    let (spellings, mut heap) = table.spellings();
    table.write_cells(&mut image, &spellings, &mut heap);
    let order = if settings.ordered { table.order(census) } else { Vec::new() };
    image.extend(spellings.iter().chain(&order).flat_map(|index| index.to_le_bytes()));
    image.extend_from_slice(&heap);
    image.extend_from_slice(&TAIL);

    let mut header = Header {
        body: Body::Direct(layout),
        ordered: settings.ordered,
        has_empty_key: census.sizes.has_empty_key,
        types,
        case: settings.case,
        file_bytes: image.len() as u64,
        keys,
        buckets: levels.buckets(keys),
        payload_bytes: census.sizes.payload_bytes,
        tally,
        draws,
        first_level,
        checksum: 0,
    };
    header.checksum = header::checksum(&header.to_bytes(), &[xxh3_64(&image[HEADER_LEN..])]);
    image[..HEADER_LEN].copy_from_slice(&header.to_bytes());
    Some((header, image))
}

/// Entries that have each been given a cell.
struct Placed<'a> {
    entries: &'a [Entry<'a>],
    /// The key of each entry, with its case folded.
    folded: &'a [&'a [u8]],
    placement: &'a Placement,
    layout: Direct,
    types: Types,
    case: Case,
}

impl Placed<'_> {
    /// For string keys, returns the offset of each cell's key followed by the end of the last, and
    /// a heap that holds those keys.
    fn spellings(&self) -> (Vec<u32>, Vec<u8>) {
        let (mut boundaries, mut heap) = (Vec::new(), Vec::new());
        if self.types.key_width().is_none() {
            for occupant in self.placement.occupants.iter().chain([&None]) {
                let key = occupant.map_or(&[][..], |index| self.entries[index as usize].key);
                boundaries.push(self.append(&mut heap, key).start());
            }
        }
        (boundaries, heap)
    }

    /// Appends the cells to `image`, and what does not fit in them to `heap`.
    fn write_cells(&self, image: &mut Vec<u8>, spellings: &[u32], heap: &mut Vec<u8>) {
        let (start, cell_len) = (image.len(), usize::from(self.layout.cell_len));
        let occupants = &self.placement.occupants;
        image.resize(start + occupants.len() * cell_len, KeyField::VACANT);
        let place_of = |number: usize| start + number * cell_len..start + (number + 1) * cell_len;
        let mut cell = Vec::new();
        for (number, occupant) in occupants.iter().enumerate() {
            let Some(index) = occupant.map(|index| index as usize) else { continue };
            let Entry { key, value, .. } = self.entries[index];
            cell.clear();
            match self.types.key_width() {
                Some(_) => cell.extend_from_slice(key),
                None => cell.extend(self.key_field(index, spellings[number], heap).to_bytes()),
            }
            match self.types.value_width() {
                Some(_) => cell.extend_from_slice(value),
                None => cell.extend(self.append(heap, value).0.to_le_bytes()),
            }
            image[place_of(number)].copy_from_slice(&cell);
        }
        // Every integer is a possible key, so a vacant cell repeats a record that belongs elsewhere.
        let first = occupants.iter().position(Option::is_some);
        if let Some(first) = first.filter(|_| self.types.key_width().is_some()) {
            for number in (0..occupants.len()).filter(|&number| occupants[number].is_none()) {
                image.copy_within(place_of(first), place_of(number).start);
            }
        }
    }

    /// The field of the key with this `index`, which is spelled at `spelling` in the image.
    fn key_field(&self, index: usize, spelling: u32, heap: &mut Vec<u8>) -> KeyField {
        let folded = self.folded[index];
        let needs_copy = self.case != Case::Exact && folded.len() > Words::LONGEST;
        let start = if needs_copy { self.append(heap, folded).start() } else { spelling };
        KeyField::new(
            folded,
            start,
            self.placement.first_level.hash(folded, self.types.key, Case::Exact),
        )
    }

    /// Each cell's position in the input, and then each position's cell.
    fn order(&self, census: &Census) -> Vec<u32> {
        let position = |index: u32| census.position(self.entries[index as usize].index);
        let occupants = self.placement.occupants.iter();
        let positions = Vec::from_iter(occupants.map(|occupant| occupant.map_or(VACANT, position)));
        let mut cells = vec![0; self.entries.len()];
        for (&position, number) in
            positions.iter().zip(0..).filter(|&(&position, _)| position != VACANT)
        {
            cells[position as usize] = number;
        }
        [positions, cells].concat()
    }

    fn append(&self, heap: &mut Vec<u8>, bytes: &[u8]) -> Span {
        let span = Span::new(self.layout.heap_start + heap.len() as u32, bytes.len() as u32);
        heap.extend_from_slice(bytes);
        span
    }
}
