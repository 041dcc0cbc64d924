//! Tables larger than the memory budget, and an image past 4 GiB. They need 16 GB of disk.

use std::path::Path;

use crate::commands::{row, write_lines};
use crate::keys;
use crate::measure::{Cost, heading};
use crate::setup::Result;

pub fn run(folder: &Path) -> Result {
    heading(
        "Past memory, with `--memory 1G`",
        &["", "image, GiB", "build, s", "peak, MiB", "verify, s"],
    );
    large("100M ids", 100_000_000, row, folder)?;
    large(
        "20M ids with 240-byte values",
        20_000_000,
        |number| format!("{}\t{number:0240}", keys::id(number)),
        folder,
    )
}

/// Builds, verifies, and then asks for every key and for a million that are absent.
fn large(name: &str, count: usize, row: fn(usize) -> String, folder: &Path) -> Result {
    write_lines(&folder.join("in.tsv"), count, row)?;
    write_lines(&folder.join("absent"), 1_000_000, |number| keys::id(count + number))?;
    let build = Cost::of_command("$FKS build in.tsv -o out.fks --memory 1G", folder)?;
    let verify = Cost::of_command("$FKS verify out.fks", folder)?;
    Cost::of_command("cut -f1 in.tsv | $FKS get out.fks | cmp - <(cut -f2 in.tsv)", folder)?;
    Cost::of_command("$FKS filter out.fks -v < absent | cmp - absent", folder)?;
    let size = folder.join("out.fks").metadata()?.len() as f64 / f64::from(1 << 30);
    println!(
        "| {name} | {size:.2} | {:.1} | {:.0} | {:.1} |",
        build.seconds, build.peak, verify.seconds
    );
    Ok(std::fs::remove_file(folder.join("out.fks"))?)
}
