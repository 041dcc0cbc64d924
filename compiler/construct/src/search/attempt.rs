//! What one attempt at a search may draw, and how often it may retry.

use crate::draws::Draws;

/// The search under one first-level function.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub draws: Draws,
    /// The number of that function, counted from 1.
    pub draw: u32,
    pub limits: RetryLimits,
}

/// How many draws each search makes before it gives up. When a search for the direct or the dense layout
/// gives up, the build falls back to the next search in this list. The last two end in an error.
#[derive(Clone, Copy)]
pub struct RetryLimits {
    /// For a direct table with one level. Even at its largest size, 99 searches in 100 end sooner.
    pub one_level_draws: u32,
    /// For the first level of a direct table with two levels.
    pub two_level_draws: u32,
    /// For each bucket of that table. The hardest size of bucket accepts about one draw in 400.
    pub word_draws: u32,
    /// For a dense table. A draw succeeds with a probability of about 1/2 or more, and for a table
    /// of thousands of keys nearly always. A keyless table gets twice as many, and then an error.
    pub dense_draws: u32,
    /// The evictions in one part of that table, for every 1,024 keys. About two are usual.
    pub evictions: u32,
    /// For the first level of a compact table. A draw meets the bound with a probability of about
    /// 1/5 or more, which falls to 1/7 at the largest size.
    pub first_level_draws: u32,
    /// For a bucket of that table that no function from the pool can place. Each draw succeeds with
    /// a probability of at least 1/2.
    pub second_level_draws: u32,
}

impl RetryLimits {
    /// The limits of every real build. Tests lower them to reach the fallbacks.
    pub const DEFAULT: Self = Self {
        one_level_draws: 1 << 15,
        two_level_draws: 32,
        word_draws: 1 << 14,
        dense_draws: 48,
        evictions: 64,
        first_level_draws: 256,
        second_level_draws: 64,
    };

    /// The most evictions in a part that has this many `keys`. A small part is allowed more for each
    /// key, because the number that it needs varies more.
    pub fn evictions(&self, keys: u32) -> u32 {
        self.evictions * (4 + keys / 1024)
    }
}
