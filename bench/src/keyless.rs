//! Keyless images against constmap and a binary fuse filter.

use std::path::Path;

use crate::commands::{compare, write_lines};
use crate::contestants::keyless::{enter_maps, enter_sets};
use crate::contestants::{Field, Str};
use crate::keys::{self, KeySet, Spelling};
use crate::race;
use crate::setup::Result;

const KEYS: usize = 10_000_000;

pub fn run(folder: &Path) -> Result {
    for (name, key) in [("URLs", keys::url as fn(_) -> _), ("ids", keys::id)] {
        let (keys, invited) = (KeySet::generated(KEYS, key), &|_: &str| true);
        let field =
            || Field { contestants: Vec::new(), folder, spelling: Spelling::AsStored, invited };
        let keys =
            race_fairly(&format!("10M {name} to `u32`, keyless"), keys, field(), enter_maps)?;
        let keys = keys.with_values(|_| (0, 0));
        race_fairly(&format!("10M {name} as a set, keyless"), keys, field(), enter_sets)?;
    }
    write_lines(&folder.join("in.txt"), KEYS, |number| {
        format!("{}:{number}", &keys::digest(number)[..40])
    })?;
    let build =
        "$FKS build in.txt --format tsv --delimiter : --key-type hex --value-type u32 --threads 2";
    let contestants = [
        ("exact", format!("{build} -o exact.fks")),
        ("keyless", format!("{build} --keyless -o keyless.fks")),
    ];
    let check = "cut -d: -f1 in.txt | $FKS get keyless.fks | cmp - <(cut -d: -f2 in.txt)";
    compare("Building from 10M SHA-1 digests with counts", &contestants, check, folder)
}

/// Races the contestants that `enter` adds, of which the first is the baseline. The few absent keys
/// that any of them accepts are not asked for, so that every answer can be checked.
fn race_fairly(
    title: &str,
    mut keys: KeySet<Str>,
    mut field: Field<'_, Str>,
    enter: fn(&mut Field<'_, Str>, &[Str]) -> Result,
) -> Result<KeySet<Str>> {
    enter(&mut field, &keys.present)?;
    let (asked, contestants) = (keys.absent.len(), field.contestants);
    keys.absent.retain(|&key| contestants.iter().all(|one| !one.dictionary.accepts(key)));
    // A size is that of the whole table, because it holds no keys.
    keys.payload = 0;
    race::run(title, &keys, &contestants, contestants[0].name)?;
    println!("\nOne or the other accepted {} of {asked} absent keys.", asked - keys.absent.len());
    Ok(keys)
}
