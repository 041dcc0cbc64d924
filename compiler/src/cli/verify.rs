//! `fks verify`, which checks an image for damage.

use std::path::PathBuf;

use fks_options::Result;
use fks_options::message::{Count, display_path};

use super::console::{Outcome, print};
use super::open::with_image;
use crate::error::image_error;

/// Check the checksum, the structure, the FKS bounds, and that every key leads to its own record
///
/// In a keyless image, it checks the checksum and that every value is valid.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks verify words.fks")]
pub struct Verify {
    /// The image
    image: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            image.verify().map_err(image_error)?;
            print(format!(
                "{}: ok, {}\n",
                display_path(&self.image),
                Count(image.len() as u64, "key")
            ))
        })
    }
}
