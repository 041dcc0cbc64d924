//! A replacement for GNU gperf: it reads gperf's options and input, and writes code with the same
//! names and types.
//!
//! `options` is the command line. `sections` divides the input, `declarations` and `keywords` read
//! its two parts, and `output` writes the code.

mod declarations;
mod keywords;
mod options;
mod output;
mod sections;

use fks_options::Result;

use self::declarations::Declarations;
pub use self::options::Options;
pub use self::sections::Origin;
use self::sections::Sections;

/// Returns the code for a gperf input file with the contents `input`.
pub fn generate(input: &[u8], origin: Origin<'_>, mut options: Options) -> Result<Vec<u8>> {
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
