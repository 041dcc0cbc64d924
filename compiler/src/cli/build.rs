//! `fks build`, which compiles an image.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fks_options::syntax::Arity;
use fks_options::{Diagnostic, Options, Result};

use super::console::{Outcome, expand_wildcards, tell, warn};
use super::open::overwritten;
use super::options::BuildOptions;
use super::signals;
use super::stdout::stdout;
use crate::event::Progress;
use crate::table::Table;

/// Compile key lists or tables into an image
///
/// A key list makes a set, and a table makes a map. An input can also be an image. The first image
/// gives the defaults for types, fields, folding, order and lists, and it can be the output too.
///
/// The image is written beside its path, synced and renamed, so a failed build leaves the old one whole.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks build words.txt -o words.fks
  fks build elements.csv --key symbol --value number --value-type u8 -o elements.fks
  fks build hosts --format spaces --key 2.. --set --comment '#' --inline-comments -o hosts.fks
  fks build ids.tsv.gz --key-type u64 -o ids.fks
  fks build digests.txt --key-type hex --keyless -o seen.fks
  fks build users.fks changed.csv --duplicates last --remove gone.txt -o users.fks")]
pub struct Build {
    /// Files or images to read, one after another; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where to write the image; - is standard output
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// Print no summary and no progress, only warnings and errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    options: BuildOptions,
}

impl Build {
    pub fn run(self) -> Result<Outcome> {
        let Self { inputs, output, quiet, options: BuildOptions(options) } = self;
        reject_detached_value(&inputs, &options)?;
        signals::exit_on_bus_error(overwritten("an image among the inputs"));
        let mut line = ProgressLine::new();
        let mut table = Table::from_files(expand_wildcards(&inputs)).with_options(options);
        if !quiet && io::stderr().is_terminal() {
            table = table.progress(move |progress| line.show(progress));
        }
        let summary = if output != Path::new("-") {
            table.save(&output)?
        } else if io::stdout().is_terminal() {
            let help = "give -o a path, or redirect standard output";
            return Err(Diagnostic::options("an image is not text for a terminal", help));
        } else {
            table.write_to(stdout())?
        };
        if !quiet {
            tell(&summary);
        }
        summary.warnings().for_each(warn);
        Ok(Outcome::Done)
    }
}

/// Rejects `--ignore-case ascii` and the like, where the value has been taken for an input.
fn reject_detached_value(inputs: &[PathBuf], options: &Options) -> Result<()> {
    for option in options.given().filter(|option| (option.usage)().arity == Arity::Optional) {
        let choices = (option.usage)().choices;
        let is_value =
            |path: &&PathBuf| !path.exists() && choices.iter().any(|one| Path::new(one) == *path);
        if let Some(value) = inputs.iter().find(is_value).map(|path| path.display()) {
            let help = format!("join it to the option: --{}={value}", option.name.long_flag());
            return Err(Diagnostic::options(format!("there is no input called {value}"), help));
        }
    }
    Ok(())
}

/// A line of progress on the terminal. It appears only if the build is slow, and is erased at the
/// end.
struct ProgressLine {
    next: Instant,
    shown: bool,
}

impl ProgressLine {
    const ERASE_LINE: &str = "\r\x1b[K";

    fn new() -> Self {
        Self { next: Instant::now() + Duration::from_millis(500), shown: false }
    }

    fn show(&mut self, progress: Progress) {
        if Instant::now() >= self.next {
            (self.next, self.shown) = (Instant::now() + Duration::from_millis(100), true);
            let _ = write!(io::stderr(), "{}{progress}", Self::ERASE_LINE);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(io::stderr(), "{}", Self::ERASE_LINE);
        }
    }
}
