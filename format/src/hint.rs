//! A hint to the optimiser.

/// Marks the calling branch as unlikely, so that the optimiser keeps registers for the other one.
#[cold]
#[inline(always)]
pub const fn cold_path() {}
