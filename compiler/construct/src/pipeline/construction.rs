//! What the layouts share while they are tried in turn: the entries, and what is known about their
//! duplicates.

use fks_format::bounds::Tally;
use fks_format::fields::schema;
use fks_format::{Body, FirstLevel, Header, Types};

use super::schedule::Schedule;
use crate::draws::Draws;
use crate::entries::{Census, Entries};
use crate::error::{Abort, BuildError, Level, Result};
use crate::item::EntryTypes;
use crate::search::{Attempt, RetryLimits};
use crate::settings::Duplicates;

/// A table that is being built.
pub struct Construction<'a> {
    pub entries: Entries<'a>,
    pub types: Types,
    /// The bytes of the schema, if the image has one.
    pub schema: Vec<u8>,
    /// If the values are records of a fixed width, their length in a dense image. Otherwise it is 0.
    pub record_len: u16,
    /// The draw whose function the store is partitioned by. The compact layout uses that function.
    pub attempt: Attempt,
    /// Most inputs have no duplicates, and finding them takes a pass of its own. So until the census
    /// has been taken, this one assumes that there are none.
    pub census: Census,
    census_is_taken: bool,
}

impl<'a> Construction<'a> {
    /// Takes the census at once if duplicates are expected.
    pub fn new(mut entries: Entries<'a>, own: &EntryTypes, limits: RetryLimits) -> Result<Self> {
        let settings = entries.settings;
        let types = settings.types(own.key.stored(), own.value.stored());
        let lists =
            types.element.map(|element| entries.gather_lists(element, settings.memory / 32));
        let mut construction = Self {
            census_is_taken: lists.is_some(),
            census: lists.transpose()?.unwrap_or(Census::new(entries.sizes, Vec::new())),
            attempt: Attempt { draws: Draws::new(settings.seed), draw: 1, limits },
            entries,
            types,
            schema: Vec::new(),
            record_len: 0,
        };
        if settings.duplicates != Duplicates::Error || construction.entries.store.is_skewed() {
            construction.take_census()?;
        }
        let nulls = construction.entries.nulls(types, own.value.shape(), &construction.census)?;
        let record_len = schema::record_len(own.value.shape(), nulls.contains(&true)).unwrap_or(0);
        Ok(Self { schema: own.schema(|index| nulls[index]), record_len, ..construction })
    }

    /// Finds the duplicates, unless that has been done. A layout calls this when its search has
    /// failed in a way that duplicates could explain.
    pub fn take_census(&mut self) -> Result<()> {
        while !self.census_is_taken {
            let Schedule { slices, threads } = self.schedule();
            match Census::take(&mut self.entries, &slices, threads) {
                Ok(census) => (self.census, self.census_is_taken) = (census, true),
                Err(Abort::Failed(error)) => return Err(error),
                Err(Abort::SharedHash | Abort::TooManyCollisions | Abort::NoSeed) => {
                    self.redraw()?
                }
            }
        }
        Ok(())
    }

    /// Partitions the store by the function of the next draw.
    pub fn redraw(&mut self) -> Result<()> {
        let Attempt { draws, draw, limits } = self.attempt;
        if draw >= limits.first_level_draws {
            return Err(BuildError::NoFunction { level: Level::First, draws: draw });
        }
        self.attempt.draw += 1;
        self.entries.rehash(draws.first_level(self.attempt.draw))
    }

    /// Calls `build` with the number of each of so many `draws`, until it gives a header. It is for the
    /// layouts that [divide](Entries::divide) the entries, so each failure restores the store.
    pub fn try_dense_draws(
        &mut self,
        draws: u32,
        mut build: impl FnMut(&mut Self, u32) -> Result<Header, Abort>,
    ) -> Result<Option<Header>> {
        for draw in 1..=draws {
            match build(self, draw) {
                Ok(header) => return Ok(Some(header)),
                Err(Abort::Failed(error)) => return Err(error),
                Err(Abort::SharedHash | Abort::TooManyCollisions | Abort::NoSeed) => {
                    self.entries.rehash(self.entries.first_level)?;
                    self.take_census()?;
                }
            }
        }
        Ok(None)
    }

    pub fn schedule(&self) -> Schedule {
        Schedule::new(&self.entries.store, self.entries.settings)
    }

    /// The header of an image of these entries, without its tally, its length and its checksum.
    /// `first_level` is the function of that many `draws`.
    pub fn header(&self, body: Body, buckets: u32, first_level: FirstLevel, draws: u32) -> Header {
        let (sizes, settings) = (self.census.sizes, self.entries.settings);
        Header {
            body,
            ordered: settings.ordered,
            has_empty_key: sizes.has_empty_key,
            types: self.types,
            case: settings.case,
            file_bytes: 0,
            keys: sizes.entries,
            buckets,
            payload_bytes: sizes.payload_bytes,
            tally: Tally::default(),
            draws,
            first_level,
            schema_len: self.schema.len() as u32,
            record_len: 0,
            checksum: 0,
        }
    }
}
