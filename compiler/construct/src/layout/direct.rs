//! Building an image in the direct layout, all at once and in memory.

use std::borrow::Cow;

use fks_format::direct::{Counts, Direct, KeyField, KeyLengths, Span};
use fks_format::order::VACANT;
use fks_format::query::Words;
use fks_format::{Case, HEADER_LEN, Header, TAIL, Types, fold, header};
use xxhash_rust::xxh3::xxh3_64;

use crate::entries::{Census, Entry};
use crate::search::{self, Attempt, Placement};
use crate::settings::Settings;

/// Entries that have each been given a cell.
pub struct Placed<'a> {
    pub placement: Placement,
    pub layout: Direct,
    entries: &'a [Entry<'a>],
    /// The key of each entry, with its case folded.
    folded: Vec<Cow<'a, [u8]>>,
    types: Types,
    case: Case,
}

impl<'a> Placed<'a> {
    /// Finds a cell for each of `entries`, whose keys must be distinct. Returns `None` if the search
    /// gives up.
    pub fn new(
        entries: &'a [Entry<'a>],
        types: Types,
        attempt: &Attempt,
        settings: &Settings,
    ) -> Option<Self> {
        let folded = Vec::from_iter(entries.iter().map(|entry| match settings.case {
            Case::Exact => Cow::Borrowed(entry.key),
            case => fold::bytes(entry.key, case).collect(),
        }));
        let keys = Vec::from_iter(folded.iter().map(|key| &**key));
        let placement = search::place_directly(&keys, types.key, attempt.draws, attempt.limits)?;

        let strings = if types.key_width().is_none() { &keys[..] } else { &[] };
        let key_lengths = strings.iter().map(|key| KeyLengths::only(key.len() as u32));
        let (keys, cells) = (entries.len() as u32, placement.occupants.len() as u32);
        let counts = Counts { keys, cells, levels: placement.levels, ordered: settings.ordered };
        let layout =
            Direct::new(types, counts, key_lengths.reduce(KeyLengths::union).unwrap_or_default());
        Some(Self { placement, layout, entries, folded, types, case: settings.case })
    }

    /// Returns the bytes of the image, and its `header` with the length and the checksum filled in.
    pub fn image(&self, mut header: Header, schema: &[u8], census: &Census) -> (Header, Vec<u8>) {
        let mut image = vec![0; HEADER_LEN];
        image.extend(self.placement.words.iter().flat_map(|word| word.0.to_le_bytes()));
        let (spellings, mut heap) = self.spellings();
        self.write_cells(&mut image, &spellings, &mut heap);
        let order = if header.ordered { self.order(census) } else { Vec::new() };
        image.extend(spellings.iter().chain(&order).flat_map(|index| index.to_le_bytes()));
        image.extend_from_slice(&heap);
        image.extend_from_slice(schema);
        image.extend_from_slice(&TAIL);

        header.file_bytes = image.len() as u64;
        header.checksum = header::checksum(&header.to_bytes(), &[xxh3_64(&image[HEADER_LEN..])]);
        image[..HEADER_LEN].copy_from_slice(&header.to_bytes());
        (header, image)
    }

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
        let folded = &*self.folded[index];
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
