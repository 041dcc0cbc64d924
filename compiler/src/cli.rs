//! The `fks` command. Results go to standard output, and everything else to standard error.

pub mod binding;
mod build;
mod dump;
mod emit;
mod explain;
mod filter;
mod get;
mod join;
mod open;
mod options;
mod queries;
mod reading;
mod signals;
mod stats;
mod upgrade;
mod verify;

use std::error::Error as _;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use fks_format::Printable;

use self::open::{Image, Opened, with_image};
use crate::input::Input;
use crate::text::named;
use crate::{Error, Result};

/// Compile a fixed key set into a perfect-hash image, and look keys up in worst-case O(1)
#[derive(Parser)]
#[command(
    name = "fks",
    version,
    after_help = "\
Example:
  fks build words.txt -o words.fks
  fks get words.fks zebra

Exit status: 0 done, 1 a key was absent or nothing was selected, 2 an error."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(Box<build::Build>),
    Get(get::Get),
    Filter(filter::Filter),
    Join(join::Join),
    Dump(dump::Dump),
    Stats(stats::Stats),
    Verify(verify::Verify),
    Explain(explain::Explain),
    Emit(emit::Emit),
    Upgrade(upgrade::Upgrade),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(fks completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The exit status after an error.
const FAILED: u8 = 2;

/// How a command ended, if not in an error.
#[derive(Clone, Copy)]
enum Outcome {
    Done = 0,
    Absent = 1,
}

impl Outcome {
    /// For a command that has selected `count` lines or rows.
    fn of_count(count: u64) -> Self {
        if count > 0 { Self::Done } else { Self::Absent }
    }
}

/// Runs the command that the program's arguments give.
pub fn main() -> ExitCode {
    ExitCode::from(run(&Vec::from_iter(std::env::args_os())))
}

/// Runs the command line `words`, and gives its exit status.
pub fn run(words: &[OsString]) -> u8 {
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command.run(),
        Err(usage) if usage.use_stderr() => return refuse(&usage, words),
        Err(help) => help.print().map(|()| Outcome::Done).map_err(cannot_print),
    };
    match outcome {
        Ok(outcome) => outcome as u8,
        Err(error) if is_closed_pipe(&error) => Outcome::Done as u8,
        Err(error) => {
            tell(format_args!("error: {error}"));
            FAILED
        }
    }
}

/// Reports a mistake in the arguments. Clap quotes them as they are, and one may be a file's name.
fn refuse(usage: &clap::Error, words: &[OsString]) -> u8 {
    if words.iter().all(|word| named(word) == word.to_string_lossy()) {
        let _ = usage.print();
    } else {
        usage.render().to_string().lines().for_each(|line| tell(Printable(line)));
    }
    FAILED
}

impl Command {
    fn run(self) -> Result<Outcome> {
        match self {
            Self::Build(command) => command.run(),
            Self::Get(command) => command.run(),
            Self::Filter(command) => command.run(),
            Self::Join(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Emit(command) => command.run(),
            Self::Upgrade(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "fks", &mut script);
                print(script)
            }
        }
    }
}

/// These files, or standard input if there are none.
fn inputs(files: &[PathBuf]) -> Vec<Input<'static>> {
    let named = files.iter().map(|path| Input::at(path));
    named.chain(files.is_empty().then_some(Input::Stdin)).collect()
}

/// Writes a command's whole result.
fn print(result: impl AsRef<[u8]>) -> Result<Outcome> {
    let mut out = io::stdout().lock();
    out.write_all(result.as_ref()).and_then(|()| out.flush()).map_err(cannot_print)?;
    Ok(Outcome::Done)
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that fails.
fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

fn warn(warning: impl Display) {
    tell(format_args!("warning: {warning}"));
}

fn cannot_print(error: io::Error) -> Error {
    Error::io("write to standard output", error)
}

fn is_closed_pipe(error: &Error) -> bool {
    let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
    source.is_some_and(|source| source.kind() == io::ErrorKind::BrokenPipe)
}

/// A parser for the names that `Display` gives to `choices`.
fn one_of<T>(choices: &'static [T]) -> impl clap::builder::TypedValueParser<Value = T>
where
    T: Display + Copy + Send + Sync,
{
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(choices.iter().map(T::to_string)).try_map(|name| {
        choices.iter().copied().find(|choice| choice.to_string() == name).ok_or("not a choice")
    })
}
