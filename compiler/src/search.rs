//! The random search of FKS. It knows hashes and buckets, and nothing of files or bytes.

mod census;
mod direct;
mod second_level;

use fks_format::{Family, FirstLevel};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub use census::Census;
pub use direct::{Placement, place_directly};
pub use second_level::{SecondLevel, all_distinct, find_second_level};

use crate::{Error, ErrorKind};

/// After this many rejected draws, keys go through the hash whose collision bound is proved.
/// Patterned keys fail about one draw in six, so chance alone seldom gets that far.
const FAST_DRAWS: u32 = 8;

/// Where the searches give up. Those of the direct layout then fall back to the next one.
#[derive(Clone, Copy)]
pub struct Caps {
    /// For a direct table with one level. At its largest size, 99 searches in 100 end before this.
    pub one_level_draws: u32,
    /// For the first level of a direct table with two.
    pub two_level_draws: u32,
    /// For each bucket of that table. The hardest size of bucket passes one draw in about 400.
    pub word_draws: u32,
    /// For the first level of a compact table. A draw meets the bound with probability about 1/5 or
    /// more, and 1/7 at the largest size.
    pub first_level_draws: u32,
    /// For a bucket of that table that the pool cannot serve. A draw passes with probability 1/2.
    pub second_level_draws: u32,
}

impl Caps {
    pub const USUAL: Self = Self {
        one_level_draws: 1 << 15,
        two_level_draws: 32,
        word_draws: 1 << 14,
        first_level_draws: 256,
        second_level_draws: 64,
    };
}

/// The search under one first-level function.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub draws: Draws,
    /// The number of that function, from 1.
    pub draw: u32,
    pub caps: Caps,
}

/// Why a pass over the entries stopped.
pub enum Stop {
    /// Two entries have one 64-bit hash: a duplicate, or a reason to draw again.
    SharedHash,
    /// Too many pairs of keys collide.
    Bound,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The random choices of a build. Each depends only on the seed and on what it is for, never on
/// which thread asks, or when.
#[derive(Clone, Copy)]
pub struct Draws {
    seed: u64,
}

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self { seed }
    }

    /// First-level function number `draw` of a compact table, from 1.
    pub fn first_level(self, draw: u32) -> FirstLevel {
        let family = if draw <= FAST_DRAWS { Family::Compact } else { Family::Polynomial };
        FirstLevel::draw(family, self.stream(draw, u32::MAX))
    }

    /// The random words for the whole search of a direct table.
    fn direct(self) -> impl FnMut() -> u64 {
        self.stream(0, u32::MAX)
    }

    /// The random words for one bucket under one first-level draw.
    fn stream(self, draw: u32, bucket: u32) -> impl FnMut() -> u64 {
        let mixed_seed = Xoshiro256PlusPlus::seed_from_u64(self.seed).next_u64();
        let purpose = u64::from(draw) << 32 | u64::from(bucket);
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(mixed_seed ^ purpose);
        move || generator.next_u64()
    }
}

/// The error for a search, at the named level, that reached its cap.
pub fn retries_used_up(level: &str, draws: u32) -> Error {
    let message = format!("no {level} function was found in {draws} draws");
    Error::new(ErrorKind::Search, message, "build again with another --seed")
}
