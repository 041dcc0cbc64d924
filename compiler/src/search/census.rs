//! Telling duplicates from different keys that share a hash, and choosing which entries stay.
//!
//! Duplicates have one hash, so they meet in one slice, and each slice is checked by itself.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fks_format::{Case, Types, fold};

use super::Stop;
use crate::entries::{Entries, Entry, Origin, Sizes, Slice, Spelling, Store};
use crate::text::{Count, shown};
use crate::{Duplicates, Error, ErrorKind, Progress, comments, parallel};

/// The entries that stay once duplicates are dropped.
pub struct Census {
    pub sizes: Sizes,
    /// For each 32 serial numbers: a bit for each that is dropped, and how many were before them.
    dropped: Vec<(u32, u32)>,
}

impl Census {
    /// The census in which `dropped` has a bit for each serial number that is dropped. If it is
    /// wrongly empty, the search stops.
    pub fn new(sizes: Sizes, dropped: Vec<u32>) -> Self {
        let mut before = 0;
        let ranked = dropped.into_iter().map(|bits| {
            before += bits.count_ones();
            (bits, before - bits.count_ones())
        });
        Self { sizes, dropped: ranked.collect() }
    }

    /// Compares the keys of all entries that share a hash.
    pub fn take(
        entries: &mut Entries<'_>,
        types: Types,
        policy: Duplicates,
        slices: &[Slice],
        threads: usize,
    ) -> Result<Self, Stop> {
        let total = entries.sizes.entries;
        let dropped: Vec<_> = (0..total.div_ceil(32)).map(|_| AtomicU32::new(0)).collect();
        let (store, case) = (&entries.store, entries.case);
        let mut sizes = Sizes::default();
        let mut earliest: Option<Repeat> = None;
        parallel::in_order(
            slices,
            threads,
            |seen: &mut Seen, slice| seen.count(store, slice, case, policy, &dropped),
            |index, (kept, repeat)| {
                sizes.merge(kept);
                earliest = earliest.take().into_iter().chain(repeat).min_by_key(|r| r.again.serial);
                (entries.progress)(Progress::Deduplicating(index as f64 / slices.len() as f64))?;
                Ok(())
            },
        )?;
        if let Some(mut repeat) = earliest {
            for sighting in [&mut repeat.first, &mut repeat.again] {
                sighting.serial = entries.serial_in_input(sighting.serial)?;
            }
            return Err(repeat.error(entries, types, total - sizes.entries).into());
        }
        Ok(Self::new(sizes, dropped.into_iter().map(AtomicU32::into_inner).collect()))
    }

    #[inline]
    pub fn keeps(&self, serial: u32) -> bool {
        match self.dropped.get(serial as usize / 32) {
            Some((bits, _)) => bits >> (serial % 32) & 1 == 0,
            None => true,
        }
    }

    /// The position of an entry among those that stay.
    pub fn position(&self, serial: u32) -> u32 {
        let (bits, before) = self.dropped.get(serial as usize / 32).copied().unwrap_or_default();
        serial - before - (bits & !(u32::MAX << (serial % 32))).count_ones()
    }
}

/// The entry that is kept so far for each hash of a slice. Its size follows the distinct keys.
#[derive(Default)]
struct Seen {
    kept: HashMap<u64, Kept>,
    keys: Vec<u8>,
}

struct Kept {
    /// Where in `keys` one spelling of the key is, to compare others with.
    spelling: Range<usize>,
    serial: u32,
    key_len: usize,
    value_len: usize,
}

impl Seen {
    /// Marks the slice's entries that are dropped, and gives the sizes of the rest. If duplicates
    /// are an error, it also gives the one that comes first in the input.
    fn count(
        &mut self,
        store: &Store,
        slice: &Slice,
        case: Case,
        policy: Duplicates,
        dropped: &[AtomicU32],
    ) -> Result<(Sizes, Option<Repeat>), Stop> {
        self.kept.clear();
        self.keys.clear();
        let mut earliest = None;
        store.entries(slice, |entry| {
            if let Some(loser) = self.meet(&entry, case, policy)? {
                dropped[loser as usize / 32].fetch_or(1 << (loser % 32), Relaxed);
                earliest = earliest.into_iter().chain([(loser, entry.hash)]).min();
            }
            Ok::<_, Stop>(())
        })?;
        let mut sizes = Sizes::default();
        self.kept.values().for_each(|kept| sizes.count(kept.key_len, kept.value_len));
        let Some((again, hash)) = earliest.filter(|_| policy == Duplicates::Error) else {
            return Ok((sizes, None));
        };
        Ok((sizes, Some(Repeat::fetch(store, slice, self.kept[&hash].serial, again)?)))
    }

