//! `fks emit`, which prints source code that embeds an image.

use std::path::PathBuf;

use fks_options::Result;

use super::console::{Outcome, print};
use crate::codegen::{Visibility, emit_rust};

/// Print source code that embeds an image
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Emit {
    #[command(subcommand)]
    language: Language,
}

const EXAMPLE: &str = "Example:\n  fks emit rust src/words.fks --name WORDS > src/words.rs";

#[derive(clap::Subcommand)]
enum Language {
    /// Print the Rust that embeds an image as a typed static
    ///
    /// Put the image within its Cargo package first: the code finds it from the package's root.
    #[command(after_help = EXAMPLE)]
    Rust {
        /// The image
        image: PathBuf,
        /// The name of the static
        #[arg(long)]
        name: String,
        /// Who can see it: private, pub(super), pub(crate) or pub
        #[arg(long, default_value = "pub", value_parser = visibility)]
        visibility: Visibility,
        /// Its doc comment
        #[arg(long, value_name = "TEXT")]
        doc: Option<String>,
    },
}

impl Emit {
    pub fn run(self) -> Result<Outcome> {
        let Language::Rust { image, name, visibility, doc } = self.language;
        print(emit_rust(image, &name, visibility, doc.as_deref())?)
    }
}

fn visibility(text: &str) -> Result<Visibility, &'static str> {
    match text {
        "private" => Ok(Visibility::Private),
        "pub(super)" | "super" => Ok(Visibility::Super),
        "pub(crate)" | "crate" => Ok(Visibility::Crate),
        "pub" => Ok(Visibility::Public),
        _ => Err("give private, pub(super), pub(crate) or pub"),
    }
}
