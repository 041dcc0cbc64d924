//! The names of the layouts, as users see them.

use core::fmt;

/// How an image arranges its entries. Unless it is given one, the compiler chooses by the size of
/// the table and the type of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The fastest layout for a table that fits in the cache, and the largest.
    Direct,
    /// Packed records behind a small directory, for large tables whose values vary in width.
    /// Images of format 1 count as compact.
    Compact,
    /// The smallest layout, and the fastest for a large table. Its values must have a fixed width.
    Dense,
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Direct => "direct",
            Self::Compact => "compact",
            Self::Dense => "dense",
        })
    }
}
