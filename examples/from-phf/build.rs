//! Generates the same table with phf and with fks.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use fks_compiler::Table;

fn main() -> Result<(), Box<dyn Error>> {
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let entries = [("loop", "Keyword::Loop"), ("break", "Keyword::Break")];

    let mut builder = phf_codegen::Map::new();
    for (key, value) in entries {
        builder.entry(key, value);
    }
    let code = builder.build().to_string();
    fs::write(out_dir.join("before.rs"), code)?;

    let code = Table::from_entries(entries).expressions("Keyword").to_expression()?;
    fs::write(out_dir.join("after.rs"), code)?;

    let french = Table::from_entries([("cat", "chat")]).to_expression()?;
    Table::from_entries([("fr", french)])
        .expressions("fks::Map<str, str>")
        .generate("LANGUAGES")?;
    Ok(())
}
