//! `fks filter`.

use std::path::PathBuf;

use super::queries::answer_lines;
use super::{Outcome, print, with_image};
use crate::Result;

/// Pass on the lines of standard input that are keys, like grep -Fxf
///
/// The exit status is 1 if no line is selected.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tr -cs A-Za-z '\\n' < essay.txt | fks filter words.fks -v")]
pub struct Filter {
    /// The image
    image: PathBuf,
    /// Select the lines that are not keys
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Print only how many lines are selected
    #[arg(short, long)]
    count: bool,
}

impl Filter {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            let mut selected = 0_u64;
            answer_lines(image, |query, value, out| {
                let selects = value.is_some() != self.invert_match;
                selected += u64::from(selects);
                if selects && !self.count {
                    out.extend_from_slice(query.line);
                    if query.line.len() == query.key.len() {
                        out.push(b'\n');
                    }
                }
            })?;
            if self.count {
                print(format!("{selected}\n"))?;
            }
            Ok(if selected > 0 { Outcome::Done } else { Outcome::Absent })
        })
    }
}
