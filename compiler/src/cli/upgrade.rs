//! `fks upgrade`, which rewrites an old image in the current format.

use std::path::PathBuf;

use fks_format::VERSION;
use fks_options::message::display_path;
use fks_options::{Options, Result, syntax};

use super::console::{Outcome, tell};
use super::open::with_image;
use super::options::parsed_by;
use super::signals;
use crate::upgrade::upgrade;

/// Rewrite an image or a folder that an earlier release wrote, in the current format
///
/// It keeps the entries, the types, the case folding, the order and the number of shards, and
/// replaces the old image as safely as a build does. An image in the current format is left alone.
/// The fingerprint changes, so run `fks emit rust` again for an image that is embedded.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks upgrade words.fks")]
pub struct Upgrade {
    /// The image
    image: PathBuf,
    /// The seed of the random search
    #[arg(long, value_name = "N", value_parser = parsed_by(syntax::integer::<u64>), default_value_t = 0)]
    seed: u64,
    /// Use the compact layout even for a small table, where size matters more than speed
    #[arg(long)]
    compact: bool,
}

impl Upgrade {
    pub fn run(self) -> Result<Outcome> {
        let Self { image: path, seed, compact } = self;
        signals::clean_up_when_interrupted();
        with_image(&path, |image| {
            match upgrade(
                image,
                &path,
                &Options { seed: Some(seed), compact, ..Options::default() },
            )? {
                Some(summary) => tell(format_args!(
                    "{summary}\nupgraded {} to format {VERSION}",
                    display_path(&path)
                )),
                None => tell(format_args!(
                    "{} is in format {VERSION} already, and is unchanged",
                    display_path(&path)
                )),
            }
            Ok(Outcome::Done)
        })
    }
}
