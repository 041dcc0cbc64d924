//! Tables whose entries have `#[cfg]` conditions.
//!
//! A macro cannot evaluate a condition, and an image for each combination of conditions would take
//! exponential time. So `map!` builds one image of all the keys, and lets rustc filter a list of them.
//! The table is then a *subset* of that image. A lookup finds the key in the image, and then reads one
//! slot, which says whether the key is left and where its value is.

use fks_format::region::Record;
use fks_format::{Type, Types, wire};

use crate::plan::{Batching, Contents, Image, Plan, Shortcut, Subset, Widths};
use crate::sections::Sections;

impl Plan {
    /// The plan of a subset that has these `types`. Its values are either `u32` indices or absent.
    pub const fn of_subset(subset: Subset, types: Types) -> Self {
        Self {
            lookup,
            contents: Contents::Subset(subset),
            shortcut: Shortcut::None,
            sections: Sections::NONE,
            types,
            widths: Widths::of(types),
            keys: subset.kept.len(),
            batching: Batching::Loop,
            ..subset.all.plan
        }
    }
}

/// The routine of a subset.
#[inline]
fn lookup<'a>(plan: &'a Plan, _: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let Contents::Subset(subset) = &plan.contents else { return None };
    Some(subset.resolve(subset.all.view().get(key)?, plan.types)?.1)
}

impl Subset {
    /// Given the value of a key in the whole image, returns the key's position and value in the subset.
    #[inline]
    pub fn resolve(&self, stored: &[u8], types: Types) -> Option<(usize, &'static [u8])> {
        let (position, value) = self.slots.get(wire::u32_at(stored, 0)? as usize)?.as_ref()?;
        Some((*position as usize, if types.value == Type::Unit { &[] } else { value }))
    }

    /// Converts a record of the whole image into one of the subset.
    #[inline]
    pub fn narrow<'a>(&self, record: Record<'a>, types: Types) -> Option<Record<'a>> {
        Some(Record { value: self.resolve(record.value, types)?.1, ..record })
    }
}

impl Image {
    /// Works out the slots of a subset of an image that has `N` keys. Only generated code calls this.
    #[doc(hidden)]
    pub const fn subset_slots<const N: usize>(kept: &[(u32, bool)]) -> [Option<(u32, [u8; 4])>; N] {
        let (mut slots, mut index, mut values) = ([None; N], 0, 0_u32);
        while index < kept.len() {
            let (position, has_new_value) = kept[index];
            values += has_new_value as u32;
            slots[position as usize] = Some((index as u32, values.wrapping_sub(1).to_le_bytes()));
            index += 1;
        }
        slots
    }
}
