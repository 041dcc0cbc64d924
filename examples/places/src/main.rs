//! Keys of several fields, records, and a keyless table.

fks::include_table!(PLACES);
fks::include_table!(COUNTS);

type Handler = fn() -> &'static str;

static VERBS: fks::ExprMap<(&str, &str), Handler> = fks_macros::map! {
    ("GET", "/") => || "the index",
    ("POST", "/orders") => || "a new order",
};

fn read(path: &std::path::Path, country: &str) -> Result<(), Box<dyn std::error::Error>> {
    let places = fks::Map::<(&str, u32), (Option<f32>, Option<f32>, &str), _>::read(path)?;
    let (lat, _, name) = places.get(&(country, 10115)).ok_or("no such place")?;
    assert_eq!((lat, name), (Some(52.5323), "Berlin"));
    Ok(())
}

fn read_keyless(path: &std::path::Path) -> Result<(), Box<dyn std::error::Error>> {
    let counts = fks::KeylessMap::<[u8], u32, _>::read(path)?;
    assert_eq!(counts.get(&[0x5B, 0xAA, 0x61, 0xE4][..]), Some(37));
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    assert_eq!(PLACES.get(&("US", 96898)), Some((None, None, "Wake Island, HI")));
    assert_eq!(VERBS[&("GET", "/")](), "the index");

    let path = std::env::current_exe()?.with_file_name("places.fks");
    std::fs::write(&path, PLACES.image().as_bytes())?;
    read(&path, "DE")?;
    std::fs::write(&path, COUNTS.image().as_bytes())?;
    read_keyless(&path)?;
    println!("every table answered");
    Ok(())
}
