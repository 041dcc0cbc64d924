//! Embeds the small key sets: as fks statics from here and from `map!`, as phf statics and as hashify functions.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use fks_compiler::{Case, Table};

const WORD_LIST: &str = "/usr/share/dict/american-english-insane";

const KEYWORDS: &str = "Self as async await break const continue crate dyn else enum extern false \
    fn for if impl in let loop match mod move mut pub ref return self static struct super trait \
    true type unsafe use where while";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-env=WORD_LIST={WORD_LIST}");
    println!("cargo::rustc-check-cfg=cfg(has_earlier)");
    println!("cargo::rerun-if-env-changed=FKS_EARLIER");
    if env::var_os("FKS_EARLIER").is_some() {
        println!("cargo::rustc-cfg=has_earlier");
    }
    let keywords: Vec<_> = KEYWORDS.split(' ').collect();
    let currencies = read("/usr/share/iso-codes/json/iso_4217.json")?.split("\"alpha_3\": \"");
    let codes: Vec<_> = currencies.skip(1).map(|rest| &rest[..3]).collect();
    let words = spread(read(WORD_LIST)?.lines(), 1000);
    let characters = read("/usr/share/unicode/UnicodeData.txt")?.lines();
    let names = characters.filter_map(|line| line.split(';').nth(1));
    let names = spread(
        names.filter(|name| (10..=70).contains(&name.len()) && !name.starts_with('<')),
        2500,
    );

    let sets = [
        ("keywords", &keywords[..], Case::Exact),
        ("codes", &codes, Case::Exact),
        ("words", &words, Case::Exact),
        ("names", &names, Case::Exact),
        // `Self` would be a duplicate.
        ("keywords_any_case", &keywords[1..], Case::Ascii),
        ("names_any_case", &names, Case::Ascii),
    ];
    let mut code = String::new();
    for (module, keys, case) in sets {
        let name = module.to_uppercase();
        Table::from_keys(keys).number().ignore_case(case).generate(&name)?;
        Table::from_keys(keys).number().generate(&format!("{name}_EXACT"))?;
        let (mut phf, mut arms) = (phf_codegen::Map::new(), String::new());
        for (value, key) in keys.iter().enumerate() {
            phf.entry(*key, value.to_string());
            write!(arms, "{key:?} => {value},")?;
        }
        let (hashify, options) = match case {
            Case::Exact => ("map", ""),
            _ => ("map_ignore_case", "#![ignore_case(ascii)]"),
        };
        let phf = phf.build();
        writeln!(
            code,
            "embedded!({module}, {name}, {name}_EXACT, &{keys:?}, {phf}, {hashify}, [{options}], {arms});"
        )?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), code)?)
}

fn read(path: &str) -> Result<&'static str, String> {
    println!("cargo::rerun-if-changed={path}");
    Ok(fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?.leak())
}

/// `count` of `keys`, evenly spaced.
fn spread<'a>(keys: impl Iterator<Item = &'a str>, count: usize) -> Vec<&'a str> {
    let keys: Vec<_> = keys.collect();
    (0..count).map(|index| keys[(2 * index + 1) * keys.len() / (2 * count)]).collect()
}
