use fks_compiler::{Error, Table};

fn main() -> Result<(), Error> {
    Table::from_file("prices.csv").key("item").value("cents").values::<u32>().generate("PRICES")?;
    Ok(())
}
