//! The commands on an image that is not in the file cache.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::Path;

use crate::commands::write_lines;
use crate::keys;
use crate::measure::{Cost, heading, interleave, median};
use crate::setup::Result;

const KEYS: usize = 10_000_000;

pub fn run(folder: &Path) -> Result {
    write_lines(&folder.join("in.tsv"), KEYS, |number| {
        format!("{}\t{number:084}", keys::id(number))
    })?;
    for (_, fks) in crate::setup::commands() {
        Cost::of_command(&format!("${fks} build in.tsv -o {fks}"), folder)?;
    }
    fs::remove_file(folder.join("in.tsv"))?;
    let key = |number| keys::id(keys::scramble(number) as usize % KEYS);
    write_lines(&folder.join("20"), 20, key)?;
    write_lines(&folder.join("1M"), 1_000_000, key)?;
    // Each command has an image of its own, which is named as its variable is.
    let tasks = [
        ("`get`, 20 keys as arguments", "test $($FKS get FKS $(cat 20) | wc -l) = 20"),
        ("`get`, 20 keys as lines", "test $($FKS get FKS < 20 | wc -l) = 20"),
        ("`filter`, 1M lines", "$FKS filter FKS < 1M | cmp - 1M"),
        ("`verify`", "$FKS verify FKS"),
    ];
    let commands = Vec::from_iter(tasks.iter().flat_map(|(name, script)| {
        let for_one =
            move |&(which, fks)| (format!("{name}{which}"), script.replace("FKS", fks), fks);
        crate::setup::commands().iter().map(for_one)
    }));
    let samples = interleave(commands.len(), 5, |turn| {
        let (_, script, image) = &commands[turn];
        let image = File::open(folder.join(image))?;
        // SAFETY: it only advises the system to drop an open file from its cache.
        unsafe { libc::posix_fadvise(image.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
        let before = bytes_read()?;
        let cost = Cost::of_command(script, folder)?;
        Ok((cost.seconds, bytes_read()? - before))
    })?;
    let size = folder.join("FKS").metadata()?.len() as f64 / 1e9;
    heading(&format!("A cold image of {size:.1} GB"), &["", "s", "read from disk, MB"]);
    for ((name, ..), samples) in commands.iter().zip(samples) {
        let (seconds, bytes): (Vec<_>, Vec<_>) = samples.into_iter().unzip();
        println!("| {name} | {:.3} | {:.1} |", median(seconds), median(bytes) / 1e6);
    }
    Ok(())
}

/// What this process and its finished children have fetched from storage.
fn bytes_read() -> Result<f64> {
    let counts = fs::read_to_string("/proc/self/io")?;
    let field = counts.split_whitespace().skip_while(|word| *word != "read_bytes:").nth(1);
    Ok(field.ok_or("no read_bytes")?.parse()?)
}
