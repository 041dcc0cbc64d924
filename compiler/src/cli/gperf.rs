//! `fks gperf`, which takes the place of GNU gperf in a C build.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use fks_emit_c::gperf::{MAX_INPUT_BYTES, Options, Origin, generate};
use fks_input::Input;
use fks_options::message::display_path;
use fks_options::{Diagnostic, Result};

use super::console::{Outcome, print};
use crate::output::Destination;

/// gperf's exit status after an error.
pub const FAILED: u8 = 1;

/// Some build scripts parse the first line, so it names the version of gperf that fks imitates.
const VERSION: &str = concat!(
    "GNU gperf 3.1\nThis is fks ",
    env!("CARGO_PKG_VERSION"),
    ", which has the same interface.\n"
);

/// Do the job of GNU gperf, with its input and its options
///
/// fks does the same when it is run through a link called gperf. The options that tune gperf's search or fill
/// its empty slots are accepted and ignored: -7, -F, -S, -d, -i, -j, -k, -m, -n, -o, -r, -s and --null-strings.
#[derive(Args)]
#[command(
    infer_long_args = true,
    args_override_self = true,
    after_help = "\
Exit status:
  0  The code was written.
  1  There was an error.

Examples:
  fks gperf -t -C months.gperf > months.c
  ln -s \"$(command -v fks)\" ~/bin/gperf"
)]
pub struct Gperf {
    /// The input [default: standard input]
    file: Option<PathBuf>,
    /// Write the code to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    output_file: Option<PathBuf>,
    /// Print the version of gperf that this follows
    #[arg(short, long)]
    version: bool,
    #[command(flatten)]
    options: Options,
}

impl Gperf {
    pub fn run(self) -> Result<Outcome> {
        if self.version {
            return print(VERSION);
        }
        let named = |path: &&Path| path.as_os_str() != "-";
        let origin = self.file.as_deref().filter(named).map_or(Origin::StandardInput, Origin::File);
        let output = self.output_file.as_deref().filter(named);
        let source = Input::at(self.file.as_deref().unwrap_or(Path::new("-")));
        if let Some(path) = output.filter(|path| source.is_file(path)) {
            let message = format!("the output {} is also the input", display_path(path));
            return Err(Diagnostic::options(message, "give --output-file another path"));
        }
        let input = read(origin)
            .map_err(|cause| Diagnostic::io(format!("read {}", origin.name()), cause))?;
        let code = generate(&input, origin, self.options)?;
        let Some(path) = output else { return print(code) };
        Destination::new(path)?.save(&code)?;
        Ok(Outcome::Done)
    }
}

/// Reads the input, but no more of it than shows that it is too long.
fn read(origin: Origin<'_>) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = match origin {
        Origin::File(path) => Box::new(fs::File::open(path)?),
        Origin::StandardInput => Box::new(io::stdin()),
    };
    let mut input = Vec::new();
    source.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut input).map(|_| input)
}

/// If the command line `words` is meant for gperf, returns it in the form that clap needs.
pub fn command_line(words: &[OsString]) -> Option<Vec<OsString>> {
    let arguments = match words {
        [program, rest @ ..] if Path::new(program).file_stem()? == "gperf" => rest,
        [_, command, rest @ ..] if command == "gperf" => rest,
        _ => return None,
    };
    let arguments =
        arguments.iter().map(|word| keep_equals_sign(word).unwrap_or_else(|| word.clone()));
    Some(["fks".into(), "gperf".into()].into_iter().chain(arguments).collect())
}

/// To gperf, `-e=` makes `=` the delimiter, but clap drops a `=` that follows a letter. If `word`
/// is such an option, returns it with another `=` for clap to drop.
fn keep_equals_sign(word: &OsString) -> Option<OsString> {
    let (letters, delimiters) = word.to_str()?.strip_prefix('-')?.split_once("e=")?;
    let command = Gperf::augment_args(clap::Command::new("gperf"));
    let is_flag = |letter| {
        command
            .get_arguments()
            .any(|one| one.get_short() == Some(letter) && !one.get_action().takes_values())
    };
    letters.chars().all(is_flag).then(|| format!("-{letters}e=={delimiters}").into())
}
