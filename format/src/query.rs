//! A key as a lookup holds it: loaded once, then hashed and compared with no call and no loop.
//!
//! [`with_query`](crate::with_query) picks the form that suits a key, and compiles one piece of
//! code for each form.

mod block;
mod integer;
mod letters;
mod medium;
mod short;

pub use integer::Integer;
pub use medium::Medium;
pub use short::{Short, Tiny, Words};

use crate::{Case, Family, FirstLevel};

/// A key in one of its forms.
pub trait Query: Copy {
    /// The key's length in bytes.
    fn key_len(self) -> usize;

    /// How it is compared.
    fn case(self) -> Case;

    /// The key's first-level hash, unless that takes the polynomial or Unicode's folding. `family`
    /// is the function's own. It is passed apart so that a lookup routine can make it a constant.
    fn hash(self, function: &FirstLevel, family: Family) -> Option<u64>;

    /// Whether `stored`, which is as long as the key, matches it with at most ASCII letters folded.
    fn matches(self, stored: &[u8]) -> bool;
}

/// Evaluates `$in_line` with the bytes `$key` loaded as the [`Query`](crate::query::Query)
/// `$query`, or `$otherwise` if no form suits them: they are empty, or over 128 bytes long.
#[macro_export]
macro_rules! with_query {
    ($key:ident: $key_type:expr, $case:expr, |$query:ident| $in_line:expr, $otherwise:expr) => {
        match ($key_type.width(), $case) {
            (Some(width), _) => match $crate::query::Integer::new($key, width) {
                Some($query) => $in_line,
                None => $otherwise,
            },
            // Apart from the next arm, so that its code has no folding in it.
            (None, $crate::Case::Exact) => {
                $crate::with_query!(@string $key, $crate::Case::Exact, $query, $in_line, $otherwise)
            }
            (None, case) => {
                $crate::seldom();
                $crate::with_query!(@string $key, case, $query, $in_line, $otherwise)
            }
        }
    };
    (@string $key:ident, $case:expr, $query:ident, $in_line:expr, $otherwise:expr) => {
        if let Some($query) = $crate::query::Short::new($key, $case) {
            $in_line
        } else if let Some($query) = $crate::query::Medium::new($key, $case) {
            $in_line
        } else if let Some($query) = $crate::query::Tiny::new($key, $case) {
            $in_line
        } else {
            $otherwise
        }
    };
}
