//! `fks verify`.

use std::path::PathBuf;

use super::{Outcome, print, with_image};
use crate::Result;
use crate::text::{Count, named};

/// Check the checksum, the structure, the FKS bounds, and that every key leads to its own record
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks verify words.fks")]
pub struct Verify {
    /// The image
    image: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            image.verify()?;
            print(format!("{}: ok, {}\n", named(&self.image), Count(image.len() as u64, "key")))
        })
    }
}
