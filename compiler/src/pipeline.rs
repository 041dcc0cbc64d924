//! From entries to an image: draw a first-level function, solve the buckets, write them in order.
//!
//! A small table is first tried in the direct layout. For any other, or if that search gives up,
//! the layout is compact. Its buckets are monotone in the hash, so a slice of hashes is a run of
//! buckets, and slices are solved in parallel. Only a slice's first and last bucket can continue in
//! another. Those *seams* are joined and solved as the slices are written. No byte of the image
//! depends on the slicing.

use std::ops::Range;

use fks_format::bounds::collision_pair_limit;
use fks_format::{Header, Probe, Types};

use crate::entries::{Entries, Entry, Run, Slice, Store};
use crate::image::{self, Outline, Piece, Sink, Writer};
use crate::options::Building;
use crate::search::{self, Attempt, Caps, Census, Draws, Stop};
use crate::{Duplicates, Progress, Result, parallel};

/// Writes the image of `entries` to `sink`, and gives its header.
pub fn compile(
    entries: &mut Entries<'_>,
    types: Types,
    options: &Building,
    caps: Caps,
    sink: &mut dyn Sink,
) -> Result<Header> {
    let draws = Draws::new(options.seed);
    let gathered = types.element.map(|element| entries.gather(element, options.memory / 32));
    let mut census = gathered.transpose()?.map(|(sizes, repeats)| Census::new(sizes, repeats));
    let mut may_be_direct = true;
    for draw in 1..=caps.first_level_draws {
        if draw > 1 {
            entries.rehash(draws.first_level(draw))?;
        }
        let schedule = Schedule::new(&entries.store, options);
        let mut pass =
            Pass { entries, types, options, schedule, sink, may_be_direct: &mut may_be_direct };
        match pass.try_draw(&Attempt { draws, draw, caps }, &mut census) {
            Ok(header) => return Ok(header),
            Err(Stop::Failed(error)) => return Err(error),
            Err(_) => {}
        }
    }
    Err(search::retries_used_up("first-level", caps.first_level_draws))
}

/// How the work is divided so that it fits in memory.
struct Schedule {
    slices: Vec<Slice>,
    threads: usize,
}

impl Schedule {
    /// A thread holds a slice, its index and up to three pieces.
    const COPIES: u64 = 6;

    /// Less than this is not worth a thread, or reading a partition twice.
    const SMALL: u64 = 64 << 10;

    fn new(store: &Store, options: &Building) -> Self {
        let wanted = match options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let room = options.memory / 4 / Self::COPIES;
        let affordable = room / store.least_slice_bytes().max(1);
        let threads =
            (wanted as u64).min(affordable).min(store.bytes() / Self::SMALL).clamp(1, 256);
        Self { slices: store.slices(room / threads), threads: threads as usize }
    }
}

/// The work under one first-level function.
struct Pass<'a, 'p> {
    entries: &'a mut Entries<'p>,
    types: Types,
    options: &'a Building,
    schedule: Schedule,
    sink: &'a mut dyn Sink,
    /// False once the direct layout's search has given up, so that it is not repeated.
    may_be_direct: &'a mut bool,
}

impl Pass<'_, '_> {
    /// Most inputs have no duplicates, so `census` is taken only when some are expected or met.
    fn try_draw(&mut self, attempt: &Attempt, census: &mut Option<Census>) -> Result<Header, Stop> {
        let expected =
            self.options.duplicates != Duplicates::Error || self.entries.store.is_skewed();
        if census.is_none() && expected {
            *census = Some(self.take_census()?);
        }
        if let Some(census) = census {
            return self.write(attempt, census);
        }
        let outcome = self.write(attempt, &Census::new(self.entries.sizes, Vec::new()));
        if let Err(Stop::SharedHash) = outcome {
            *census = Some(self.take_census()?);
        }
        outcome
    }

    fn take_census(&mut self) -> Result<Census, Stop> {
        let Schedule { slices, threads } = &self.schedule;
        Census::take(self.entries, self.types, self.options.duplicates, slices, *threads)
    }

    fn write(&mut self, attempt: &Attempt, census: &Census) -> Result<Header, Stop> {
        let Self { types, options, .. } = *self;
        if *self.may_be_direct && image::direct::suits(types, census.sizes, options) {
            if let Some(header) = self.write_direct(attempt, census)? {
                return Ok(header);
            }
            *self.may_be_direct = false;
        }
        let outline =
            Outline::new(types, census.sizes, self.entries.first_level, attempt.draw, options);
        self.write_compact(&Solver { outline, attempt, census })
    }

