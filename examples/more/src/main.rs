//! What the manual shows beyond the tour.

use std::path::Path;

use fks_compiler::{Duplicates, Table};

fks::include_table!(CAPITALS);
fks::include_table!(STEPS);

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

#[derive(PartialEq, serde::Serialize, serde::Deserialize)]
struct Planet<S> {
    radius_km: f32,
    moons: Vec<S>,
}

fn structured() -> Result {
    let mars = Planet { radius_km: 3389.5, moons: vec!["Phobos".to_owned(), "Deimos".to_owned()] };
    let table = Table::from_structured([("Mars", mars)]);

    let planets = fks::Map::<str, fks::Structured, _>::from_bytes(table.to_bytes()?)?;
    let mars: Planet<&str> = planets.get("Mars").ok_or("no such planet")?.decode()?;

    assert_eq!(mars.moons, ["Phobos", "Deimos"]);
    Ok(())
}

fn lists(path: &Path) -> Result {
    let extensions = [("image/jpeg", "jpeg"), ("image/jpeg", "jpg")];
    Table::from_entries(extensions).duplicates(Duplicates::All).save(path)?;

    let types = fks::Map::<str, fks::List<str>, _>::read(path)?;
    for extension in types.get("image/jpeg").into_iter().flatten() {
        println!("{extension}");
    }

    assert_eq!(String::from_iter(CAPITALS.get(&'ß').ok_or("no such letter")?), "SS");
    assert_eq!(STEPS.get(&1).ok_or("no such steps")?.iter().fold(-2, |x, step| step(x)), 3);
    Ok(())
}

fn shards(folder: &Path) -> Result {
    Table::from_entries([(7_i64, "user 7"), (8, "user 8")]).shards(4).save(folder)?;

    // SAFETY: nothing rewrites the files in place.
    let names = unsafe { fks::Map::<i64, str, _>::open(folder)? };
    assert_eq!(names.get(&7), Some("user 7"));
    assert!(names.get_many([8, -1]).eq([Some("user 8"), None]));
    Ok(())
}

fn main() -> Result {
    shards(&std::env::current_exe()?.with_file_name("ids"))?;
    lists(&std::env::current_exe()?.with_file_name("types.fks"))?;
    structured()?;
    checked_once(&std::env::current_exe()?.with_file_name("names.fks"))?;
    println!("every table answered");
    Ok(())
}
