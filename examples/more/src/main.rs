//! What the manual shows beyond the tour.

use std::path::Path;

use fks_compiler::Table;

type Result = std::result::Result<(), Box<dyn std::error::Error>>;

fn checked_once(path: &Path) -> Result {
    Table::from_entries([(74_u32, "Wolfram")]).save(path)?;

    // SAFETY: nothing rewrites the file in place.
    let names = unsafe { fks::Map::<u32, str, _>::open(path)? };
    names.advise(fks::Access::Preload)?;
    let names = names.verified()?;

    assert_eq!(names.get(&74), Some("Wolfram"));
    Ok(())
}

fn main() -> Result {
    checked_once(&std::env::current_exe()?.with_file_name("names.fks"))?;
    println!("every table answered");
    Ok(())
}
