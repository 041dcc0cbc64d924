//! Tables in which a key has several values.

use fks_compiler::{Duplicates, Table};

fn main() -> Result<(), fks_compiler::Error> {
    let cases = [('σ', 'Σ'), ('ß', 'S'), ('ß', 'S')];
    Table::from_entries(cases).duplicates(Duplicates::All).generate("CAPITALS")?;
    let steps = Table::from_entries([(1_u8, "i32::abs // a comment"), (1, "|x| x + 1")]);
    steps.duplicates(Duplicates::All).expressions("fn(i32) -> i32").generate("STEPS")?;
    Ok(())
}
