use fks_compiler::{Error, Table};

fn main() -> Result<(), Error> {
    Table::from_file("../../fixtures/places.csv")
        .key(["country", "postcode"])
        .keys::<(&str, u32)>()
        .value(["lat", "lon", "name"])
        .values::<(Option<f32>, Option<f32>, &str)>()
        .generate("PLACES")?;
    Ok(())
}
