//! A key in the form in which a lookup uses it. The key is loaded once, and is then hashed and
//! compared with no function call and no loop.
//!
//! There is a form for integers and one for each range of string lengths.
//! [`with_query`](crate::with_query) picks the form for a key, and compiles a piece of code once
//! for each form.

mod block;
mod form;
mod integer;
mod joined;
mod letters;
mod medium;
mod plain;
mod short;

pub use form::Query;
pub use integer::Integer;
pub use joined::Joined;
pub use medium::Medium;
pub use plain::{IS_FIRMWARE, Plain};
pub use short::{Short, Tiny, Words};

/// Evaluates `$inline` with the bytes `$key` loaded as the [`Query`](crate::query::Query)
/// `$query`, or `$otherwise` if no form suits them: they are empty, or over 128 bytes long.
#[macro_export]
macro_rules! with_query {
    ($key:ident: $key_type:expr, $case:expr, |$query:ident| $inline:expr, $otherwise:expr) => {
        match ($crate::types::cell_width($key_type), $case) {
            (Some(width), _) => match $crate::query::Integer::new($key, width) {
                Some($query) => $inline,
                None => $otherwise,
            },
            // This arm is separate from the next, so that its code contains no folding.
            (None, $crate::types::Case::Exact) => {
                $crate::with_query!(@string $key, $crate::types::Case::Exact, $query, $inline, $otherwise)
            }
            (None, case) => {
                $crate::hint::cold_path();
                $crate::with_query!(@string $key, case, $query, $inline, $otherwise)
            }
        }
    };
    (@string $key:ident, $case:expr, $query:ident, $inline:expr, $otherwise:expr) => {
        $crate::with_query!(@forms Short Medium Tiny; $key, $case, $query, $inline, $otherwise)
    };
    // This order is for a routine whose caller has answered most short keys already.
    (@longer $key:ident, $case:expr, $query:ident, $inline:expr, $otherwise:expr) => {
        $crate::with_query!(@forms Medium Short Tiny; $key, $case, $query, $inline, $otherwise)
    };
    (@forms $($form:ident)*; $key:ident, $case:expr, $query:ident, $inline:expr, $otherwise:expr) => {
        if const { $crate::query::IS_FIRMWARE } {
            match $crate::query::Plain::new($key, $case) {
                Some($query) => $inline,
                None => $otherwise,
            }
        } $(else if let Some($query) = $crate::query::$form::new($key, $case) {
            $inline
        })* else {
            $otherwise
        }
    };
}
