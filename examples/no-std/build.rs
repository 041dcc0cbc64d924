use fks_compiler::{Error, Table, Visibility};

fn main() -> Result<(), Error> {
    Table::from_file("../../fixtures/http-status.tsv")
        .keys::<u32>()
        .visibility(Visibility::Public)
        .doc("The reason phrase of each HTTP status code.")
        .generate("REASONS")?;
    Ok(())
}
