//! Generated C against gperf, and the C library against Rust and tinycdb.

mod racer;

use std::path::Path;

use fks_compiler::Table;

use self::racer::{Times, compile, in_rust};
use crate::commands::{race, write_lines};
use crate::contestants::{Cdb, Str, embedded};
use crate::keys::{KeySet, Spelling, WORDS};
use crate::measure::{Cost, heading};
use crate::setup::{Result, root};

/// gperf runs with each of these. Each workload is compared with whichever is the fastest in it.
const GPERF_OPTIONS: [&str; 3] = ["", "-m 10", "-S 1"];

/// The most keys for which gperf is given `-m 10`, which makes it search ten times as long.
const MOST_KEYS_TO_TUNE: usize = 1000;

pub fn run(folder: &Path, only: &str) -> Result {
    type Part = fn(&Path) -> Result;
    let parts: [(_, Part); 3] =
        [("lookups", lookups), ("generating", generating), ("library", library)];
    parts.iter().filter(|(name, _)| name.contains(only)).try_for_each(|(_, part)| part(folder))
}

pub fn write_gperf_input(path: &Path, keys: &[Str]) -> Result {
    write_lines(path, keys.len() + 1, |line| match line.checked_sub(1) {
        None => "struct entry { const char *name; unsigned value; };\n%%".to_owned(),
        Some(index) => format!("\"{}\", {index}", keys[index]),
    })
}

fn cells(ratios: &[f64]) -> String {
    Vec::from_iter(ratios.iter().map(|ratio| format!("{ratio:.2}"))).join(" | ")
}

fn lookups(folder: &Path) -> Result {
    let sets = [
        ("38 keywords", embedded::keywords::KEYS, Spelling::AsStored),
        ("181 three-letter codes", embedded::codes::KEYS, Spelling::AsStored),
        ("1,000 words", embedded::words::KEYS, Spelling::AsStored),
        ("2,500 names of 10 to 70 bytes", embedded::names::KEYS, Spelling::AsStored),
        ("37 keywords in any case", embedded::keywords_any_case::KEYS, Spelling::AnyCase),
    ];
    let columns = ["`fks emit c`: hit", "miss", "half", "`fks gperf`: hit", "miss", "half"];
    heading(
        "Generated C, relative to gperf",
        &[&["Keys"][..], &columns, &["gperf's hit, ns"]].concat(),
    );
    let mut products = vec![1.0; columns.len()];
    for (set, &(name, keys, spelling)) in sets.iter().enumerate() {
        let (case, option) = match spelling {
            Spelling::AsStored => (fks::Case::Exact, ""),
            Spelling::AnyCase => (fks::Case::Ascii, "--ignore-case"),
        };
        Table::from_keys(keys).number().ignore_case(case).save(folder.join("table.fks"))?;
        Cost::of_command("$FKS emit c table.fks --name table >table.h", folder)?;
        let mut racers = vec![compile(folder, &format!("header{set}"), "-DHEADER")?];

        write_gperf_input(&folder.join("in.gperf"), keys)?;
        let options = GPERF_OPTIONS
            .iter()
            .filter(|one| keys.len() <= MOST_KEYS_TO_TUNE || !one.contains("-m"));
        for program in
            ["$FKS gperf".to_owned()].into_iter().chain(options.map(|one| format!("gperf {one}")))
        {
            Cost::of_command(&format!("{program} -t -l -C {option} in.gperf >table.c"), folder)?;
            racers.push(compile(folder, &format!("gperf{set}-{}", racers.len()), "-DGPERF")?);
        }

        let (times, peers) = (Times::of(&racers, &KeySet::words(keys), spelling)?, 2..racers.len());
        let ratios = [0, 1].map(|own| times.ratios(own, peers.clone())).concat();
        let fastest_hit = peers.map(|peer| times.hit(peer)).fold(f64::MAX, f64::min);
        println!("| {name} | {} | {fastest_hit:.1} |", cells(&ratios));
        products.iter_mut().zip(ratios).for_each(|(product, ratio)| *product *= ratio);
    }
    products.iter_mut().for_each(|product| *product = product.powf(1.0 / sets.len() as f64));
    println!("| geometric mean | {} | |", cells(&products));
    Ok(())
}

fn generating(folder: &Path) -> Result {
    heading(
        "Generating C from words",
        &["Keys", "`fks gperf`, s", "µs/key", "gperf, s", "times faster"],
    );
    for (name, count) in [("2,000", 2000), ("10,000", 10_000), ("100,000", 100_000)] {
        let words = Vec::from_iter((0..count).map(|index| WORDS[index * WORDS.len() / count]));
        write_gperf_input(&folder.join("in.gperf"), &words)?;
        // gperf would take hours on the larger lists.
        let programs = if count == 2000 { &["$FKS gperf", "gperf"][..] } else { &["$FKS gperf"] };
        let scripts =
            Vec::from_iter(programs.iter().map(|one| format!("{one} -t -l in.gperf >table.c")));
        let costs = race(&scripts, 5, folder)?;
        let own = costs[0].seconds;
        let peer = costs
            .get(1)
            .map_or("|".into(), |peer| format!("{:.2} | {:.0}", peer.seconds, peer.seconds / own));
        println!("| {name} | {own:.3} | {:.1} | {peer} |", own * 1e6 / count as f64);
    }
    Ok(())
}

fn library(folder: &Path) -> Result {
    let (keys, image, cdb) =
        (KeySet::words(&WORDS), folder.join("table.fks"), folder.join("table.cdb"));
    Table::from_keys(&keys.present).number().save(&image)?;
    Cdb::write(&cdb, &keys.present)?;
    Cost::of_command(
        &format!("make -C {:?} install PREFIX=$PWD", root().join("bindings/c")),
        folder,
    )?;
    // SAFETY: the file is in a folder of this process's own, and is not written again.
    let map = unsafe { fks::Map::<str, u32, _>::open(&image) }?;
    let racers = [
        compile(
            folder,
            "library",
            &format!("-DLIBRARY='{image:?}' -Iinclude lib/libfks.a -Wl,--exclude-libs,ALL"),
        )?,
        in_rust(map),
        in_rust(Cdb::open(&cdb)?),
    ];
    let times = Times::of(&racers, &keys, Spelling::AsStored)?;
    heading("`fks_get` on 663,473 words", &["Relative to", "hit", "miss", "half", "its hit, ns"]);
    for (name, peer) in [("`Map::get` in Rust", 1), ("tinycdb", 2)] {
        println!("| {name} | {} | {:.1} |", cells(&times.ratios(0, peer..=peer)), times.hit(peer));
    }
    Ok(())
}
