//! `fks diff`, which prints the changes between two images.

use std::io::ErrorKind::BrokenPipe;
use std::path::PathBuf;

use fks_options::Result;

use super::console::{Outcome, cannot_print, warn};
use super::open::with_images;
use crate::diff::{diff, require_comparable};
use crate::error::image_error;
use crate::keyless::require_keys;

/// Verify two images and print the changes from one to the other
///
/// Each line is a JSON object with a "key", and its "old" or its "new" value or both. `fks build OLD
/// --apply FILE` makes the changes. The exit status is 0 if the entries are the same, and 1 if they differ.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks diff monday.fks tuesday.fks > patch.jsonl")]
pub struct Diff {
    /// The earlier image
    old: PathBuf,
    /// The later image
    new: PathBuf,
}

impl Diff {
    pub fn run(self) -> Result<Outcome> {
        with_images([&self.old, &self.new], |[old, new]| {
            require_comparable(old, new)?;
            for image in [old, new] {
                let checked = require_keys(image, "compare");
                let checked = checked.and_then(|()| image.verify().map_err(image_error));
                checked.map_err(|error| image.place(error))?;
            }
            let found = match diff(old, new, old.output()) {
                // Something was being written, so the images differ.
                Err(error) if error.kind() == BrokenPipe => return Ok(Outcome::No),
                found => found.map_err(cannot_print)?,
            };
            if found.loses_order {
                warn(
                    "a patch cannot give the order of the new image, so the positions of keys would differ\n  \
                     help: keep the order of the old keys and add new ones at the end, or ship the whole image",
                );
            }
            Ok(if found.changes == 0 { Outcome::Done } else { Outcome::No })
        })
    }
}
