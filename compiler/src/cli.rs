//! The `fks` command, as functions, so that another program can include it. The Python package
//! does.
//!
//! Results go to standard output, and everything else goes to standard error.

mod build;
mod console;
mod diff;
mod dump;
mod emit;
mod explain;
mod filter;
mod get;
mod gperf;
mod join;
mod man;
mod open;
mod options;
mod queries;
mod rows;
mod signals;
mod stats;
mod stdout;
mod upgrade;
mod verify;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use fks_options::message::{display_path, printable};
use fks_options::{FrontEnd, Result, Worded};

use self::console::{FAILED, Outcome, cannot_print, print, tell};

/// Compile a fixed key set into a perfect-hash image, and look keys up in worst-case O(1)
#[derive(Parser)]
#[command(
    name = "fks",
    version,
    after_help = "\
Exit status:
  0  The command did its work, or every key was found.
  1  A key was absent in get or explain, filter or join selected no row, or diff found changes.
  2  There was an error.

Examples:
  fks build words.txt -o words.fks
  fks get words.fks zebra"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Build),
    Get(get::Get),
    Filter(filter::FilterRows),
    Join(join::Join),
    Dump(dump::Dump),
    Diff(diff::Diff),
    Stats(stats::ShowStats),
    Verify(verify::Verify),
    Explain(explain::Explain),
    Emit(emit::Emit),
    Gperf(gperf::Gperf),
    Upgrade(upgrade::Upgrade),
    Man(man::WriteManPages),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(fks completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the `fks` command with the arguments of this process.
pub fn main() -> ExitCode {
    ExitCode::from(run(&Vec::from_iter(std::env::args_os())))
}

/// Runs the command line `words`, whose first word is the name of the program, and returns its exit
/// status. If that name is `gperf`, it runs `fks gperf`. The command may install signal handlers, and may exit the process.
pub fn run(words: &[OsString]) -> u8 {
    match gperf::command_line(words) {
        Some(words) => parse_and_run(&words).min(gperf::FAILED),
        None => parse_and_run(words),
    }
}

fn parse_and_run(words: &[OsString]) -> u8 {
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command.run(),
        Err(usage) if usage.use_stderr() => return report_usage_error(usage, words),
        Err(help) => help.print().map(|()| Outcome::Done).map_err(cannot_print),
    };
    match outcome {
        Ok(outcome) => outcome as u8,
        // Whoever was reading the output has seen enough, as `head` has.
        Err(error)
            if error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) =>
        {
            Outcome::Done as u8
        }
        Err(error) => {
            tell(format_args!("error: {}", error.worded_for(FrontEnd::Shell)));
            FAILED
        }
    }
}

/// Reports a mistake in the arguments. Clap repeats arguments without escaping them, so if any needs
/// that, the message comes from parsing the escaped arguments.
fn report_usage_error(usage: clap::Error, words: &[OsString]) -> u8 {
    let escaped = Vec::from_iter(words.iter().map(|word| OsString::from(display_path(word))));
    match Arguments::try_parse_from(&escaped) {
        _ if escaped == words => drop(usage.print()),
        Err(escaped_usage) if escaped_usage.kind() == usage.kind() => drop(escaped_usage.print()),
        _ => usage.render().to_string().lines().for_each(|line| tell(printable(line))),
    }
    FAILED
}

impl Command {
    fn writes_files(&self) -> bool {
        match self {
            Self::Build(_) | Self::Gperf(_) | Self::Upgrade(_) | Self::Man(_) => true,
            Self::Get(_)
            | Self::Filter(_)
            | Self::Join(_)
            | Self::Dump(_)
            | Self::Diff(_)
            | Self::Stats(_)
            | Self::Verify(_)
            | Self::Explain(_)
            | Self::Emit(_)
            | Self::Completions { .. } => false,
        }
    }

    fn run(self) -> Result<Outcome> {
        if self.writes_files() {
            signals::clean_up_when_interrupted();
        }
        match self {
            Self::Build(command) => command.run(),
            Self::Get(command) => command.run(),
            Self::Filter(command) => command.run(),
            Self::Join(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Emit(command) => command.run(),
            Self::Gperf(command) => command.run(),
            Self::Upgrade(command) => command.run(),
            Self::Man(command) => command.run(Arguments::command()),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "fks", &mut script);
                print(script)
            }
        }
    }
}
