//! A release rebuild after a table's input changes: fks beside phf_codegen, with no profile settings.

use std::fs;
use std::path::Path;

use crate::commands::{race, write_lines};
use crate::measure::{Cost, heading};
use crate::{Result, keys};

struct Generator {
    name: &'static str,
    /// `ROOT` stands for the repository.
    dependencies: &'static str,
    script: &'static str,
    include: &'static str,
}

const GENERATORS: [Generator; 2] = [
    Generator {
        name: "fks",
        dependencies: "[dependencies]\nfks = { path = 'ROOT/runtime', default-features = false }\n\
            [build-dependencies]\nfks-compiler = { path = 'ROOT/compiler', default-features = false }",
        script: r#"fks_compiler::Table::from_file("../words.tsv").values::<u32>().generate("WORDS").unwrap();"#,
        include: "fks::include_table!(WORDS);",
    },
    Generator {
        name: "phf_codegen",
        dependencies: "[dependencies]\nphf = { version = '0.14', features = ['ptrhash'] }\n\
            [build-dependencies]\nphf_codegen = { version = '0.14', features = ['ptrhash'] }",
        script: r#"
            println!("cargo::rerun-if-changed=../words.tsv");
            let text = std::fs::read_to_string("../words.tsv").unwrap();
            let mut map = phf_codegen::Map::new();
            for (key, value) in text.lines().filter_map(|line| line.split_once('\t')) {
                map.entry(key, value);
            }
            let code = format!("static WORDS: phf::Map<&str, u32> = {};", map.build());
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/words.rs", code).unwrap();"#,
        include: r#"include!(concat!(env!("OUT_DIR"), "/words.rs"));"#,
    },
];

const MAIN: &str =
    r#"fn main() { println!("{:?}", WORDS.get(&*std::env::args().nth(1).unwrap())); }"#;

pub fn run(folder: &Path) -> Result {
    let words = |count: usize| {
        write_lines(&folder.join("words.tsv"), count, |number| {
            format!("{}\t{number}", keys::WORDS[number])
        })
    };
    let binary_len =
        |name| folder.join(name).join("target/release/table").metadata().map(|file| file.len());
    let cargo = |name| {
        format!(
            "cargo build --release --manifest-path {name}/Cargo.toml --target-dir {name}/target"
        )
    };
    words(1)?;
    let mut first = Vec::new();
    for Generator { name, dependencies, script, include } in GENERATORS {
        let package = folder.join(name);
        let dependencies = dependencies.replace("ROOT", &crate::root().display().to_string());
        fs::create_dir_all(package.join("src"))?;
        let manifest =
            format!("[workspace]\n[package]\nname = 'table'\nedition = '2024'\n{dependencies}");
        fs::write(package.join("Cargo.toml"), manifest)?;
        fs::write(package.join("build.rs"), format!("fn main() {{ {script} }}"))?;
        fs::write(package.join("src/main.rs"), format!("{include}\n{MAIN}"))?;
        Cost::of_command("cargo fetch", &package)?;
        first.push((Cost::of_command(&cargo(name), folder)?, binary_len(name)?));
    }

    heading(
        "Building a crate with an embedded table",
        &["", "s", "times faster", "peak, MiB", "binary grows, MB"],
    );
    let print = |name, what, cost: Cost, peer: Cost, growth: &str| {
        let speed_up = peer.seconds / cost.seconds;
        println!(
            "| {name}, {what} | {:.2} | {speed_up:.1} | {:.0} | {growth} |",
            cost.seconds, cost.peak
        );
    };
    for (generator, (cost, _)) in GENERATORS.iter().zip(&first) {
        print(generator.name, "first build, 1 word", *cost, first[1].0, "");
    }
    for (what, count, rounds) in
        [("rebuild, 100,000 words", 100_000, 3), ("rebuild, 663,473 words", keys::WORDS.len(), 1)]
    {
        words(count)?;
        // Each run adds an entry, so the table really changes.
        let scripts = GENERATORS
            .map(|one| format!("printf \"~$$\\t0\\n\" >> words.tsv; {}", cargo(one.name)));
        let costs = race(&scripts, rounds, folder)?;
        for ((generator, cost), (_, empty_len)) in GENERATORS.iter().zip(&costs).zip(&first) {
            let (name, word) = (generator.name, keys::WORDS[count - 1]);
            let check =
                format!("test $({name}/target/release/table \"{word}\") = 'Some({})'", count - 1);
            Cost::of_command(&check, folder)?;
            let mut growth = format!("{:.2}", (binary_len(name)? - empty_len) as f64 / 1e6);
            if name == "fks" {
                let image = fks_compiler::Table::from_file(folder.join("words.tsv"))
                    .values::<u32>()
                    .to_bytes()?;
                growth += &format!(" (image: {:.2})", image.len() as f64 / 1e6);
            }
            print(name, what, *cost, costs[1], &growth);
        }
    }
    Ok(())
}
