use fks_compiler::{Error, Table, Type};

fn main() -> Result<(), Error> {
    Table::from_file("../../fixtures/places.csv")
        .key(["country", "postcode"])
        .keys::<(&str, u32)>()
        .value(["lat", "lon", "name"])
        .values::<(Option<f32>, Option<f32>, &str)>()
        .generate("PLACES")?;
    Table::from_reader("counts.tsv", "5baa61e4\t37".as_bytes())
        .key_type(Type::Hex)
        .values::<u32>()
        .keyless(16)
        .generate("COUNTS")?;
    Ok(())
}
