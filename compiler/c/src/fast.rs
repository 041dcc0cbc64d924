//! The fast form of generated C, which is the direct layout. Each cell holds its key as words.

mod hash;

use fks_construct::{Case, Placement, place_keys};
use fks_format::direct::Levels;
use fks_options::Result;

use self::hash::{Family, Function, LONGEST_NARROW_KEY, LONGEST_SHORT_KEY, short_words};
use crate::keys::{Keys, Payload, folded, marks, no_function};
use crate::pool::Pool;
use crate::source::{Source, select_lines};

/// Writes `struct cell`, the arrays and `find`. There is at least one key.
pub fn write(source: &mut Source, keys: &Keys<'_>, payload: &Payload) -> Result<()> {
    let key_fields = match keys {
        Keys::Strings { keys, case } => {
            select_lines(include_str!("templates/string_fields.c.in"), &marks(keys, *case))
        }
        Keys::Integers { c_type, .. } => format!("    {c_type} key;\n"),
    };
    source.fill(include_str!("templates/no_progmem.c.in"), &[]);
    source.fill(&format!("\nstruct @cell {{\n{key_fields}{}}};\n", payload.fields), &[]);
    match keys {
        Keys::Strings { keys, case } => write_strings(source, keys, *case, payload),
        Keys::Integers { keys, c_type, .. } => write_integers(source, keys, c_type, payload),
    }
}

fn write_integers(
    source: &mut Source,
    keys: &[(u64, String)],
    c_type: &str,
    payload: &Payload,
) -> Result<()> {
    let bytes = Vec::from_iter(keys.iter().map(|(number, _)| number.to_le_bytes()));
    let placement = place(&bytes, Family::Integers)?;
    write_arrays(source, &placement, |key| format!("{{{}, {}}}", keys[key].1, payload.values[key]));
    source.fill(include_str!("templates/find_integer.c.in"), &[("type", &c_type)]);
    Ok(())
}

fn write_strings(source: &mut Source, keys: &[&[u8]], case: Case, payload: &Payload) -> Result<()> {
    let marks = marks(keys, case);
    let keys = folded(keys, case);
    let lengths = || keys.iter().map(|key| key.len());
    let (shortest, longest) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
    let placement = place(&keys, Family::Strings { longest })?;
    let (function, constant) = (&placement.first_level, source.constants());

    let (mut long_keys, mut words) = (Pool::default(), Vec::new());
    for key in &keys {
        words.push(match key.len() {
            ..=LONGEST_SHORT_KEY => short_words(key),
            _ => [function.string_sum(key), long_keys.add(key)?.into()],
        });
    }
    write_arrays(source, &placement, |key| {
        let held = if longest > LONGEST_NARROW_KEY { &words[key][..] } else { &words[key][..1] };
        let held = Vec::from_iter(held.iter().copied().map(&constant)).join(", ");
        format!("{{{held}, {}, {}}}", keys[key].len(), payload.values[key])
    });

    source.fill(include_str!("templates/load.c.in"), &[]);
    if case != Case::Exact {
        source.fill(include_str!("templates/fold.c.in"), &[]);
    }
    let per_byte = constant(function.per_byte);
    if longest > LONGEST_SHORT_KEY {
        long_keys.write(source, "long_keys");
        let fold = if case == Case::Exact { "" } else { "@fold" };
        let template = include_str!("templates/find_long.c.in").replace("${fold}", fold);
        source.fill(&template, &[("per_byte", &per_byte)]);
    }
    source.fill(
        &select_lines(include_str!("templates/find_string.c.in"), &marks),
        &[("shortest", &shortest), ("range", &(longest - shortest)), ("per_byte", &per_byte)],
    );
    Ok(())
}

fn place(keys: &[impl AsRef<[u8]>], family: Family) -> Result<Placement<Function>> {
    place_keys(&Vec::from_iter(keys.iter().map(AsRef::as_ref)), &family).ok_or_else(no_function)
}

/// Writes the arrays, and the functions that lead from a key's words to its cell. `cell_of` gives
/// the initialiser of the cell for the key with an index.
fn write_arrays(
    source: &mut Source,
    placement: &Placement<Function>,
    cell_of: impl Fn(usize) -> String,
) {
    let Placement { first_level, levels, words, occupants, .. } = placement;
    let constant = source.constants();

    // A key that is absent can lead past its bucket's cells. Adding those cells saves a bounds check.
    let reach = words.iter().map(|word| word.reach() as usize).fold(occupants.len(), usize::max);
    source.fill(
        "\n/* A vacant cell repeats the first key, whose own lookup never leads there. */\n\
         static const struct @cell @cells[]",
        &[],
    );
    let occupant = |cell: usize| occupants.get(cell).copied().flatten().unwrap_or(0);
    source.initialiser((0..reach).map(|cell| cell_of(occupant(cell) as usize)));

    if *levels == Levels::Two {
        source.fill("\nstatic const ${u64} @buckets[]", &[]);
        source.initialiser(words.iter().map(|word| constant(word.0)));
    }
    source.fill("\nstatic const ${u64} @addends[]", &[]);
    source.initialiser(first_level.addends.iter().copied().map(&constant));
    source.fill(include_str!("templates/mix.c.in"), &[]);

    let offset = constant(first_level.offset);
    match levels {
        Levels::One => source.fill(
            include_str!("templates/one_level.c.in"),
            &[("offset", &offset), ("buckets", &occupants.len())],
        ),
        Levels::Two => source.fill(
            include_str!("templates/two_levels.c.in"),
            &[("offset", &offset), ("shift", &(u64::BITS - words.len().ilog2()))],
        ),
    }
}
