//! Reading the entries of a build from all its inputs, each with the reader for its format.

use fks_format::Type;
use fks_options::message::Quoted;
use fks_options::{
    Diagnostic, EntryTypes, Format, ItemType, Options, Result, Warning, option, pass, phrase,
};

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
    let mut reader = EntryReader::new(&inputs, options, sink)?;
    inputs.into_iter().try_for_each(|input| reader.read(input, notes))?;
    reader.finish()
}

/// Reads inputs one at a time, so that entries from elsewhere can come between them.
#[allow(missing_debug_implementations)]
pub struct EntryReader<'a, S> {
    /// What takes the entries.
    pub intake: Intake<'a, S>,
    chooser: Chooser,
    /// The type of a column of text for which the options give none.
    default_type: Type,
}

impl<'a, S: EntrySink> EntryReader<'a, S> {
    /// Prepares to read `inputs` into `sink`.
    pub fn new(inputs: &[Input<'_>], options: &'a Options, sink: &'a mut S) -> Result<Self> {
        if options.value_type.contains(&Type::Structured) && !inputs.is_empty() {
            let message = "a file cannot give structured values";
            return Err(Diagnostic::options(message, "use `from_structured`"));
        }
        check_options_apply(inputs, options)?;
        let formats = || inputs.iter().map(|input| input.format(options));
        let is_binary = formats().any(|format| format == Format::Cdb);
        let have_schemas = formats().all(|own| matches!(own, Format::Parquet | Format::Arrow));
        Ok(Self {
            intake: Intake::new(options, sink),
            chooser: if have_schemas {
                Chooser::for_front_end(options)
            } else {
                Chooser::default()
            },
            default_type: if is_binary { Type::Bytes } else { Type::Str },
        })
    }

    /// Says that the inputs update an image of these `types`. Columns that have the names of its fields
    /// are then preferred, wherever they are.
    pub fn update(&mut self, types: &EntryTypes) {
        self.chooser.updates_image = true;
        let names = |own: &ItemType| own.fields().iter().map(|it| it.name.clone().into()).collect();
        self.chooser.names = [names(&types.key), names(&types.value)];
    }

    /// Reads one input of an update, and warns if its columns are in doubt. `has_key` says whether the
    /// image has the key that some text spells.
    pub fn read_update(
        &mut self,
        input: Input<'_>,
        has_key: impl Fn(&[u8]) -> bool,
        notes: &mut Notes,
    ) -> Result<()> {
        let (name, options) = (input.name(), self.intake.options);
        let assumes_header = input.format(options) == Format::Csv
            && options.first_row().is_none()
            && options.key.is_none();
        self.read(input, notes)?;
        let mut warn =
            |message: String, help| notes.warnings.push(Warning::new(message, help).about(&name));
        if std::mem::take(&mut self.chooser.left_columns) {
            let help = phrase!(
                "choose them with {} and {}, as when the image was built",
                option::KEY,
                option::VALUE
            );
            warn("has more columns than the image, and its first ones were taken".into(), help);
        }
        let first_key = self.chooser.names[0].join(&b'\t');
        if assumes_header && has_key(&first_key) {
            let help = phrase!(
                "if it is data, {}; if not, {}",
                pass(option::NO_HEADER),
                pass(option::HEADER)
            );
            warn(
                format!(
                    "starts with the key {}, but that row was taken as a header",
                    Quoted(&first_key)
                ),
                help,
            );
        }
        Ok(())
    }

    /// Reads one input.
    pub fn read(&mut self, input: Input<'_>, notes: &mut Notes) -> Result<()> {
        let Self { intake, chooser, default_type } = self;
        let options = intake.options;
        match input.format(options) {
            #[cfg(feature = "parquet")]
            Format::Parquet | Format::Arrow => {
                crate::columnar::read_input(input, chooser, intake, notes)
            }
            #[cfg(not(feature = "parquet"))]
            Format::Parquet | Format::Arrow => {
                Err(crate::feature::needs_feature(&input.name(), "Parquet or Arrow", "parquet"))
            }
            _ => feed_text(
                input,
                options,
                chooser,
                &mut Converter::new(intake, *default_type),
                notes,
            ),
        }
    }

    /// Returns the types of the entries.
    pub fn finish(self) -> Result<EntryTypes> {
        self.intake.finish(self.default_type)
    }
}
