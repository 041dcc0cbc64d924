//! The cells of a header, and the private function `find` that returns the cell of a key.

use fks_construct::Case;
use fks_options::Result;

use crate::keys::{Keys, Payload};
use crate::pool::Pool;
use crate::source::Source;
use crate::{fast, small};

/// The two ways to write a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Fast,
    Small,
}

/// Writes `struct cell`, the arrays and `find`.
pub fn write(source: &mut Source, form: Form, keys: &Keys<'_>, payload: &Payload) -> Result<()> {
    if form == Form::Fast && !payload.values.is_empty() {
        return fast::write(source, keys, payload);
    }
    // A struct in C cannot be empty.
    let fields = if payload.fields.is_empty() { "    char unused;\n" } else { &payload.fields };
    source.fill(&format!("\nstruct @cell {{\n{fields}}};\n"), &[]);
    match keys {
        Keys::Strings { .. } if payload.values.is_empty() => {
            write_nothing(source, "const unsigned char *key, size_t len", "key;\n    (void)len");
        }
        Keys::Integers { c_type, .. } if payload.values.is_empty() => {
            write_nothing(source, &format!("{c_type} key"), "key");
        }
        Keys::Strings { keys, case } => write_strings(source, keys, *case, payload)?,
        Keys::Integers { keys, c_type, width } => {
            let bytes = Vec::from_iter(keys.iter().map(|(number, _)| number.to_le_bytes()));
            let table = small::Table::new(
                &Vec::from_iter(bytes.iter().map(|key| &key[..*width])),
                Case::Exact,
            )?;
            table.write_for_integers(source, c_type);
            source.fill("\nstatic const ${type} @keys[] @ROM", &[("type", c_type)]);
            source.initialiser(table.keys().map(|key| keys[key].1.clone()));
            let cell = write_cells(source, &table, payload);
            let template = include_str!("../templates/small_find_integer.c.in");
            source.fill(template, &[("type", c_type), ("cell", &cell)]);
        }
    }
    Ok(())
}

fn write_nothing(source: &mut Source, parameters: &str, unused: &str) {
    let template = include_str!("../templates/find_nothing.c.in");
    source.fill(template, &[("parameters", &parameters), ("unused", &unused)]);
}

fn write_strings(source: &mut Source, keys: &[&[u8]], case: Case, payload: &Payload) -> Result<()> {
    let (table, mut pool, mut starts) = (small::Table::new(keys, case)?, Pool::default(), vec![0]);
    for occupant in &table.occupants {
        occupant.map(|key| pool.add(keys[key])).transpose()?;
        starts.push(pool.len());
    }
    table.write_for_strings(source, keys, case);
    pool.write(source, "keys");
    let offset = source.narrowest(pool.len());
    source.fill("\nstatic const ${offset} @starts[] @ROM", &[("offset", &offset)]);
    source.initialiser(starts.iter().map(usize::to_string));
    let (cell, (shortest, longest)) = (write_cells(source, &table, payload), table.lengths);
    source.fill(
        include_str!("../templates/small_find_string.c.in"),
        &[
            ("shortest", &shortest),
            ("range", &(longest - shortest)),
            ("offset", &offset),
            ("cell", &cell),
        ],
    );
    Ok(())
}

/// Writes the array of values, and returns the expression for an index into it. The keys of a set
/// share one element.
fn write_cells(source: &mut Source, table: &small::Table, payload: &Payload) -> &'static str {
    source.fill("\nstatic const struct @cell @cells[] @ROM", &[]);
    if payload.fields.is_empty() {
        source.initialiser(["{0}".to_owned()]);
        return "0";
    }
    source.initialiser(table.keys().map(|key| format!("{{{}}}", payload.values[key])));
    "cell"
}
