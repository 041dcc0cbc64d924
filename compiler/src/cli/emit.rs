//! `fks emit`, which prints source code that embeds an image.

use std::io::BufWriter;
use std::path::PathBuf;

use fks_options::message::display_path;
use fks_options::{Result, Warning};

use super::console::{Outcome, print, warn};
use super::open::with_image;
use crate::codegen::location::is_outside_package;
use crate::codegen::{Visibility, emit_rust};
use crate::error::image_error;
use crate::keyless::require_keys;

/// Print source code that embeds an image
#[derive(clap::Args)]
#[command(after_help = format!("Examples:\n  {RUST_EXAMPLE}\n  {C_EXAMPLE}"))]
pub struct Emit {
    #[command(subcommand)]
    language: Language,
}

const RUST_EXAMPLE: &str = "fks emit rust src/words.fks --name WORDS > src/words.rs";
const C_EXAMPLE: &str = "fks emit c colours.fks --name colours > colours.h";

#[derive(clap::Subcommand)]
enum Language {
    /// Print the Rust that embeds an image as a typed static
    ///
    /// Put the image within its Cargo package first: the code finds it from the package's root.
    #[command(after_help = format!("Example:\n  {RUST_EXAMPLE}"))]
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
    /// Print a C header that has the image's entries and functions to look them up
    ///
    /// The header is C99 and C++11. It needs no library, and the image is not needed at run time.
    #[command(after_help = format!("Example:\n  {C_EXAMPLE}"))]
    C {
        /// The image, which can have up to a million keys
        image: PathBuf,
        /// What the names of the functions start with
        #[arg(long)]
        name: String,
    },
}

impl Emit {
    pub fn run(self) -> Result<Outcome> {
        match self.language {
            Language::Rust { image, name, visibility, doc } => {
                let code = emit_rust(&image, &name, visibility, doc.as_deref())?;
                if is_outside_package(&image) {
                    warn(&Warning::new(
                        format!(
                            "{} is in no Cargo package, so the code has its absolute path",
                            display_path(&image)
                        ),
                        "for code that builds on other machines, move the image into the package, and run this there",
                    ));
                }
                print(code)
            }
            Language::C { image, name } => with_image(&image, |image| {
                require_keys(image, "put in a header")?;
                image.verify().map_err(image_error)?;
                let mut out = BufWriter::with_capacity(1 << 16, image.output());
                fks_emit_c::header(image, &image.types, &name, &mut out).map(|()| Outcome::Done)
            }),
        }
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
