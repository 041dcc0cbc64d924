//! The keys of a header, and the parameters through which its functions take one.

use fks::{Case, Type};
use fks_construct::{ItemType, fold};
use fks_options::message::Grouped;
use fks_options::{Diagnostic, ErrorKind, Result};

use super::item::Item;
use super::names::identifiers;
use super::table::{self, Form};
use crate::keys::{Keys, Payload};
use crate::source::Source;

/// A key of several fields is joined on the stack, and can have this many bytes there.
const LONGEST_JOINED: usize = 4_096;

/// How the functions of a header find the cell of a key.
pub struct KeyCall {
    pub parameters: String,
    /// The call of the private function, without the prefix of its name.
    pub call: String,
}

/// Writes the table of the stored `keys`, which have the type `own`.
pub fn write_table(
    source: &mut Source,
    form: Form,
    keys: Vec<&[u8]>,
    own: &ItemType,
    payload: &Payload,
) -> Result<KeyCall> {
    if own.has_fields() {
        return write_tuples(source, form, &keys, own, payload);
    }
    let (keys, arguments) = match Item::of(own.stored())? {
        Item::Integer(integer) => {
            let keys = keys.iter().map(|key| (integer.widened(key), integer.literal(key)));
            let (c_type, width) = (integer.c_type(), own.stored().width().unwrap_or(8));
            (Keys::Integers { keys: keys.collect(), c_type, width }, "key")
        }
        _ => (Keys::Strings { keys, case: own.case }, "(const unsigned char *)key, key_len"),
    };
    table::write(source, form, &keys, payload)?;
    Ok(KeyCall { parameters: parameter(own.stored(), "key")?, call: format!("find({arguments})") })
}

/// The declaration of the parameter with this `name`, and of its length if it is a string.
fn parameter(stored: Type, name: &str) -> Result<String> {
    Ok(match Item::of(stored)? {
        Item::Integer(integer) => format!("{} {name}", integer.c_type()),
        _ => format!(
            "const {} *{name}, size_t {name}_len",
            if stored == Type::Str { "char" } else { "void" }
        ),
    })
}

/// A table of tuples is a table of strings, with a function that joins the fields of a key.
fn write_tuples(
    source: &mut Source,
    form: Form,
    keys: &[&[u8]],
    own: &ItemType,
    payload: &Payload,
) -> Result<KeyCall> {
    let joined = keys.iter().map(|key| join(key, own)).collect::<Result<Vec<_>>>()?;
    let keys =
        Keys::Strings { keys: joined.iter().map(Vec::as_slice).collect(), case: Case::Exact };
    table::write(source, form, &keys, payload)?;

    let (mut parameters, mut arguments, mut statements) = (Vec::new(), Vec::new(), String::new());
    for (stored, name) in own.types().zip(identifiers("key_", own)) {
        parameters.push(parameter(stored, &name)?);
        let (function, argument, last) = match (Item::of(stored)?, stored.width()) {
            (Item::Integer(_), Some(width)) => ("number", name, width.to_string()),
            _ => ("string", format!("{name}, {name}_len"), folds(stored, own).to_string()),
        };
        let cast = if function == "number" { "(uint64_t)" } else { "" };
        statements +=
            &format!("    len = @join_{function}(joined, len, {cast}{argument}, {last});\n");
        arguments.push(argument);
    }
    let (parameters, longest) =
        (parameters.join(", "), joined.iter().map(Vec::len).fold(1, usize::max));
    let template =
        include_str!("../templates/find_fields.c.in").replace("${statements}", &statements);
    source.fill(&template, &[("parameters", &parameters), ("longest", &longest)]);
    Ok(KeyCall { parameters, call: format!("find_fields({})", arguments.join(", ")) })
}

fn folds(field: Type, own: &ItemType) -> bool {
    field == Type::Str && own.case != Case::Exact
}

/// The string that the template `find_fields` makes of a stored `key`. It differs from the image's own
/// encoding, which relies on text being UTF-8.
fn join(key: &[u8], own: &ItemType) -> Result<Vec<u8>> {
    let mut joined = Vec::new();
    for (stored, field) in own.split(key) {
        let bytes = field.as_ref().map_or(&[][..], AsRef::as_ref);
        if let Item::String { .. } = Item::of(stored)? {
            joined.extend((bytes.len() as u16).to_le_bytes());
        }
        joined
            .extend(fold::bytes(bytes, if folds(stored, own) { Case::Ascii } else { Case::Exact }));
    }
    if joined.len() <= LONGEST_JOINED {
        return Ok(joined);
    }
    let (len, limit) = (Grouped(joined.len() as u64), Grouped(LONGEST_JOINED as u64));
    Err(Diagnostic::new(
        ErrorKind::Limit,
        format!("the fields of one key take {len} bytes, and in generated C they can take {limit}"),
        "open the image at run time with the fks C library",
    ))
}
