//! Each way to get a table, as the manual shows it.

mod colours;
mod planet;

use planet::Planet;

fks::include_table!(WORDS);
fks::include_table!(SYMBOLS);
fks::include_table!(ROOTS);
fks::include_table!(STOP_WORDS);
fks::include_table!(PLANETS);

type Result = std::result::Result<(), Box<dyn std::error::Error>>;

fn from_the_build_script() -> Result {
    assert_eq!(WORDS.get("zebra"), Some(7));

    assert_eq!(SYMBOLS.get("TUNGSTEN"), Some("W"));
    assert_eq!(SYMBOLS.get_index(1), Some(("Helium", "He")));

    assert_eq!(ROOTS.get(&144), Some(12));
    assert!(STOP_WORDS.contains("the"));

    let mars: Planet<'static> = PLANETS.get("Mars").ok_or("no such planet")?.decode()?;
    assert_eq!(mars.moons, ["Phobos", "Deimos"]);
    Ok(())
}

fn at_run_time(path: &std::path::Path) -> Result {
    fks_compiler::Table::from_entries([("ant", 3_u32), ("zebra", 7)]).save(path)?;

    // SAFETY: nothing rewrites the file in place.
    let ranks = unsafe { fks::Map::<str, u32, _>::open(path)? };
    assert_eq!(ranks.get("zebra"), Some(7));
    assert!(ranks.get_many(["ant", "bee"]).eq([Some(3), None]));
    Ok(())
}

fn main() -> Result {
    from_the_build_script()?;
    assert_eq!(colours::COLOURS.get("teal"), Some("#008080"));
    at_run_time(&std::env::current_exe()?.with_file_name("ranks.fks"))?;
    println!("every table answered");
    Ok(())
}
