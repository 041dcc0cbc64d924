//! The random numbers of a build.
//!
//! Each random choice has a stream of its own, which depends only on the seed and on what the choice
//! is for. So the image is the same whichever thread asks, and in whatever order.

use fks_format::{Family, FirstLevel};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// After this many rejected draws, keys go through the slower hash whose collision bound is proved.
/// Even patterned keys fail only about one draw in six, so chance alone rarely gets this far.
const FAST_DRAWS: u32 = 8;

/// The same for a keyless table. The smallest ones fail every other draw by chance, so it has more.
const FAST_KEYLESS_DRAWS: u32 = 24;

/// The source of every random choice in a build.
#[derive(Clone, Copy, Debug)]
pub struct Draws {
    seed: u64,
}

impl Draws {
    /// The draws of a build that has this `seed`.
    pub fn new(seed: u64) -> Self {
        Self { seed }
    }

    /// The first-level function of a compact table for this `draw`, counted from 1.
    pub fn first_level(self, draw: u32) -> FirstLevel {
        let family = if draw <= FAST_DRAWS { Family::Compact } else { Family::Polynomial };
        FirstLevel::draw(family, self.stream(draw, u32::MAX))
    }

    /// The first-level function of a dense table for this `draw`, counted from 1.
    pub fn dense(self, draw: u32) -> FirstLevel {
        FirstLevel::draw(Family::Dense, self.stream(draw, u32::MAX - 1))
    }

    /// The functions of a keyless table for this `draw`, counted from 1.
    pub fn keyless(self, draw: u32) -> FirstLevel {
        let family = if draw <= FAST_KEYLESS_DRAWS { Family::Dense } else { Family::Polynomial };
        let function = FirstLevel::draw(Family::Compact, self.stream(draw, u32::MAX - 2));
        // The seed is also a multiplier, and only an odd one loses no bits.
        FirstLevel { family, seed: function.seed | 1, ..function }
    }

    /// The random words for the whole search of a direct table.
    pub fn direct(self) -> impl FnMut() -> u64 {
        self.stream(0, u32::MAX)
    }

    /// The random words for one bucket under one first-level draw.
    pub fn stream(self, draw: u32, bucket: u32) -> impl FnMut() -> u64 {
        let mixed_seed = Xoshiro256PlusPlus::seed_from_u64(self.seed).next_u64();
        let purpose = u64::from(draw) << 32 | u64::from(bucket);
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(mixed_seed ^ purpose);
        move || generator.next_u64()
    }
}
