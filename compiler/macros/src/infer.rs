//! Working out which types the keys of a table can have.
//!
//! Only an integer with no suffix leaves a choice. In a tuple, all such fields are given the same type,
//! because trying every combination would take exponential time.

use fks_construct::Type;
use fks_construct::rust_type::{MAX_TUPLE_FIELDS, RustType};

use crate::error::{MacroError, Result};
use crate::key::{INTEGERS, KeyLiteral, KeyValue};

/// The types that a table of `keys` could be declared with, before the values of integers are considered.
pub fn plausible_types(keys: &[&KeyLiteral]) -> Vec<RustType> {
    let values = Vec::from_iter(keys.iter().map(|key| &key.value));
    let mut types = Vec::from_iter(INTEGERS.map(|integer| type_with(&values, integer)));
    types.dedup();
    types.retain(|one| {
        let mut fields = 0;
        one.for_each_field(&mut |_| fields += 1);
        fields <= MAX_TUPLE_FIELDS || one.is_packed()
    });
    types
}

/// The type of the first of `values`, with `integer` wherever none of them has a suffix.
fn type_with(values: &[&KeyValue], integer: RustType) -> RustType {
    let suffix = |value: &&KeyValue| {
        if let KeyValue::Integer { suffix, .. } = value { *suffix } else { None }
    };
    match values.first() {
        None => RustType::Stored(Type::Str),
        Some(KeyValue::Typed(own, _)) => *own,
        Some(KeyValue::Integer { .. }) => values.iter().find_map(suffix).unwrap_or(integer),
        Some(KeyValue::Tuple(first)) => {
            let field = |index| {
                let column = values.iter().filter_map(|value| {
                    if let KeyValue::Tuple(fields) = value { fields.get(index) } else { None }
                });
                type_with(&Vec::from_iter(column), integer)
            };
            // The description of a type is a constant elsewhere. These few bytes last for the compilation.
            RustType::Tuple(Vec::from_iter((0..first.len()).map(field)).leak())
        }
    }
}

/// Those of the `plausible` types that hold every key. It is an error if there are none.
pub fn possible_types(keys: &[&KeyLiteral], plausible: &[RustType]) -> Result<Vec<RustType>> {
    let mut types = plausible.to_vec();
    for (index, KeyLiteral { value, span }) in keys.iter().enumerate() {
        let earlier = types.clone();
        types.retain(|&one| value.fits(one));
        if !types.is_empty() {
            continue;
        }
        let alone = plausible_types(&keys[index..=index]);
        let message = if alone.is_empty() {
            format!("a tuple key can have at most {MAX_TUPLE_FIELDS} fields")
        } else if alone.iter().all(|&one| !value.fits(one)) {
            format!("{value} is out of range")
        } else {
            let earlier = Vec::from_iter(earlier.iter().map(RustType::to_string)).join("` or `");
            let others = if index == 0 { "the others" } else { "those before it" };
            format!("keys must have one type: this is {value}, and {others} are `{earlier}`")
        };
        return Err(MacroError::new(*span, message));
    }
    Ok(types)
}
