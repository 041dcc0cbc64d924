//! Standard input, standard output, standard error and the exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use fks_input::Input;
use fks_options::{Diagnostic, FrontEnd, Result, Worded};

use super::stdout::stdout;

/// The exit status after an error.
pub const FAILED: u8 = 2;

/// How a command ended, if not in an error.
#[derive(Clone, Copy)]
pub enum Outcome {
    Done = 0,
    /// A key was absent, no row was selected, or two images differ.
    No = 1,
}

impl Outcome {
    /// For a command that has selected `count` lines or rows.
    pub fn of_count(count: u64) -> Self {
        if count > 0 { Self::Done } else { Self::No }
    }
}

/// These files, or standard input if there are none.
pub fn inputs(files: &[PathBuf]) -> Vec<Input<'static>> {
    let named = expand_wildcards(files).into_iter().map(|path| Input::at(&path));
    named.chain(files.is_empty().then_some(Input::Stdin)).collect()
}

/// Writes a command's whole result.
pub fn print(result: impl AsRef<[u8]>) -> Result<Outcome> {
    let mut out = stdout();
    out.write_all(result.as_ref()).and_then(|()| out.flush()).map_err(cannot_print)?;
    Ok(Outcome::Done)
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that fails.
pub fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(warning: &(impl Worded + ?Sized)) {
    tell(format_args!("warning: {}", warning.worded_for(FrontEnd::Shell)));
}

pub fn cannot_print(error: io::Error) -> Diagnostic {
    Diagnostic::io("write to standard output", error)
}

/// Replaces each pattern among `files` by the files that match it. The shells of Windows leave that to
/// the program. A pattern that matches nothing stays, and is then reported as a missing file.
#[cfg(windows)]
pub fn expand_wildcards(files: &[PathBuf]) -> Vec<PathBuf> {
    let matches_of = |path: &PathBuf| {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists())?;
        // Brackets are ordinary characters in the patterns of Windows.
        let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
        let found =
            Vec::from_iter(glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?.flatten());
        (!found.is_empty()).then_some(found)
    };
    files.iter().flat_map(|path| matches_of(path).unwrap_or_else(|| vec![path.clone()])).collect()
}

/// Elsewhere, the shell has expanded any pattern already.
#[cfg(not(windows))]
pub fn expand_wildcards(files: &[PathBuf]) -> Vec<PathBuf> {
    files.to_vec()
}
