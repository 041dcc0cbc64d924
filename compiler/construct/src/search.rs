//! The random search for hash functions. It works on hashes and buckets, and knows nothing of the
//! bytes of an image.

mod attempt;
mod direct;
mod second_level;

pub use attempt::{Attempt, RetryLimits};
pub use direct::{HashFamily, Placement, place_directly, place_keys};
pub use second_level::{SecondLevel, all_distinct, find_second_level};
