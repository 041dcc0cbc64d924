//! Changing a few entries of a large image, and comparing two images.

use std::path::Path;

use crate::commands::{compare, row, write_lines};
use crate::keys;
use crate::measure::Cost;
use crate::setup::Result;

const ENTRIES: usize = 10_000_000;
const CHANGES: usize = 10_000;

pub fn run(folder: &Path) -> Result {
    let changed = |number: usize| format!("{}\t{}", keys::id(number), number + 1);
    let step = ENTRIES / CHANGES;
    write_lines(&folder.join("old.tsv"), ENTRIES, row)?;
    write_lines(&folder.join("new.tsv"), ENTRIES, |at| {
        if at % step == 0 { changed(at) } else { row(at) }
    })?;
    write_lines(&folder.join("changed.tsv"), CHANGES, |number| changed(number * step))?;
    let setup = "for day in old new; do $FKS build $day.tsv --value-type u32 -o $day.fks; done
        $FKS diff old.fks new.fks > patch.jsonl || test $? = 1";
    Cost::of_command(setup, folder)?;

    let build = |arguments: &str| format!("$FKS build --threads 2 {arguments}");
    let contestants = [
        ("building all from TSV", build("new.tsv --value-type u32 -o built.fks")),
        (
            "the image and the changed rows",
            build("old.fks changed.tsv --duplicates last -o updated.fks"),
        ),
        ("the image and a patch", build("old.fks --apply patch.jsonl -o patched.fks")),
    ];
    let check = "cmp built.fks updated.fks; cmp built.fks patched.fks";
    compare("Making 10,000 changes to 10M entries", &contestants, check, folder)?;

    let contestants = [
        ("`dump` of both", "$FKS dump old.fks; $FKS dump new.fks".to_owned()),
        ("`diff`", "$FKS diff old.fks new.fks > again.jsonl || test $? = 1".to_owned()),
    ];
    let check = format!("test $(wc -l < again.jsonl) = {CHANGES}");
    compare("Comparing those two images", &contestants, &check, folder)
}
