//! Reading one image, in each of the layouts.
//!
//! A lookup has three steps in every layout: *hash* the key, *locate* its cell, and *compare* the
//! key in that cell. Each layout's folder has a reader with those steps, and a verifier. The file
//! beside the folder has the *routines*, which put the steps together for one kind of key.
//!
//! The compact layout and format 1 differ only in their directories, so they share `regions`.

pub mod answer;
pub mod compact;
pub mod dense;
pub mod direct;
pub mod end;
pub mod format1;
pub mod keyless;
pub mod prefetch;
pub mod recount;
pub mod regions;
