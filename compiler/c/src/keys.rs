//! The keys of a table, as both forms of generated C take them.

use std::borrow::Cow;

use fks_construct::{Case, fold};
use fks_options::message::Grouped;
use fks_options::{Diagnostic, ErrorKind, Result};

use crate::source::Mark;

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
        /// The size of that type in bytes.
        width: usize,
    },
}

/// What a cell holds after its key.
pub struct Payload {
    /// The declarations of the fields, as a template.
    pub fields: String,
    /// For each key, the values of those fields.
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

/// `keys` as they are hashed.
pub fn folded<'a>(keys: &[&'a [u8]], case: Case) -> Vec<Cow<'a, [u8]>> {
    let fold = |&key| match case {
        Case::Exact => Cow::Borrowed(key),
        _ => fold::bytes(key, case).collect(),
    };
    keys.iter().map(fold).collect()
}

/// Which lines of the templates suit these keys.
pub fn marks(keys: &[&[u8]], case: Case) -> Vec<Mark> {
    let longest = keys.iter().map(|key| key.len()).max().unwrap_or(0);
    let tiny = keys.iter().filter(|key| key.len() < 4).count();
    // The code without the branch costs about a tenth as much as one misprediction, so it pays if
    // the rarer kind of key is more than a tenth of them.
    let is_mixed = tiny.min(keys.len() - tiny) * 10 > keys.len();
    let mut marks = vec![
        if longest > 8 { Mark::Wide } else { Mark::Narrow },
        if is_mixed { Mark::Mixed } else { Mark::Unmixed },
    ];
    marks.extend((longest > 16).then_some(Mark::Long));
    marks.extend((case != Case::Exact).then_some(Mark::Folded));
    marks
}

/// The error for a search that has given up.
pub fn no_function() -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Search,
        "no hash function was found for these keys",
        "open an image at run time with the fks C library, and report these keys as a bug",
    )
}
