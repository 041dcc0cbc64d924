use fks_compiler::{Error, Table};

fn main() -> Result<(), Error> {
    Table::from_file("keywords.tsv").expressions("Token").generate("KEYWORDS")?;

    let builtins = [("abs", "i64::abs"), ("sign", "i64::signum"), ("square", "|x| x * x")];
    Table::from_entries(builtins).expressions("fn(i64) -> i64").generate("BUILTINS")?;
    Ok(())
}
