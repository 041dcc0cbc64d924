//! The FKS algorithm from end to end: draw a first-level function, find a second-level function for
//! each bucket, and draw again if the first level has too many collisions.
//!
//! A small table is first tried in the direct layout. Every other table gets the compact layout, and
//! so does a small one if that search gives up.

mod compact;
mod schedule;

use fks_format::{Header, Type, Types};

use self::compact::Solver;
use self::schedule::Schedule;
use crate::draws::Draws;
use crate::entries::{Census, Entries, Entry};
use crate::error::{Abort, BuildError, Level, Result};
use crate::layout::{self, Outline};
use crate::progress::Stage;
use crate::search::{self, Attempt, RetryLimits};
use crate::settings::Duplicates;
use crate::storage::Sink;

/// Writes the image of `entries` to `sink`, and returns its header. `value_type` is the type of the
/// values that were pushed. Under [`Duplicates::All`], it must be a type that a list can hold.
pub fn build(entries: Entries<'_>, value_type: Type, sink: &mut dyn Sink) -> Result<Header> {
    build_within(RetryLimits::DEFAULT, entries, value_type, sink)
}

fn build_within(
    limits: RetryLimits,
    mut entries: Entries<'_>,
    value_type: Type,
    sink: &mut dyn Sink,
) -> Result<Header> {
    let settings = entries.settings;
    let (types, draws) = (settings.types(entries.key_type, value_type), Draws::new(settings.seed));
    let lists = types.element.map(|element| entries.gather_lists(element, settings.memory / 32));
    let mut census = lists.transpose()?;
    let mut construction = Construction { entries, types, sink, may_be_direct: true };
    for draw in 1..=limits.first_level_draws {
        if draw > 1 {
            construction.entries.rehash(draws.first_level(draw))?;
        }
        match construction.try_draw(&Attempt { draws, draw, limits }, &mut census) {
            Ok(header) => return Ok(header),
            Err(Abort::Failed(error)) => return Err(error),
            Err(Abort::SharedHash | Abort::TooManyCollisions) => {}
        }
    }
    Err(BuildError::NoFunction { level: Level::First, draws: limits.first_level_draws })
}

/// The state that lasts from one first-level draw to the next.
struct Construction<'a, 'e> {
    entries: Entries<'e>,
    types: Types,
    sink: &'a mut dyn Sink,
    /// False once the search for the direct layout has given up, so that it is not repeated.
    may_be_direct: bool,
}

impl Construction<'_, '_> {
    /// Tries to write the image under the current first-level function.
    ///
    /// Most inputs have no duplicates, and finding them takes a pass of its own. So the `census` is
    /// taken only if duplicates are expected, or after two entries have turned out to share a hash.
    fn try_draw(
        &mut self,
        attempt: &Attempt,
        census: &mut Option<Census>,
    ) -> Result<Header, Abort> {
        let Entries { store, settings, .. } = &self.entries;
        let schedule = Schedule::new(store, settings);
        if census.is_none() && (settings.duplicates != Duplicates::Error || store.is_skewed()) {
            *census = Some(Census::take(&mut self.entries, &schedule.slices, schedule.threads)?);
        }
        if let Some(census) = census {
            return self.write(attempt, census, &schedule);
        }
        let outcome = self.write(attempt, &Census::new(self.entries.sizes, Vec::new()), &schedule);
        if let Err(Abort::SharedHash) = outcome {
            *census = Some(Census::take(&mut self.entries, &schedule.slices, schedule.threads)?);
        }
        outcome
    }

    fn write(
        &mut self,
        attempt: &Attempt,
        census: &Census,
        schedule: &Schedule,
    ) -> Result<Header, Abort> {
        let Entries { settings, first_level, .. } = self.entries;
        if self.may_be_direct && layout::direct::suits(self.types, census.sizes, settings) {
            if let Some(header) = self.write_direct(attempt, census)? {
                return Ok(header);
            }
            self.may_be_direct = false;
        }
        let outline = Outline::new(self.types, census.sizes, first_level, attempt.draw, settings);
        Solver { outline, attempt, census }.write(&mut self.entries, schedule, self.sink)
    }

    /// Writes the image in the direct layout. If the search gives up, it writes nothing and returns
    /// `None`.
    fn write_direct(
        &mut self,
        attempt: &Attempt,
        census: &Census,
    ) -> Result<Option<Header>, Abort> {
        let Entries { store, settings, monitor, .. } = &mut self.entries;
        monitor(Stage::Placing.at(0, 1))?;
        let mut packed = Vec::new();
        for slice in store.slices(u64::MAX) {
            store.for_each(&slice, |entry| {
                if census.keeps(entry.index) {
                    entry.pack(&mut packed);
                }
                Ok::<_, Abort>(())
            })?;
        }
        let entries = Vec::from_iter(Entry::all(&packed));
        if !search::all_distinct(entries.iter().map(|entry| entry.hash).collect()) {
            return Err(Abort::SharedHash);
        }
        let built = layout::direct::build(&entries, self.types, census, attempt, settings);
        let Some((header, image)) = built else { return Ok(None) };
        self.sink.clear()?;
        self.sink.write_at(0, &image)?;
        Ok(Some(header))
    }
}

#[cfg(test)]
mod tests;
