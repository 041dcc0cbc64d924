#[path = "src/planet.rs"]
mod planet;

use fks_compiler::{Case, Error, Table};
use planet::Planet;

fn main() -> Result<(), Error> {
    fks_compiler::Table::from_file("words.tsv").values::<u32>().generate("WORDS")?;

    Table::from_file("../../fixtures/elements.csv")
        .key("name")
        .value("symbol")
        .ignore_case(Case::Ascii)
        .ordered()
        .generate("SYMBOLS")?;

    Table::from_entries((1..=1000_u64).map(|root| (root * root, root))).generate("ROOTS")?;
    Table::from_keys(["a", "of", "the"]).generate("STOP_WORDS")?;

    let mars = Planet { radius_km: 3389.5, moons: vec!["Phobos", "Deimos"] };
    Table::from_serialized([("Mars", mars)]).generate("PLANETS")?;
    Ok(())
}
