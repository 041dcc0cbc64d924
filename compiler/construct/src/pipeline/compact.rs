//! Solving the buckets of a compact table in parallel.
//!
//! A larger hash never has a smaller bucket, so a slice of hashes is a range of buckets, and each
//! thread can solve a slice by itself. Only the first and the last bucket of a slice can have more
//! entries in a neighbouring slice. Those *edge buckets* are joined and solved by the thread that
//! writes the image. No byte of the image depends on how the entries were sliced.

use std::mem;
use std::ops::Range;

use fks_format::bounds::collision_pair_limit;
use fks_format::{Body, Header, Probe};

use super::construction::Construction;
use super::schedule::Schedule;
use crate::entries::{Census, Entries, Entry, Run, Slice, Store};
use crate::error::{Abort, Refusal};
use crate::layout::compact::{self, Outline, Piece, Writer};
use crate::parallel;
use crate::progress::Stage;
use crate::search::{self, Attempt};
use crate::storage::Sink;

/// Draws first-level functions until one meets the bound, and writes the image under that one.
pub fn build(table: &mut Construction<'_>, sink: &mut dyn Sink) -> Result<Header, Refusal> {
    loop {
        let Construction { entries, attempt, census, .. } = &*table;
        let (draw, layout) =
            (attempt.draw, compact::layout_for(table.types, census.sizes, entries.settings));
        let header =
            table.header(Body::Compact(layout), layout.buckets(), entries.first_level, draw);
        let (outline, schedule) = (Outline { header, layout }, table.schedule());
        let solver = Solver {
            outline,
            attempt: &table.attempt,
            census: &table.census,
            schema: &table.schema,
        };
        match solver.write(&mut table.entries, &schedule, sink) {
            Ok(header) => return Ok(header),
            Err(Abort::Failed(error)) => return Err(error.into()),
            Err(Abort::SharedHash) => table.take_census()?,
            Err(Abort::TooManyCollisions | Abort::NoSeed) => {}
        }
        // The census may have drawn again already.
        if table.attempt.draw == draw {
            table.redraw()?;
        }
    }
}

/// The packed entries of a bucket that may have more entries in another slice.
#[derive(Default)]
struct EdgeBucket {
    bucket: u32,
    packed: Vec<u8>,
}

/// The result for one slice: its first bucket and, if it has more, the solved buckets in between
/// and its last bucket.
struct SolvedSlice {
    first: EdgeBucket,
    rest: Option<(Piece, EdgeBucket)>,
}

/// Finds the second-level functions under one first-level function.
struct Solver<'a> {
    outline: Outline,
    attempt: &'a Attempt,
    census: &'a Census,
    schema: &'a [u8],
}

impl Solver<'_> {
    /// Solves every bucket of `entries`, and writes the image to `sink`.
    fn write(
        &self,
        entries: &mut Entries<'_>,
        Schedule { slices, threads }: &Schedule,
        sink: &mut dyn Sink,
    ) -> Result<Header, Abort> {
        let Entries { store, settings, monitor, .. } = entries;
        let mut writer = Writer::new(sink, self.outline, settings)?;
        let mut open = EdgeBucket::default();
        parallel::in_order(
            slices,
            *threads,
            |run, slice| self.solve_slice(store, slice, run),
            |number, solved| {
                monitor(Stage::Placing.at(number as u64, slices.len() as u64))?;
                let Some(SolvedSlice { first, rest }) = solved else { return Ok(()) };
                if first.bucket != open.bucket {
                    self.write_edge(mem::take(&mut open), &mut writer)?;
                }
                open.bucket = first.bucket;
                open.packed.extend(first.packed);
                let Some((interior, last)) = rest else { return Ok(()) };
                self.write_edge(mem::replace(&mut open, last), &mut writer)?;
                writer.append(&interior)
            },
        )?;
        self.write_edge(open, &mut writer)?;
        Ok(writer.finish(self.schema)?)
    }

    fn solve_slice(
        &self,
        store: &Store,
        slice: &Slice,
        run: &mut Run,
    ) -> Result<Option<SolvedSlice>, Abort> {
        run.clear();
        let (least, most) = (*slice.hashes.start(), *slice.hashes.end());
        let wanted = |entry: &Entry<'_>| {
            least <= entry.hash && entry.hash <= most && self.census.keeps(entry.index)
        };
        store.for_each_chunk(slice, |chunk| {
            run.extend(chunk, self.outline.header.buckets, wanted);
            Ok::<_, Abort>(())
        })?;
        let Some((first, last)) = run.sort() else { return Ok(None) };
        let edge = |bucket| {
            let (mut members, mut packed) = (Vec::new(), Vec::new());
            run.bucket(bucket, &mut members);
            members.iter().for_each(|member| member.pack(&mut packed));
            EdgeBucket { bucket, packed }
        };
        let rest = if first < last {
            Some((self.solve_buckets(run, first + 1..last)?, edge(last)))
        } else {
            None
        };
        Ok(Some(SolvedSlice { first: edge(first), rest }))
    }

    /// Solves and writes an edge bucket, once all its entries have been joined.
    fn write_edge(&self, edge: EdgeBucket, writer: &mut Writer<'_>) -> Result<(), Abort> {
        let mut run = Run::default();
        run.extend(&edge.packed, self.outline.header.buckets, |_| true);
        match run.sort() {
            Some(_) => writer.append(&self.solve_buckets(&run, edge.bucket..edge.bucket + 1)?),
            None => Ok(()),
        }
    }

    fn solve_buckets(&self, run: &Run, buckets: Range<u32>) -> Result<Piece, Abort> {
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
