//! The random search of FKS. It knows hashes and buckets, and nothing of files or bytes.

mod census;
mod second_level;

use fks_format::{FirstLevel, Reduction};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub use census::Census;
pub use second_level::{SecondLevel, find_second_level};

use crate::{Error, ErrorKind};

/// After this many rejected draws, keys go through the hash whose collision bound is proved.
/// Patterned keys fail about one draw in six, so chance alone seldom gets that far.
const FAST_DRAWS: u32 = 8;

/// Where the searches give up, and where an image takes a larger form.
#[derive(Clone, Copy)]
pub struct Caps {
    /// A draw meets the bound with probability about 1/5 or more, and 1/7 at the largest size.
    pub first_level_draws: u32,
    /// A draw passes with probability about 1/2.
    pub second_level_draws: u32,
    /// The largest offset that a bucket's word can hold.
    pub offset: u32,
    /// The most keys whose directory stays in the cache, so that they need no hints.
    pub unhinted_keys: u32,
}

impl Caps {
    pub const USUAL: Self = Self {
        first_level_draws: 256,
        second_level_draws: 64,
        offset: u32::MAX,
        unhinted_keys: 1 << 18,
    };

    /// Those for one of so many shards, whose directories all share the cache.
    pub fn among(shards: u32) -> Self {
        Self { unhinted_keys: Self::USUAL.unhinted_keys / shards, ..Self::USUAL }
    }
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
    /// A region starts too far into the image for the unit of its offsets.
    Offset,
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

    /// First-level function number `draw`, from 1.
    pub fn first_level(self, draw: u32) -> FirstLevel {
        let reduction = if draw <= FAST_DRAWS { Reduction::Fast } else { Reduction::Polynomial };
        FirstLevel::draw(reduction, self.stream(draw, u32::MAX))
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
