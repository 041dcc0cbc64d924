//! The Rust types that generated code gives to keys and to values.

use fks::Field;
use fks_format::Type;
use fks_format::rust_type::RustType;
use fks_input::render::show;
use fks_options::{Diagnostic, ItemType, Result, Side};

/// The most fields of a tuple that is not nested.
const MOST_FIELDS: usize = 12;

/// The source of the `known` type, or else of the one for items that are stored as this type and have these `fields`.
pub fn spelled<'a>(
    known: Option<RustType>,
    stored: Type,
    fields: impl Iterator<Item = Field<'a>>,
) -> Result<String> {
    let field = |field: Field<'_>| {
        let own = RustType::Stored(field.field_type);
        let own =
            if field.field_type.width().is_none() { format!("&{own}") } else { own.to_string() };
        if field.has_nulls { format!("Option<{own}>") } else { own }
    };
    match (known, &Vec::from_iter(fields.map(field))[..]) {
        (Some(known), _) => Ok(known.to_string()),
        (None, []) => Ok(RustType::Stored(stored).to_string()),
        (None, [only]) => Ok(format!("({only},)")),
        (None, fields) if fields.len() <= MOST_FIELDS => Ok(format!("({})", fields.join(", "))),
        (None, fields) => Err(Diagnostic::options(
            format!(
                "a `static` has tuples of at most {MOST_FIELDS} fields, and this table has {}",
                fields.len()
            ),
            "choose fewer columns, or save the image and read it as an `fks::Image`",
        )),
    }
}

/// Checks that a stored `item` of the type `own` fits the `known` Rust type. Returns how many bits a
/// pointer must have for that.
pub fn pointer_bits(
    side: Side,
    known: Option<RustType>,
    item: &[u8],
    own: &ItemType,
) -> Result<u32> {
    let Some(known) = known else { return Ok(0) };
    own.pointer_bits(item, known).ok_or_else(|| {
        let message = format!("the {side} {} does not fit `{known}`", show(item, own));
        Diagnostic::input(message, format!("give `.{side}s()` a type that holds it"))
    })
}
