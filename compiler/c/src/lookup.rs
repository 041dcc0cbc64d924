//! The part of generated C that both front ends share: the cells, and a private function `find`
//! that returns the cell of a key.
//!
//! The table is the direct layout. A lookup hashes the key, reads at most one bucket and one cell,
//! and compares one key.

use std::borrow::Cow;

use fks_construct::{Case, Placement, fold, place_keys};
use fks_format::direct::Levels;
use fks_options::message::Grouped;
use fks_options::{Diagnostic, ErrorKind, Result};

use crate::hash::{Family, Function, LONGEST_NARROW_KEY, LONGEST_SHORT_KEY, short_words};
use crate::pool::Pool;
use crate::source::{Dialect, Mark, Source, select_lines};

/// The most keys in generated C. A table of this size already takes minutes to compile.
const MAX_KEYS: usize = 1_000_000;

/// The keys of a table, which must be distinct.
pub enum Keys<'a> {
    Strings {
        keys: Vec<&'a [u8]>,
        case: Case,
    },
    /// Each key is given twice: converted to `uint64_t` for hashing, and as a C literal.
    Integers {
        keys: Vec<(u64, String)>,
        c_type: &'static str,
    },
}

/// What a cell holds after its key.
pub struct Payload {
    /// The declarations of the fields, as a template.
    pub fields: String,
    /// For each key, the values of those fields. Each value has a comma before it.
    pub values: Vec<String>,
}

/// Fails if a table of `keys` keys is too large to generate.
pub fn check_size(keys: usize) -> Result<()> {
    if keys <= MAX_KEYS {
        return Ok(());
    }
    Err(Diagnostic::new(
        ErrorKind::Limit,
        format!(
            "there are {} keys, and generated C can have at most {}",
            Grouped(keys as u64),
            Grouped(MAX_KEYS as u64)
        ),
        "open an image at run time with the fks C library",
    ))
}

/// Writes `struct cell`, the arrays and `find`.
pub fn write(source: &mut Source, keys: &Keys<'_>, payload: &Payload) -> Result<()> {
    source.fill(include_str!("templates/start.c.in"), &[]);
    if source.dialect() != Dialect::C99 {
        source.fill(include_str!("templates/c89_types.c.in"), &[]);
    }
    let (key_fields, parameters, unused) = match keys {
        Keys::Strings { keys, .. } => (
            select_lines(include_str!("templates/string_fields.c.in"), &marks(keys)),
            "const unsigned char *key, size_t len".to_owned(),
            "key;\n    (void)len",
        ),
        Keys::Integers { c_type, .. } => {
            (format!("    {c_type} key;\n"), format!("{c_type} key"), "key")
        }
    };
    source.fill(&format!("\nstruct @cell {{\n{key_fields}{}}};\n", payload.fields), &[]);
    match keys {
        _ if payload.values.is_empty() => {
            let template = include_str!("templates/find_nothing.c.in");
            source.fill(template, &[("parameters", &parameters), ("unused", &unused)]);
        }
        Keys::Strings { keys, case } => write_strings(source, keys, *case, payload)?,
        Keys::Integers { keys, c_type } => write_integers(source, keys, c_type, payload)?,
    }
    source.fill(include_str!("templates/end.c.in"), &[]);
    Ok(())
}

fn write_integers(
    source: &mut Source,
    keys: &[(u64, String)],
    c_type: &str,
    payload: &Payload,
) -> Result<()> {
    let bytes = Vec::from_iter(keys.iter().map(|(number, _)| number.to_le_bytes()));
    let placement = place(&bytes, Family::Integers)?;
    write_arrays(source, &placement, |key| format!("{{{}{}}}", keys[key].1, payload.values[key]));
    source.fill(include_str!("templates/find_integer.c.in"), &[("type", &c_type)]);
    Ok(())
}

fn write_strings(source: &mut Source, keys: &[&[u8]], case: Case, payload: &Payload) -> Result<()> {
    let mut marks = marks(keys);
    let keys = Vec::from_iter(keys.iter().map(|&key| match case {
        Case::Exact => Cow::Borrowed(key),
        _ => fold::bytes(key, case).collect(),
    }));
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
        format!("{{{held}, {}{}}}", keys[key].len(), payload.values[key])
    });

    source.fill(include_str!("templates/load.c.in"), &[]);
    if case != Case::Exact {
        source.fill(include_str!("templates/fold.c.in"), &[]);
        marks.push(Mark::Folded);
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

/// Which lines of the templates suit the lengths of these keys.
fn marks(keys: &[&[u8]]) -> Vec<Mark> {
    let longest = keys.iter().map(|key| key.len()).max().unwrap_or(0);
    let tiny = keys.iter().filter(|key| key.len() < 4).count();
    // The code without the branch costs about a tenth as much as one misprediction, so it pays if
    // the rarer kind of key is more than a tenth of them.
    let is_mixed = tiny.min(keys.len() - tiny) * 10 > keys.len();
    let mut marks = vec![
        if longest > LONGEST_NARROW_KEY { Mark::Wide } else { Mark::Narrow },
        if is_mixed { Mark::Mixed } else { Mark::Unmixed },
    ];
    marks.extend((longest > LONGEST_SHORT_KEY).then_some(Mark::Long));
    marks
}

fn place(keys: &[impl AsRef<[u8]>], family: Family) -> Result<Placement<Function>> {
    place_keys(&Vec::from_iter(keys.iter().map(AsRef::as_ref)), &family).ok_or_else(|| {
        Diagnostic::new(
            ErrorKind::Search,
            "no hash function was found for these keys",
            "open an image at run time with the fks C library, and report these keys as a bug",
        )
    })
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
