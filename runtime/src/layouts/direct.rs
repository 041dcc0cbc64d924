//! Lookups in the direct layout: hash the key, find its cell, and compare the two with no branch.

pub mod cells;
pub mod verify;

use fks_format::direct::{Direct, KeyField, Levels};
use fks_format::query::{Integer, Medium, Query, Words};
use fks_format::{Case, Family, Widths, fold};

use self::cells::Cells;
use super::answer::{Answer, NeedsSlowPath};
use crate::opened::plan::{EXACT, FOLDED, Plan, Routine};
use crate::opened::view::View;

/// The `LONGEST` of a table whose keys may have any length.
const ANY_LENGTH: usize = usize::MAX;

/// The values of `TWO_LEVELS`.
const ONE: bool = false;
const TWO: bool = true;

/// The routine for a table in this `layout`.
#[inline]
pub(crate) const fn routine(layout: &Direct, widths: Widths, case: Case) -> Routine {
    const fn by_length<const TWO_LEVELS: bool, const FOLDS: bool>(layout: &Direct) -> Routine {
        match layout.key_lengths.longest as usize {
            0..=Words::LONGEST => string::<TWO_LEVELS, FOLDS, { Words::LONGEST }>,
            len if len <= Medium::LONGEST => string::<TWO_LEVELS, FOLDS, { Medium::LONGEST }>,
            _ => string::<TWO_LEVELS, FOLDS, ANY_LENGTH>,
        }
    }
    match (widths.key, layout.levels, case) {
        (Some(_), ..) => any_integer,
        (None, Levels::One, Case::Exact) => by_length::<ONE, EXACT>(layout),
        (None, Levels::One, _) => by_length::<ONE, FOLDED>(layout),
        (None, Levels::Two, Case::Exact) => by_length::<TWO, EXACT>(layout),
        (None, Levels::Two, _) => by_length::<TWO, FOLDED>(layout),
    }
}

/// The routine for strings of up to `LONGEST` bytes. It refers only to the slow path that its table
/// can need, so that a `static` compiles no other.
#[cfg_attr(not(debug_assertions), inline(always))]
fn string<'a, const TWO_LEVELS: bool, const FOLDS: bool, const LONGEST: usize>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    let (cells, case) = (Cells::of(View { bytes, plan })?, plan.case_if::<FOLDS>());
    let levels = if TWO_LEVELS { Levels::Two } else { Levels::One };
    let answer = if !cells.layout.key_lengths.include(key.len()) {
        // Unicode's folding can change a key's length.
        if let Case::Unicode = case { Err(NeedsSlowPath) } else { Ok(None) }
    } else if const { LONGEST == Words::LONGEST } || key.len() <= Words::LONGEST {
        short(cells, levels, key, case, plan.widths)
    } else {
        medium(cells, levels, key, case, plan.widths)
    };
    match answer {
        Ok(found) => found,
        Err(_) if const { LONGEST == ANY_LENGTH } => any_key(plan, bytes, key),
        Err(_) if FOLDS && case == Case::Unicode => {
            unicode::<TWO_LEVELS, LONGEST>(plan, bytes, key)
        }
        Err(_) => None,
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn short<'a>(
    cells: Cells<'a>,
    levels: Levels,
    key: &[u8],
    case: Case,
    widths: Widths,
) -> Answer<&'a [u8]> {
    let Some(words) = Words::new(key, case).folded() else { return Err(NeedsSlowPath) };
    let hash = cells.header.first_level.short.hash_with_length_in_word(words, key.len());
    let Some(cell) = cells.cell_for(hash, levels) else { return Ok(None) };
    let value = cells.value(cell, KeyField::LEN, widths.value);
    Ok(if KeyField::is_in(cell, words, key.len()) { value } else { None })
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn medium<'a>(
    cells: Cells<'a>,
    levels: Levels,
    key: &[u8],
    case: Case,
    widths: Widths,
) -> Answer<&'a [u8]> {
    let Some(query) = Medium::new(key, case) else { return Err(NeedsSlowPath) };
    let Some(hash) = query.hash(&cells.header.first_level, Family::Direct) else {
        return Err(NeedsSlowPath);
    };
    let Some(cell) = cells.cell_for(hash, levels) else { return Ok(None) };
    let field = KeyField::read(cell);
    if field.middle != hash {
        return Ok(None);
    }
    Ok(match field.span().bytes(cells.bytes) {
        Some(stored) if field.is_long() && query.matches(stored) => {
            cells.value(cell, KeyField::LEN, widths.value)
        }
        _ => None,
    })
}

/// Looks an integer key up. It is meant to be inlined where the `widths` are constants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn integer<'a>(cells: Cells<'a>, key: &[u8], widths: Widths) -> Option<&'a [u8]> {
    let width = widths.key? as usize;
    let query = Integer::new(key, width)?;
    let cell = cells
        .cell_for(query.hash(&cells.header.first_level, Family::Direct)?, cells.layout.levels)?;
    let value = cells.value(cell, width, widths.value);
    if query.begins(cell) { value } else { None }
}

/// The routine for integers of any width.
#[inline]
fn any_integer<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    integer(Cells::of(View { bytes, plan })?, key, plan.widths)
}

/// The slow path for letters that need Unicode's table. Cells hold folded keys, so the folded key
/// can be looked up as if case mattered.
#[inline(never)]
fn unicode<'a, const TWO_LEVELS: bool, const LONGEST: usize>(
    plan: &'a Plan,
    bytes: &'a [u8],
    key: &[u8],
) -> Option<&'a [u8]> {
    if key.is_ascii() {
        return None;
    }
    let mut buffer = [0; Medium::LONGEST];
    string::<TWO_LEVELS, EXACT, LONGEST>(plan, bytes, fold::within(key, plan.case, &mut buffer)?)
}

/// The slow path of a table that has keys of over 128 bytes.
#[inline(never)]
fn any_key<'a>(plan: &'a Plan, bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    Some(Cells::of(View { bytes, plan })?.find(key, plan.types)?.1.value)
}
