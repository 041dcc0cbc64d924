//! What takes the entries of a source in Python, and what is counted meanwhile.

use fks_input::EntrySink;

pub type Intake<'o, 's> = fks_input::Intake<'o, dyn EntrySink + 's>;

/// How many rows a source had, and how many keys and values were skipped because they are missing.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub rows: u64,
    pub skipped: u64,
}
