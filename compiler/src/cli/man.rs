//! `fks man`, which writes man pages from the definitions of the commands.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use fks_options::message::display_path;
use fks_options::{Diagnostic, Result};

use super::console::Outcome;
use crate::output::Destination;

/// Write a man page for fks, and one for each of its commands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fks man pages\n  man -l pages/fks-build.1")]
pub struct WriteManPages {
    /// The folder for the pages, which is created if it does not exist
    dir: PathBuf,
}

impl WriteManPages {
    /// Writes the pages of `program`, which is the whole `fks` command.
    pub fn run(self, program: Command) -> Result<Outcome> {
        fs::create_dir_all(&self.dir).map_err(|cause| {
            Diagnostic::io(format!("create {}", display_path(&self.dir)), cause)
        })?;
        let mut program = program.disable_help_subcommand(true);
        program.build();
        write_pages(&program, &program, &self.dir)?;
        Ok(Outcome::Done)
    }
}

/// Writes the page of `command`, and those of the commands under it.
fn write_pages(command: &Command, program: &Command, dir: &Path) -> Result<()> {
    let version = program.get_version().unwrap_or_default();
    let man = Man::new(command.clone()).source(format!("fks {version}")).manual("fks manual");
    let path = dir.join(man.get_filename());
    let page = render(&man, command, program)
        .map_err(|cause| Diagnostic::io(format!("write {}", display_path(&path)), cause))?;
    Destination::new(&path)?.save(&page)?;
    command.get_subcommands().try_for_each(|child| write_pages(child, program, dir))
}

fn render(man: &Man, command: &Command, program: &Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }

    let mut end = Roff::new();
    let statuses = |command| closing_lines(command, "Exit status");
    end.control("SH", ["EXIT STATUS"]);
    for line in statuses(command).or_else(|| statuses(program)).unwrap_or_default() {
        let (status, meaning) = line.split_once(' ').unwrap_or_default();
        end.control("TP", []).text([bold(status)]).text([roman(meaning.trim_start())]);
    }
    end.control("SH", ["EXAMPLES"]);
    for line in closing_lines(command, "Example").unwrap_or_default() {
        end.control("PP", []).control("nf", []).text([roman(line)]).control("fi", []);
    }
    if command.get_name() != program.get_name() {
        end.control("SH", ["SEE ALSO"]).text([bold("fks"), roman("(1)")]);
    }
    end.to_writer(&mut page)?;
    Ok(page)
}

/// The lines under a `heading` in the text that ends the command's help.
fn closing_lines(command: &Command, heading: &str) -> Option<Vec<String>> {
    let text = command.get_after_help()?.to_string();
    let paragraph = text.split("\n\n").find(|paragraph| paragraph.starts_with(heading))?;
    Some(paragraph.lines().skip(1).map(|line| line.trim().to_owned()).collect())
}
