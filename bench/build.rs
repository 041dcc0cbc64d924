//! Embeds the small word sets: as fks statics, as phf statics and as hashify functions.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const WORD_LIST: &str = "/usr/share/dict/american-english-insane";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={WORD_LIST}");
    println!("cargo::rustc-env=WORD_LIST={WORD_LIST}");
    let list = fs::read_to_string(WORD_LIST).map_err(|error| format!("{WORD_LIST}: {error}"))?;
    let words: Vec<_> = list.lines().collect();
    let mut code = String::new();
    for count in [50, 1000] {
        let step = words.len() / count;
        let chosen: Vec<_> =
            words.iter().copied().skip(step / 2).step_by(step).take(count).collect();
        fks_compiler::Table::from_keys(&chosen).number().generate(&format!("FKS_{count}"))?;
        let (mut phf, mut arms) = (phf_codegen::Map::new(), String::new());
        for (value, word) in chosen.iter().enumerate() {
            phf.entry(*word, value.to_string());
            write!(arms, "{word:?} => {value},")?;
        }
        writeln!(code, "pub const WORDS_{count}: &[&str] = &{chosen:?};")?;
        writeln!(code, "static PHF_{count}: phf::Map<&str, u32> = {};", phf.build())?;
        writeln!(code, "#[inline(always)] fn hashify_{count}(key: &str) -> Option<u32> {{")?;
        writeln!(code, "hashify::map! {{ key.as_bytes(), u32, {arms} }}.copied() }}")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("peers.rs"), code)?)
}