    /// Records `entry`. If its key was seen before, gives the serial number of the one to drop.
    fn meet(
        &mut self,
        entry: &Entry<'_>,
        case: Case,
        policy: Duplicates,
    ) -> Result<Option<u32>, Stop> {
        let Entry { key, value, serial, hash, .. } = *entry;
        let keep = |spelling| Kept { spelling, serial, key_len: key.len(), value_len: value.len() };
        let kept = self.kept.entry(hash).or_insert_with(|| {
            self.keys.extend_from_slice(key);
            keep(self.keys.len() - key.len()..self.keys.len())
        });
        if kept.serial == serial {
            Ok(None)
        } else if !fold::same(&self.keys[kept.spelling.clone()], key, case) {
            Err(Stop::SharedHash)
        } else if (serial > kept.serial) == (policy == Duplicates::Last) {
            Ok(Some(std::mem::replace(kept, keep(kept.spelling.clone())).serial))
        } else {
            Ok(Some(serial))
        }
    }
}

/// The first two entries with one key.
#[derive(Default)]
struct Repeat {
    first: Sighting,
    again: Sighting,
}

#[derive(Default)]
struct Sighting {
    key: Vec<u8>,
    serial: u32,
    origin: Origin,
}

impl Repeat {
    /// The entries of `slice` with these serial numbers.
    fn fetch(store: &Store, slice: &Slice, first: u32, again: u32) -> Result<Self, Error> {
        let mut repeat = Self::default();
        store.entries(slice, |Entry { key, serial, origin, .. }| {
            if serial == first || serial == again {
                let sighting = if serial == first { &mut repeat.first } else { &mut repeat.again };
                *sighting = Sighting { key: key.to_vec(), serial, origin };
            }
            Ok::<_, Error>(())
        })?;
        Ok(repeat)
    }

    fn error(&self, entries: &Entries<'_>, types: Types, repeats: u32) -> Error {
        let Self { first, again } = self;
        let (first_line, again_line) = (first.origin.line(), again.origin.line());
        let mut place = match (entries.file_of(first.serial), entries.file_of(again.serial)) {
            (Some(file), Some(other)) if file != other => format!(
                "first on line {first_line} of {}, again on line {again_line} of {}",
                file.1, other.1
            ),
            (Some((_, file)), _) if first_line == again_line => format!(
                "twice on line {first_line} of {file}, as entries {} and {}",
                first.serial + 1,
                again.serial + 1
            ),
            (Some((_, file)), _) => {
                format!("first on line {first_line} of {file}, again on line {again_line}")
            }
            _ => {
                format!("first as entry {}, again as entry {}", first.serial + 1, again.serial + 1)
            }
        };
        let mut help = String::from("keep one with --duplicates first or --duplicates last");
        if types.value.is_element() {
            help += ", or every value with --duplicates all";
        }
        if first.key != again.key {
            place += &format!(", spelled {}", shown(&again.key, entries.key_type));
            help += "; they differ in case, which --ignore-case ignores";
        }
        let either = |spelling| first.origin.is(spelling) || again.origin.is(spelling);
        if either(Spelling::Trimmed) {
            help += "; spaces around the key were trimmed, and --verbatim keeps them";
        }
        if either(Spelling::Unquoted) {
            help += "; quotes around the key were removed, and --quoting none keeps them";
        }
        let is_text = entries.key_type.width().is_none() && first_line > 0;
        if let Some(mark) = comments::suspected_mark(&first.key).filter(|_| is_text) {
            help = format!("if these lines are comments, pass --comment '{mark}'; if not, {help}");
        }
        if repeats > 1 {
            let whole = if entries.part.is_some() { "its shard" } else { "the input" };
            place += &format!("\n  {whole} has {} in all", Count(repeats.into(), "duplicate"));
        }
        let message = format!("duplicate key {}", shown(&first.key, entries.key_type));
        Error::new(ErrorKind::Duplicate, message, help).place(place)
    }
}
