//! The time from opening a cached file to its first answer.

use std::path::Path;

use crate::contestants::{Cdb, Dictionary};
use crate::keys::{self, KeySet};
use crate::measure::{heading, interleave, median, seconds};
use crate::setup::Result;

const SIZES: [(&str, usize); 2] = [("1,000 keys", 1000), ("10M keys", 10_000_000)];

pub fn run(folder: &Path) -> Result {
    let keys = KeySet::generated(SIZES[1].1, keys::id).present;
    let path = |count: usize, extension| folder.join(count.to_string()).with_extension(extension);
    for (_, count) in SIZES {
        fks_compiler::Table::from_keys(&keys[..count]).number().save(path(count, "fks"))?;
        Cdb::write(&path(count, "cdb"), &keys[..count])?;
    }
    let mut asked = 0;
    let times = interleave(4, 2001, |turn| {
        asked += 1;
        let (count, is_fks) = (SIZES[turn % 2].1, turn < 2);
        let index = keys::scramble(asked) as usize % count;
        let (key, path) =
            (std::hint::black_box(keys[index]), path(count, if is_fks { "fks" } else { "cdb" }));
        // Closing is not timed.
        let (seconds, answer) = if is_fks {
            // SAFETY: the file is in a folder of this process's own, and is not written again.
            let open = || unsafe { fks::Map::<str, u32, _>::open(&path) };
            let (seconds, opened) = seconds(|| open().map(|map| (Dictionary::get(&map, key), map)));
            (seconds, opened?.0)
        } else {
            let (seconds, opened) = seconds(|| Cdb::open(&path).map(|cdb| (cdb.get(key), cdb)));
            (seconds, opened?.0)
        };
        if answer == Some(index as u64) { Ok(seconds * 1e6) } else { Err("a wrong answer".into()) }
    })?;
    heading("Open to first answer", &["µs", SIZES[0].0, SIZES[1].0, "ratio"]);
    for (name, times) in ["fks", "tinycdb"].into_iter().zip(times.chunks(2)) {
        let [small, large] = [0, 1].map(|size| median(times[size].iter().copied()));
        println!("| {name} | {small:.1} | {large:.1} | {:.2} |", large / small);
    }
    Ok(())
}
