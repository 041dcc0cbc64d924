//! Finding a collision-free function for one bucket of a compact table.

use fks_format::bounds::{collision_pairs, table_limit};
use fks_format::bucket::{Prefix, Shape};
use fks_format::hash::MultiplyAddShift;

use super::attempt::Attempt;
use crate::error::{Abort, BuildError, Level};

/// A function that sends each key of a bucket to a cell of its own.
#[derive(Clone, Copy)]
pub enum SecondLevel {
    /// A function from the shared pool. Its table usually has no vacant cell.
    Pool(Shape),
    /// A function drawn for this bucket alone, with a table of c² cells, as in the FKS paper.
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

/// Finds a function for the keys with these `fractions`. The result does not depend on their order.
/// If the bucket has more than `spare_pairs` colliding pairs, the first level may be rejected
/// instead.
#[inline]
pub fn find_second_level(
    fractions: &[u64],
    bucket: u32,
    spare_pairs: u64,
    attempt: &Attempt,
) -> Result<SecondLevel, Abort> {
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

/// The fallback for a bucket that no function from the pool can place.
#[cold]
fn textbook(
    fractions: &[u64],
    bucket: u32,
    spare_pairs: u64,
    attempt: &Attempt,
) -> Result<Prefix, Abort> {
    let keys = fractions.len() as u32;
    if !all_distinct(fractions.to_vec()) {
        return Err(Abort::SharedHash);
    }
    if collision_pairs(keys) > spare_pairs {
        return Err(Abort::TooManyCollisions);
    }
    let cells = u32::try_from(table_limit(keys)).expect("the bound keeps c² under 4m");
    let mut random = attempt.draws.stream(attempt.draw, bucket);
    let limit = attempt.limits.second_level_draws;
    (0..limit)
        .map(|_| Prefix { function: MultiplyAddShift::draw(&mut random), cells })
        .find(|prefix| all_distinct(fractions.iter().map(|&key| prefix.cell(key).into()).collect()))
        .ok_or(BuildError::NoFunction { level: Level::Second, draws: limit }.into())
}

/// Whether no two of `numbers` are equal.
pub fn all_distinct(mut numbers: Vec<u64>) -> bool {
    numbers.sort_unstable();
    numbers.windows(2).all(|pair| pair[0] != pair[1])
}
