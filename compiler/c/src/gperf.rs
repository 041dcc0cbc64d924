//! A replacement for GNU gperf: it reads gperf's options and input, and writes code with the same
//! names and types.
//!
//! `options` is the command line. `sections` divides the input, `declarations` and `keywords` read
//! its two parts. `lookup` writes the private code, and `output` all that the user sees.

mod declarations;
mod keywords;
mod lookup;
mod options;
mod output;
mod sections;

use fks_options::message::{Grouped, Mebibytes};
use fks_options::{Diagnostic, ErrorKind, Result};

use self::declarations::Declarations;
pub use self::options::Options;
pub use self::sections::Origin;
use self::sections::Sections;

/// The longest input, in bytes. The whole input is held in memory, as is the code.
pub const MAX_INPUT_BYTES: usize = 160 << 20;

/// The most lines in an input. It leaves room for a comment above each of the most keywords.
const MAX_LINES: usize = 2_500_000;

/// Returns the code for a gperf input file with the contents `input`.
pub fn generate(input: &[u8], origin: Origin<'_>, mut options: Options) -> Result<Vec<u8>> {
    check_size(input, origin)?;
    let sections = Sections::of(input, origin, &options);
    let declarations = Declarations::read(&sections.declarations, &mut options)?;
    let record = options.struct_type.then(|| declarations.record(origin)).transpose()?;
    let keywords = keywords::read(&sections.keywords, origin, &options)?;
    let file = output::File {
        options: &options,
        verbatim: &declarations.verbatim,
        record,
        keywords: &keywords,
        functions: &sections.functions,
    };
    file.write()
}

fn check_size(input: &[u8], origin: Origin<'_>) -> Result<()> {
    let limit = if input.len() > MAX_INPUT_BYTES {
        Mebibytes(MAX_INPUT_BYTES as u64).to_string()
    } else if input.iter().filter(|&&byte| byte == b'\n').nth(MAX_LINES).is_some() {
        format!("{} lines", Grouped(MAX_LINES as u64))
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(
        ErrorKind::Limit,
        format!("{} is longer than the limit of {limit}", origin.name()),
        "build an image with fks build, and open it at run time with the fks C library",
    ))
}
