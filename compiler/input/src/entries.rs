//! Reading the entries of a build from all its inputs, each with the reader for its format.

use fks_format::Type;
use fks_options::{Diagnostic, EntryTypes, Format, Options, Result};

use crate::columns::Chooser;
use crate::convert::Converter;
use crate::feed::{check_options_apply, feed_text};
use crate::intake::{EntrySink, Intake};
use crate::log::Notes;
use crate::source::Input;

/// Reads all of `inputs` into `sink`, and returns the types of the entries.
pub fn read_entries(
    inputs: Vec<Input<'_>>,
    options: &Options,
    sink: &mut impl EntrySink,
    notes: &mut Notes,
) -> Result<EntryTypes> {
    if options.value_type.contains(&Type::Structured) {
        return Err(Diagnostic::options(
            "a file cannot give structured values",
            "use `from_structured`",
        ));
    }
    check_options_apply(&inputs, options)?;
    let is_binary = inputs.iter().any(|input| input.format(options) == Format::Cdb);
    let default_type = if is_binary { Type::Bytes } else { Type::Str };
    let have_schemas =
        inputs.iter().all(|input| matches!(input.format(options), Format::Parquet | Format::Arrow));
    let mut chooser =
        if have_schemas { Chooser::for_front_end(options) } else { Chooser::default() };
    let mut intake = Intake::new(options, sink);
    for input in inputs {
        match input.format(options) {
            #[cfg(feature = "parquet")]
            Format::Parquet | Format::Arrow => {
                crate::columnar::read_input(input, &mut chooser, &mut intake, notes)?
            }
            #[cfg(not(feature = "parquet"))]
            Format::Parquet | Format::Arrow => {
                return Err(crate::feature::needs_feature(
                    &input.name(),
                    "Parquet or Arrow",
                    "parquet",
                ));
            }
            _ => feed_text(
                input,
                options,
                &mut chooser,
                &mut Converter::new(&mut intake, default_type),
                notes,
            )?,
        }
    }
    intake.finish(default_type)
}
