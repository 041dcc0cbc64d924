//! The `fks` command against the commands that it would replace.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::keys::{self, KeySet};
use crate::measure::{Cost, heading, interleave};
use crate::setup::Result;

const ROUNDS: usize = 7;

/// Writes a line for each of `0..count`.
pub fn write_lines(path: &Path, count: usize, line: impl Fn(usize) -> String) -> Result {
    let mut file = BufWriter::new(File::create(path)?);
    (0..count).try_for_each(|number| writeln!(file, "{}", line(number)))?;
    Ok(file.flush()?)
}

/// An id, a tab and a number.
pub fn row(number: usize) -> String {
    format!("{}\t{number}", keys::id(number))
}

/// The median cost of each of `scripts`, run in turn.
pub fn race(scripts: &[String], rounds: usize, folder: &Path) -> Result<Vec<Cost>> {
    let costs = interleave(scripts.len(), rounds, |turn| Cost::of_command(&scripts[turn], folder))?;
    Ok(costs.iter().map(|costs| Cost::median(costs)).collect())
}

/// Races the scripts of `contestants`, runs the script `check` on what they wrote, and prints a table.
pub fn compare(title: &str, contestants: &[(&str, String)], check: &str, folder: &Path) -> Result {
    let scripts = Vec::from_iter(contestants.iter().map(|(_, script)| script.clone()));
    let costs = race(&scripts, ROUNDS, folder)?;
    Cost::of_command(check, folder)?;
    heading(title, &["", "s", "relative to the first", "peak, MiB"]);
    for ((name, _), cost) in contestants.iter().zip(&costs) {
        let relative = cost.seconds / costs[0].seconds;
        println!("| {name} | {:.2} | {relative:.2} | {:.0} |", cost.seconds, cost.peak);
    }
    Ok(())
}

pub fn build(folder: &Path) -> Result {
    heading("Building from TSV", &["", "s", "ns/row", "relative to cdb", "peak, MiB", "bytes/key"]);
    for (size, count) in [("1M", 1_000_000), ("10M", 10_000_000)] {
        write_lines(&folder.join("in.tsv"), count, row)?;
        let last = count - 1;
        let key_bytes: usize = (0..count).map(|number| keys::id(number).len()).sum();
        let text_bytes =
            key_bytes + (0..count).map(|number| number.to_string().len()).sum::<usize>();
        let cdb = Builder {
            name: "`cdb -c -m`".to_owned(),
            output: "cdb".to_owned(),
            payload: text_bytes,
            script: "cdb -c -m cdb in.tsv".to_owned(),
            check: format!("test $(cdb -q cdb {}) = {last}", keys::id(last)),
        };
        let ours = ["str", "u32"].into_iter().flat_map(|values| {
            crate::setup::commands().iter().map(move |&(which, fks)| {
                let output = format!("{fks}-{values}");
                Builder {
                    name: format!("`fks build`{which}, to `{values}`"),
                    script: format!(
                        "${fks} build in.tsv -o {output} --value-type {values} --threads 2"
                    ),
                    check: format!(
                        "cut -f1 in.tsv | ${fks} get {output} | cmp - <(cut -f2 in.tsv)"
                    ),
                    payload: if values == "u32" { key_bytes + 4 * count } else { text_bytes },
                    output,
                }
            })
        });
        let builders = Vec::from_iter([cdb].into_iter().chain(ours));
        let costs =
            race(&Vec::from_iter(builders.iter().map(|one| one.script.clone())), ROUNDS, folder)?;
        for (Builder { name, output, payload, check, .. }, cost) in builders.iter().zip(&costs) {
            Cost::of_command(check, folder)?;
            println!(
                "| {name}, {size} rows | {:.2} | {:.0} | {:.2} | {:.0} | {:.2} |",
                cost.seconds,
                cost.seconds * 1e9 / count as f64,
                cost.seconds / costs[0].seconds,
                cost.peak,
                (folder.join(output).metadata()?.len() - *payload as u64) as f64 / count as f64,
            );
        }
    }
    Ok(())
}

/// A `script` that makes the file `output` of `in.tsv`, and one that checks that.
struct Builder {
    name: String,
    output: String,
    /// The bytes of the keys and the values as they are stored.
    payload: usize,
    script: String,
    check: String,
}

pub fn filter(folder: &Path) -> Result {
    let words = KeySet::words(&keys::WORDS);
    write_lines(&folder.join("lines"), 5_000_000, |number| {
        let random = keys::scramble(number) as usize;
        let pool = if random & 1 == 0 { &words.present } else { &words.absent };
        pool[random / 2 % pool.len()].to_owned()
    })?;
    let list = env!("WORD_LIST");
    Cost::of_command(&format!("$FKS build {list} -o words.fks"), folder)?;
    let contestants = [
        ("`fks filter`", "$FKS filter words.fks < lines > fks.out".to_owned()),
        (
            "`fks build`, then `fks filter`",
            format!("$FKS build {list} -o fresh.fks; $FKS filter fresh.fks < lines > fresh.out"),
        ),
        ("`LC_ALL=C grep -Fxf`", format!("LC_ALL=C grep -Fxf {list} lines > grep.out")),
    ];
    let check = "cmp fks.out grep.out; cmp fresh.out grep.out";
    compare("Filtering 5M lines by the word list", &contestants, check, folder)
}

pub fn join(folder: &Path) -> Result {
    const ENTRIES: usize = 1_000_000;
    write_lines(&folder.join("table.tsv"), ENTRIES, row)?;
    write_lines(&folder.join("rows.tsv"), 5_000_000, |number| {
        let id = keys::id(keys::scramble(number) as usize % (2 * ENTRIES));
        format!("{number}\t{id}\t2020-01-{:02}", number % 28 + 1)
    })?;
    Cost::of_command("$FKS build table.tsv -o table.fks", folder)?;
    let program =
        r"-F '\t' -v OFS='\t' 'NR == FNR { t[$1] = $2; next } $2 in t { print $0, t[$2] }'";
    let awk = |name| format!("LC_ALL=C {name} {program} table.tsv rows.tsv > {name}.out");
    let join = |name| format!("$FKS join {name}.fks rows.tsv --key 2 > {name}.out");
    let contestants = [
        ("`fks join`", join("table")),
        (
            "`fks build`, then `fks join`",
            format!("$FKS build table.tsv -o fresh.fks; {}", join("fresh")),
        ),
        ("mawk", awk("mawk")),
        ("gawk", awk("gawk")),
    ];
    let check = "for other in fresh mawk gawk; do cmp table.out $other.out; done";
    compare("Joining 5M rows to 1M entries", &contestants, check, folder)
}
