//! Building a crate that embeds a table: fks beside phf, with no profile settings.

use std::fs;
use std::path::Path;

use crate::commands::{race, write_lines};
use crate::keys;
use crate::measure::{Cost, heading};
use crate::setup::Result;

/// One way to embed the words.
struct Generator {
    name: &'static str,
    /// `ROOT` stands for the repository.
    dependencies: &'static str,
    /// The body of the build script, if there is one.
    script: Option<&'static str>,
    /// The `static`. `ENTRIES` stands for them as a macro takes them.
    declaration: &'static str,
}

const SCRIPTS: [Generator; 2] = [
    Generator {
        name: "fks-compiler",
        dependencies: "fks = { path = 'ROOT/runtime', default-features = false }\n\
            [build-dependencies]\nfks-compiler = { path = 'ROOT/compiler', default-features = false }",
        script: Some(
            r#"fks_compiler::Table::from_file("words.tsv").values::<u32>().generate("WORDS").unwrap();"#,
        ),
        declaration: "fks::include_table!(WORDS);",
    },
    Generator {
        name: "phf_codegen",
        dependencies: "phf = { version = '0.14', features = ['ptrhash'] }\n\
            [build-dependencies]\nphf_codegen = { version = '0.14', features = ['ptrhash'] }",
        script: Some(
            r#"
            println!("cargo::rerun-if-changed=words.tsv");
            let text = std::fs::read_to_string("words.tsv").unwrap();
            let mut map = phf_codegen::Map::new();
            for (key, value) in text.lines().filter_map(|line| line.split_once('\t')) {
                map.entry(key, value);
            }
            let code = format!("static WORDS: phf::Map<&str, u32> = {};", map.build());
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/words.rs", code).unwrap();"#,
        ),
        declaration: r#"include!(concat!(env!("OUT_DIR"), "/words.rs"));"#,
    },
];

const MACROS: [Generator; 2] = [
    Generator {
        name: "fks-macros",
        dependencies: "fks = { path = 'ROOT/runtime', default-features = false }\n\
            fks-macros = { path = 'ROOT/compiler/macros' }",
        script: None,
        declaration: "static WORDS: fks::ExprMap<str, u32> = fks_macros::map! { ENTRIES };",
    },
    Generator {
        name: "phf_map",
        dependencies: "phf = { version = '0.14', features = ['macros', 'ptrhash'] }",
        script: None,
        declaration: "static WORDS: phf::Map<&str, u32> = phf::phf_map! { ENTRIES };",
    },
];

const MAIN: &str =
    r#"fn main() { println!("{:?}", WORDS.get(&*std::env::args().nth(1).unwrap())); }"#;

pub fn run(folder: &Path) -> Result {
    let costs = ["s", "phf, s", "over phf", "peak, MiB", "phf, MiB", "binary, MB", "phf, MB"];
    heading("Building a crate with an embedded table", &[&[""][..], &costs].concat());
    let (first, touch) = ("rm -rf target", "touch words.tsv src/main.rs");
    for (what, pair, count, rounds, before) in [
        ("`build.rs`, first debug build", &SCRIPTS, 1, 5, first),
        ("`build.rs`, first build", &SCRIPTS, 1, 5, first),
        ("`build.rs`, 100,000 words", &SCRIPTS, 100_000, 3, touch),
        ("`build.rs`, 663,473 words", &SCRIPTS, keys::WORDS.len(), 1, touch),
        ("`map!`, first debug build", &MACROS, 1, 5, first),
        ("`map!`, first build", &MACROS, 1, 5, first),
        ("`map!`, 1 word", &MACROS, 1, 5, touch),
        ("`map!`, 10,000 words", &MACROS, 10_000, 5, touch),
    ] {
        pair.iter().try_for_each(|generator| generator.write(folder, count))?;
        let (profile, subfolder) =
            if what.contains("debug") { ("dev", "debug") } else { ("release", "release") };
        let build = |one: &Generator| {
            format!(
                "cd {}; {before}; cargo build --profile {profile} --target-dir target",
                one.name
            )
        };
        let costs = race(&pair.each_ref().map(build), rounds, folder)?;
        let [ours, peer] = [costs[0], costs[1]];
        let sizes =
            [pair[0].check(folder, subfolder, count)?, pair[1].check(folder, subfolder, count)?];
        println!(
            "| {what} | {:.2} | {:.2} | {:.2} | {:.0} | {:.0} | {:.1} | {:.1} |",
            ours.seconds,
            peer.seconds,
            ours.seconds / peer.seconds,
            ours.peak,
            peer.peak,
            sizes[0],
            sizes[1]
        );
    }
    Ok(())
}

impl Generator {
    /// Writes a package that embeds the first `count` words.
    fn write(&self, folder: &Path, count: usize) -> Result {
        let package = folder.join(self.name);
        fs::create_dir_all(package.join("src"))?;
        let row = |number| format!("{}\t{number}", keys::WORDS[number]);
        write_lines(&package.join("words.tsv"), count, row)?;
        let entries = (0..count).map(|number| format!("{:?} => {number},\n", keys::WORDS[number]));
        let declaration = self.declaration.replace("ENTRIES", &String::from_iter(entries));
        fs::write(package.join("src/main.rs"), format!("{declaration}\n{MAIN}"))?;
        if !package.join("Cargo.toml").exists() {
            let dependencies =
                self.dependencies.replace("ROOT", &crate::setup::root().display().to_string());
            let head = "[workspace]\n[package]\nname = 'table'\nedition = '2024'\n[dependencies]";
            fs::write(package.join("Cargo.toml"), format!("{head}\n{dependencies}"))?;
            if let Some(script) = self.script {
                fs::write(package.join("build.rs"), format!("fn main() {{ {script} }}"))?;
            }
            Cost::of_command("cargo fetch", &package)?;
        }
        Ok(())
    }

    /// Asks the program for the last of `count` words, and gives its size in megabytes.
    fn check(&self, folder: &Path, subfolder: &str, count: usize) -> Result<f64> {
        let (program, last) = (format!("{}/target/{subfolder}/table", self.name), count - 1);
        let word = keys::WORDS[last];
        Cost::of_command(&format!("test $({program} \"{word}\") = 'Some({last})'"), folder)?;
        Ok(folder.join(program).metadata()?.len() as f64 / 1e6)
    }
}
