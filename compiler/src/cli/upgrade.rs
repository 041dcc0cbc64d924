//! `fks upgrade`, which rewrites an old image in the current format.

use std::path::PathBuf;

use fks_format::{Layout, VERSION};
use fks_options::message::display_path;
use fks_options::{LAYOUTS, Options, Result, syntax};

use super::console::{Outcome, tell};
use super::open::with_image;
use super::options::{ResourceOptions, one_of, parsed_by};
use crate::upgrade::upgrade;

/// Rewrite an image or a folder that an earlier release wrote, in the current format
///
/// It keeps the entries, the types, the case folding, the order and the number of shards, and
/// replaces the old image as safely as a build does. An image in the current format is left alone,
/// unless --layout names another layout. The fingerprint changes, so run `fks emit rust` again for an image that is embedded.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks upgrade words.fks")]
pub struct Upgrade {
    /// The image
    image: PathBuf,
    /// The seed of the random search
    #[arg(long, value_name = "N", value_parser = parsed_by(syntax::integer::<u64>), default_value_t = 0)]
    seed: u64,
    /// Use this layout, and rewrite an image in the current format if it has another
    #[arg(long, value_name = "LAYOUT", value_parser = one_of(LAYOUTS), conflicts_with = "compact")]
    layout: Option<Layout>,
    /// Use the compact layout for an image in an earlier format
    #[arg(long)]
    compact: bool,
    #[command(flatten)]
    resources: ResourceOptions,
}

impl Upgrade {
    pub fn run(self) -> Result<Outcome> {
        let Self { image: path, seed, layout, compact, resources: ResourceOptions(resources) } =
            self;
        let options = Options { seed: Some(seed), layout, compact, ..resources };
        with_image(&path, |image| {
            let name = display_path(&path);
            match upgrade(image, &path, &options)? {
                Some(summary) => {
                    tell(format_args!("{summary}\nupgraded {name} to format {VERSION}"))
                }
                None => {
                    tell(format_args!("{name} is in format {VERSION} already, and is unchanged"))
                }
            }
            Ok(Outcome::Done)
        })
    }
}
