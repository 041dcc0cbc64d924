//! `fks dump`, which prints every entry of an image.

use std::path::PathBuf;

use fks_format::Type;
use fks_options::{Format, Result};

use super::console::{Outcome, warn};
use super::open::with_image;
use super::options::one_of;
use crate::dump::dump;

/// Verify an image and print every entry
///
/// Entries come in input order if the image was built with --ordered. A format that cannot hold
/// one of them is refused before anything is printed; cdb holds all.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks dump elements.fks --format jsonl")]
pub struct Dump {
    /// The image
    image: PathBuf,
    /// The output's format [default: lines for a set, tsv for a map]
    #[arg(long, value_parser = one_of(&[Format::Lines, Format::Tsv, Format::Jsonl, Format::Cdb]))]
    format: Option<Format>,
}

impl Dump {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            let is_set = image.value_type() == Type::Unit;
            let format = self.format.unwrap_or(if is_set { Format::Lines } else { Format::Tsv });
            dump(image, format, image.output())?;
            if format == Format::Lines && !is_set {
                warn("lines holds only the keys; tsv, jsonl and cdb hold the values too");
            }
            Ok(Outcome::Done)
        })
    }
}
