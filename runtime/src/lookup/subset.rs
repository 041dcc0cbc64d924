//! Tables whose entries have `#[cfg]` conditions.
//!
//! A macro cannot evaluate a condition, and an image for each combination of conditions would take
//! exponential time. So `map!` builds one image of all the keys, and lets rustc filter a list of them.
//! The table is then a *subset* of that image. A lookup finds the key in the image, and then reads one
//! slot, which says whether the key is left and where its value is.

use fks_format::{Types, Widths};

use crate::opened::plan::{Batching, Contents, Plan, Subset};
use crate::opened::view::View;

/// The plan of a subset that has these `types`. Its values are either `u32` indices or absent.
pub(crate) const fn plan_for(subset: Subset, types: Types) -> Plan {
    Plan {
        lookup,
        second_half: None,
        contents: Contents::Subset(subset),
        types,
        widths: Widths::of(types),
        keys: subset.kept.len(),
        batching: Batching::Loop,
        ..subset.all.plan
    }
}

/// The routine of a subset.
#[inline]
fn lookup<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let Contents::Subset(subset) = &plan.contents else { return None };
    Some(subset.resolve(View::of(subset.all).get(key)?, plan.types)?.1)
}
