//! The random search for hash functions. It works on hashes and buckets, and knows nothing of the
//! bytes of an image.

mod attempt;
mod compact;
mod dense;
mod direct;
mod displace;

pub use attempt::{Attempt, RetryLimits};
pub use compact::{SecondLevel, all_distinct, find_second_level};
pub use dense::{PartShape, SeedSearch, Seeds};
pub use direct::{HashFamily, Placement, place_directly, place_keys};
pub use displace::{Shape, find_seeds};
