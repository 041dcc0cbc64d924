//! Where the entries of a build come from, and moving them into the construction.

use fks_construct::Collector;
use fks_format::Type;
use fks_input::{EntrySink, Input, Notes, Origin};
use fks_options::{Diagnostic, Options, Result, Side};

use super::explain::Context;

/// A function that takes a key and its value, in their stored form.
pub type Push<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + 'a;

type Fill<'a> = Box<dyn FnOnce(&mut Push<'_>) -> Result<()> + 'a>;

/// Where the entries come from.
pub enum Source<'a> {
    /// Text that has yet to be parsed.
    Inputs(Vec<Input<'a>>),
    /// A function that pushes entries of these types.
    Computed { key: Type, value: Type, fill: Fill<'a> },
}

impl<'a> Source<'a> {
    pub fn computed(
        key: Type,
        value: Type,
        fill: impl FnOnce(&mut Push<'_>) -> Result<()> + 'a,
    ) -> Self {
        Self::Computed { key, value, fill: Box::new(fill) }
    }

    pub fn inputs(&self) -> &[Input<'a>] {
        if let Self::Inputs(inputs) = self { inputs } else { &[] }
    }

    pub fn key_type(&self, options: &Options) -> Type {
        match self {
            Self::Inputs(inputs) => fks_input::key_type(inputs, options),
            Self::Computed { key, .. } => *key,
        }
    }

    /// Moves every entry into `collector`, and returns the type of the values.
    pub(super) fn read(
        self,
        options: &Options,
        collector: &mut Collector<'_>,
        context: &mut Context,
        notes: &mut Notes,
    ) -> Result<Type> {
        let mut intake = Intake { collector, context };
        match self {
            Self::Inputs(inputs) => fks_input::read_entries(inputs, options, &mut intake, notes),
            Self::Computed { key, value, fill } => {
                let value = stored_value_type(key, value, options)?;
                fill(&mut |key, given| intake.push_computed(key, given, value, options))?;
                Ok(value)
            }
        }
    }
}

/// The type that computed values are stored as. Computed entries are never converted, so an option
/// that asks for another type is an error.
fn stored_value_type(key: Type, value: Type, options: &Options) -> Result<Type> {
    let value =
        if options.reads_values() { None } else { options.stored_value_type() }.unwrap_or(value);
    for (side, given, asked) in
        [(Side::Key, key, options.key_type), (Side::Value, value, options.value_type)]
    {
        if let Some(asked) = asked.filter(|&asked| asked != given) {
            let message = format!("the iterator's {side}s are {given}, not {asked}");
            return Err(Diagnostic::options(
                message,
                format!("convert the {side}s in the iterator"),
            ));
        }
    }
    Ok(value)
}

/// Joins the readers to the construction, which do not know each other.
struct Intake<'a, 'c> {
    collector: &'a mut Collector<'c>,
    context: &'a mut Context,
}

impl Intake<'_, '_> {
    #[inline(always)]
    fn push_computed(
        &mut self,
        key: &[u8],
        value: &[u8],
        stored: Type,
        options: &Options,
    ) -> Result<()> {
        let index = self.collector.count();
        let number = index.to_le_bytes();
        let value = match stored {
            _ if options.number => &number,
            Type::Unit => &[][..],
            _ => value,
        };
        self.push(key, value, Origin(0))
            .map_err(|error| error.at(format_args!("at entry {}", index + 1)))
    }
}

impl EntrySink for Intake<'_, '_> {
    fn start_input(&mut self, name: &str) {
        self.context.inputs.push((self.collector.count(), name.to_owned()));
    }

    #[inline(always)]
    fn push(&mut self, key: &[u8], value: &[u8], Origin(tag): Origin) -> Result<()> {
        self.collector.push(key, value, tag).map_err(|error| self.context.explain(error))
    }
}
