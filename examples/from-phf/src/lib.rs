//! A library that hides fks behind a macro of its own.

#[doc(hidden)]
pub use {fks, fks_macros};

/// A table whose keys are matched without regard to case.
#[macro_export]
macro_rules! any_case {
    ($($entries:tt)*) => {
        $crate::fks_macros::map! { #![crate = $crate::fks] #![ignore_case] $($entries)* }
    };
}
