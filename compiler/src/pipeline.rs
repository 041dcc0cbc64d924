//! From entries to an image: draw a first-level function, solve the buckets, write them in order.
//!
//! Buckets are monotone in the hash, so a slice of hashes is a run of buckets, and slices are
//! solved in parallel. Only a slice's first and last bucket can continue in another. Those *seams*
//! are joined and solved as the slices are written. No byte of the image depends on the slicing.

use std::ops::Range;

use fks_format::bounds::collision_pair_limit;
use fks_format::region::Layout;
use fks_format::{Header, Probe};

use crate::entries::{Entries, Entry, Run, Slice, Store};
use crate::image::{self, Piece, Sink, Writer};
use crate::options::Building;
use crate::search::{self, Attempt, Caps, Census, Draws, Stop};
use crate::{Duplicates, Progress, Result, parallel};

/// Writes the image of `entries` to `sink`, and gives its header.
pub fn compile(
    entries: &mut Entries<'_>,
    layout: Layout,
    options: &Building,
    caps: Caps,
    sink: &mut dyn Sink,
) -> Result<Header> {
    let draws = Draws::new(options.seed);
    let gathered = layout.element.map(|element| entries.gather(element, options.memory / 32));
    let mut census = gathered.transpose()?.map(|(sizes, repeats)| Census::new(sizes, repeats));
    for draw in 1..=caps.first_level_draws {
        if draw > 1 {
            entries.rehash(draws.first_level(draw))?;
        }
        let schedule = Schedule::new(&entries.store, options);
        let mut pass = Pass { entries, layout, options, schedule, sink };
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
    layout: Layout,
    options: &'a Building,
    schedule: Schedule,
    sink: &'a mut dyn Sink,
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
            return self.fit_offsets(attempt, census);
        }
        let outcome = self.fit_offsets(attempt, &Census::new(self.entries.sizes, Vec::new()));
        if let Err(Stop::SharedHash) = outcome {
            *census = Some(self.take_census()?);
        }
        outcome
    }

    fn take_census(&mut self) -> Result<Census, Stop> {
        let Schedule { slices, threads } = &self.schedule;
        Census::take(self.entries, self.layout, self.options.duplicates, slices, *threads)
    }

    /// Writes the image with the smallest unit in which its offsets fit.
    fn fit_offsets(&mut self, attempt: &Attempt, census: &Census) -> Result<Header, Stop> {
        let first_level = self.entries.first_level;
        let mut header = image::plan(self.layout, census.sizes, first_level, attempt, self.options);
        loop {
            match self.write(&Solver { header, attempt, census }) {
                Err(Stop::Offset) if header.unit_log2 < fks_format::header::MAX_UNIT_LOG2 => {
                    header.unit_log2 += 1;
                }
                outcome => return outcome,
            }
        }
    }

    fn write(&mut self, solver: &Solver<'_>) -> Result<Header, Stop> {
        let Schedule { slices, threads } = &self.schedule;
        let (store, progress) = (&self.entries.store, &mut self.entries.progress);
        let max_offset = solver.attempt.caps.offset;
        let mut writer = Writer::new(self.sink, solver.header, max_offset, self.options)?;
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
    header: Header,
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
            run.extend(chunk, self.header.buckets, wanted);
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
        run.extend(&seam.packed, self.header.buckets, |_| true);
        match run.sort() {
            Some(_) => writer.append(&self.buckets(&run, seam.bucket..seam.bucket + 1)?),
            None => Ok(()),
        }
    }

    fn buckets(&self, run: &Run, buckets: Range<u32>) -> Result<Piece, Stop> {
        let header = &self.header;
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
            piece.add_bucket(&members, &fractions, function, header, self.census);
        }
        Ok(piece)
    }
}

#[cfg(test)]
mod tests;
