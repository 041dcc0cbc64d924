//! The code that fks adds to a program: for a `static` in a debug build, and for each call in a
//! release build.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use fks_compiler::{Case, Layout, Table};

use crate::keys::{self, WORDS};
use crate::measure::{Cost, heading};
use crate::setup::Result;

const CALLS: usize = 20;

pub fn run(folder: &Path) -> Result {
    let runtime = crate::setup::root().join("runtime");
    let head = "[workspace]\n[package]\nname = 'code'\nedition = '2024'\n[dependencies]";
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("Cargo.toml"), format!("{head}\nfks = {{ path = {runtime:?} }}"))?;
    heading("Code", &["", "bytes"]);

    let words = || WORDS.iter().step_by(1000);
    let urls = || (0..500).map(keys::url);
    let text = "&std::env::args().nth(1).unwrap()";
    let without =
        code_bytes(folder, "dev", &format!("fn main() {{ std::hint::black_box({text}); }}"))?;
    for (name, types, key, table) in [
        ("words to `u32`", "str, u32", text, Table::from_keys(words()).number()),
        ("words to text", "str, str", text, Table::from_entries(words().zip(urls()))),
        (
            "`u32` to `u32`",
            "u32, u32",
            "&std::process::id()",
            Table::from_keys(0..500_u32).number(),
        ),
        (
            "URLs in any case",
            "str, u32",
            text,
            Table::from_keys(urls()).number().ignore_case(Case::Unicode),
        ),
        (
            "words to `u32`, dense",
            "str, u32",
            text,
            Table::from_keys(words()).number().layout(Layout::Dense),
        ),
        (
            "URLs in any case, dense",
            "str, u32",
            text,
            Table::from_keys(urls()).number().ignore_case(Case::Unicode).layout(Layout::Dense),
        ),
        ("words to `u32`, compact", "str, u32", text, Table::from_keys(words()).number().compact()),
    ] {
        let image = fks::Image::from_bytes(table.to_bytes()?)?;
        fs::write(folder.join("src/image"), image.as_bytes())?;
        let program = format!(
            "static MAP: fks::Map<{types}> = fks::Map::from_static(include_bytes!(\"image\"), {});
            fn main() {{ std::hint::black_box(MAP.get({key})); }}",
            image.fingerprint()
        );
        let added = code_bytes(folder, "dev", &program)? - without - image.as_bytes().len();
        println!("| a `static` in a debug build: {name} | {added} |");
    }
    for value in ["u32", "str"] {
        let [one, many] =
            [1, 1 + CALLS].map(|calls| code_bytes(folder, "release", &caller(value, calls)?));
        println!(
            "| each `get` on an opened `Map<str, {value}>`, in release | {} |",
            (many? - one?) / CALLS
        );
    }
    Ok(())
}

/// A program that has this many `calls` of `get`, each with a key of its own.
fn caller(value: &str, calls: usize) -> Result<String> {
    let mut program = format!(
        "use std::hint::black_box;
        fn main() {{ let map = unsafe {{ fks::Map::<str, {value}, _>::open(\"image\") }}.unwrap();"
    );
    for call in 0..calls {
        writeln!(program, "black_box(black_box(&map).get(black_box(\"{call}\")));")?;
    }
    Ok(program + "}")
}

/// The size of all that is read-only in `program`: its code, its constants and its unwinding tables.
fn code_bytes(folder: &Path, profile: &str, program: &str) -> Result<usize> {
    fs::write(folder.join("src/main.rs"), program)?;
    Cost::of_command(&format!("cargo build --profile {profile} --target-dir target"), folder)?;
    let binary = folder.join("target").join(profile.replace("dev", "debug")).join("code");
    let report = String::from_utf8(Command::new("size").arg(binary).output()?.stdout)?;
    let first_figure = report.split_whitespace().find_map(|word| word.parse().ok());
    Ok(first_figure.ok_or("`size` gave no figure")?)
}
