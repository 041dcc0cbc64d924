//! A collision-free function for one bucket.

use fks_format::bounds::{collision_pairs, table_limit};
use fks_format::bucket::{Prefix, Shape};
use fks_format::hash::MultiplyAddShift;

use super::{Attempt, Stop, retries_used_up};

/// A function that sends each key of a bucket to a cell of its own.
#[derive(Clone, Copy)]
pub enum SecondLevel {
    /// From the pool, with a table that is usually full.
    Pool(Shape),
    /// As in the textbook: drawn for this bucket, with a table of c² cells.
    Own(Prefix),
}

impl SecondLevel {
    #[inline]
    pub fn cells(&self) -> u32 {
        match self {
            Self::Pool(shape) => shape.cells(),
            Self::Own(prefix) => prefix.cells,
        }
    }

    #[inline]
    pub fn cell(&self, fraction: u64) -> u32 {
        match self {
            Self::Pool(shape) => shape.cell(fraction),
            Self::Own(prefix) => prefix.cell(fraction),
        }
    }
}

/// Finds a function for the keys with these `fractions`, whatever their order. The bucket may add
/// `spare_pairs` colliding pairs before the first level must be rejected.
#[inline]
pub fn find_second_level(
    fractions: &[u64],
    bucket: u32,
    spare_pairs: u64,
    attempt: &Attempt,
) -> Result<SecondLevel, Stop> {
    let limit = table_limit(fractions.len() as u32);
    for shape in Shape::at_least(fractions.len()) {
        if u64::from(shape.cells()) > limit {
            break;
        }
        let mut taken = 0_u64;
        let mut clashes = 0;
        for &fraction in fractions {
            let cell = 1 << shape.cell(fraction);
            clashes |= taken & cell;
            taken |= cell;
        }
        if clashes == 0 {
            return Ok(SecondLevel::Pool(shape));
        }
    }
    textbook(fractions, bucket, spare_pairs, attempt).map(SecondLevel::Own)
}

#[cold]
fn textbook(
    fractions: &[u64],
    bucket: u32,
    spare_pairs: u64,
    attempt: &Attempt,
) -> Result<Prefix, Stop> {
    let keys = fractions.len() as u32;
    if !all_distinct(fractions.to_vec()) {
        return Err(Stop::SharedHash);
    }
    if collision_pairs(keys) > spare_pairs {
        return Err(Stop::Bound);
    }
    let cells = u32::try_from(table_limit(keys)).expect("the bound keeps c² under 4m");
    let mut random = attempt.draws.stream(attempt.draw, bucket);
    let cap = attempt.caps.second_level_draws;
    (0..cap)
        .map(|_| Prefix { function: MultiplyAddShift::draw(&mut random), cells })
        .find(|prefix| all_distinct(fractions.iter().map(|&key| prefix.cell(key).into()).collect()))
        .ok_or_else(|| retries_used_up("second-level", cap).into())
}

/// Whether no two of `numbers` are equal.
pub fn all_distinct(mut numbers: Vec<u64>) -> bool {
    numbers.sort_unstable();
    numbers.windows(2).all(|pair| pair[0] != pair[1])
}