    /// Writes nothing and gives `None` if the search gives up.
    fn write_direct(&mut self, attempt: &Attempt, census: &Census) -> Result<Option<Header>, Stop> {
        (self.entries.progress)(Progress::Placing(0.0))?;
        let mut packed = Vec::new();
        for slice in self.entries.store.slices(u64::MAX) {
            self.entries.store.entries(&slice, |entry| {
                if census.keeps(entry.serial) {
                    entry.pack(&mut packed);
                }
                Ok::<_, Stop>(())
            })?;
        }
        let entries = Vec::from_iter(Entry::all(&packed));
        if !search::all_distinct(entries.iter().map(|entry| entry.hash).collect()) {
            return Err(Stop::SharedHash);
        }
        let Some((header, image)) =
            image::direct::build(&entries, self.types, census, attempt, self.options)
        else {
            return Ok(None);
        };
        self.sink.clear()?;
        self.sink.write_at(0, &image)?;
        Ok(Some(header))
    }

    fn write_compact(&mut self, solver: &Solver<'_>) -> Result<Header, Stop> {
        let Schedule { slices, threads } = &self.schedule;
        let (store, progress) = (&self.entries.store, &mut self.entries.progress);
        let mut writer = Writer::new(self.sink, solver.outline, self.options)?;
        let mut open = Seam::default();
        parallel::in_order(
            slices,
            *threads,
            |run, slice| solver.slice(store, slice, run),
            |index, solved| {
                progress(Progress::Placing(index as f64 / slices.len() as f64))?;
                let Some(Solved { first, rest }) = solved else { return Ok(()) };
                if first.bucket != open.bucket {
                    solver.seam(std::mem::take(&mut open), &mut writer)?;
                }
                open.bucket = first.bucket;
                open.packed.extend(first.packed);
                let Some((interior, last)) = rest else { return Ok(()) };
                solver.seam(std::mem::replace(&mut open, last), &mut writer)?;
                writer.append(&interior)
            },
        )?;
        solver.seam(open, &mut writer)?;
        Ok(writer.finish()?)
    }
}

/// The entries so far of a bucket that may have more in another slice.
#[derive(Default)]
struct Seam {
    bucket: u32,
    packed: Vec<u8>,
}

/// A slice's first bucket and, if it has others, the solved interior and the last bucket.
struct Solved {
    first: Seam,
    rest: Option<(Piece, Seam)>,
}

struct Solver<'a> {
    outline: Outline,
    attempt: &'a Attempt,
    census: &'a Census,
}

impl Solver<'_> {
    fn slice(&self, store: &Store, slice: &Slice, run: &mut Run) -> Result<Option<Solved>, Stop> {
        run.clear();
        let (least, most) = (*slice.hashes.start(), *slice.hashes.end());
        let wanted = |entry: &Entry<'_>| {
            least <= entry.hash && entry.hash <= most && self.census.keeps(entry.serial)
        };
        store.chunks(slice, |chunk| {
            run.extend(chunk, self.outline.header.buckets, wanted);
            Ok::<_, Stop>(())
        })?;
        let Some((first, last)) = run.sort() else { return Ok(None) };
        let seam = |bucket| {
            let (mut members, mut packed) = (Vec::new(), Vec::new());
            run.bucket(bucket, &mut members);
            members.iter().for_each(|member| member.pack(&mut packed));
            Seam { bucket, packed }
        };
        let rest = if first < last {
            Some((self.buckets(run, first + 1..last)?, seam(last)))
        } else {
            None
        };
        Ok(Some(Solved { first: seam(first), rest }))
    }

    /// Solves and writes a seam that is complete.
    fn seam(&self, seam: Seam, writer: &mut Writer<'_>) -> Result<(), Stop> {
        let mut run = Run::default();
        run.extend(&seam.packed, self.outline.header.buckets, |_| true);
        match run.sort() {
            Some(_) => writer.append(&self.buckets(&run, seam.bucket..seam.bucket + 1)?),
            None => Ok(()),
        }
    }

    fn buckets(&self, run: &Run, buckets: Range<u32>) -> Result<Piece, Stop> {
        let header = &self.outline.header;
        let pair_limit = collision_pair_limit(header.keys, header.buckets);
        let mut piece = Piece::starting_at(buckets.start);
        let (mut members, mut fractions) = (Vec::new(), Vec::new());
        for bucket in buckets {
            run.bucket(bucket, &mut members);
            if members.is_empty() {
                piece.add_empty_bucket();
                continue;
            }
            fractions.clear();
            for member in &members {
                fractions.push(Probe::new(member.hash, header.buckets).fraction);
            }
            let spare_pairs = pair_limit.saturating_sub(piece.tally.collision_pairs);
            let function =
                search::find_second_level(&fractions, bucket, spare_pairs, self.attempt)?;
            piece.add_bucket(&members, &fractions, function, &self.outline, self.census);
        }
        Ok(piece)
    }
}

#[cfg(test)]
mod tests;
