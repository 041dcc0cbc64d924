//! Where the entries of a build come from, and moving them into the construction.

use std::cell::OnceCell;

use fks_construct::{Collector, Monitor, Settings};
use fks_format::fields::scalar::Scalar;
use fks_format::{Type, types};
use fks_input::{EntrySink, Input, Notes, Origin, Unit, unfit_item};
use fks_options::message::Quoted;
use fks_options::{
    Diagnostic, Duplicates, EntryTypes, ItemType, Options, Result, Side, option, phrase,
};

use super::explain::{Context, Target};
use super::removal::Removal;
#[cfg(feature = "images")]
use crate::update::Update;

/// A function that takes a key and its value, in their stored form.
pub type Push<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + 'a;

type Read<'a> = Box<dyn FnOnce(&mut dyn EntrySink, &Options) -> Result<EntryTypes> + 'a>;

/// Where the entries come from.
pub enum Source<'a> {
    /// Files that have yet to be read.
    Inputs(Vec<Input<'a>>),
    /// The same, once the images among them have been opened.
    #[cfg(feature = "images")]
    Update(Update<'a>),
    /// A function that passes entries to a sink, and returns their types.
    Function(Read<'a>),
}

impl<'a> Source<'a> {
    /// A source of entries that have these `types`, which `fill` pushes. It is told the type of the
    /// keys again, with the case folding that their encoding depends on.
    pub fn computed(
        mut types: EntryTypes,
        fill: impl FnOnce(&ItemType, &mut Push<'_>) -> Result<()> + 'a,
    ) -> Self {
        Self::Function(Box::new(move |sink, options| {
            types.key.case = options.case(types.key.stored());
            types.value = options.made_value_type().map_or(types.value, ItemType::scalar);
            let key_notation = take_notation(Side::Key, &mut types.key, options);
            let value_notation = take_notation(Side::Value, &mut types.value, options);
            check_asked_type(Side::Key, &types.key, options)?;
            check_asked_type(Side::Value, &types.value, options)?;
            sink.open(&types.key, options.duplicates.unwrap_or_default())?;
            let mut count = 0_u32;
            fill(&types.key, &mut |key, given| {
                let number = count.to_le_bytes();
                let value = if options.number {
                    &number
                } else if options.set {
                    &[][..]
                } else {
                    given
                };
                count = count.wrapping_add(1);
                let mut push = || {
                    let key = in_notation(Side::Key, key, key_notation)?;
                    sink.push(key, in_notation(Side::Value, value, value_notation)?, Origin(0))
                };
                push().map_err(|error| error.at(format_args!("at entry {count}")))
            })?;
            Ok(types)
        }))
    }

    /// The files and the readers, other than images that have been opened.
    pub fn inputs(&self) -> &[Input<'a>] {
        match self {
            Self::Inputs(inputs) => inputs,
            #[cfg(feature = "images")]
            Self::Update(update) => &update.others,
            Self::Function(_) => &[],
        }
    }

    /// Opens any images among the inputs, and gives `options` the defaults of the first.
    pub(super) fn open_images(self, options: &mut Options) -> Result<Self> {
        match self {
            #[cfg(feature = "images")]
            Self::Inputs(inputs) if Update::is_needed(&inputs, options) => {
                Update::open(inputs, options).map(Self::Update)
            }
            Self::Inputs(_) | Self::Function(_) if options.apply.is_some() => {
                Err(Diagnostic::options(
                    phrase!("{} changes an image, and no input is one", option::APPLY),
                    "give the path of the image that the patch was made from",
                ))
            }
            _ => Ok(self),
        }
    }

    /// Moves every entry into `sink`, and returns their types.
    pub(super) fn read(self, sink: &mut Collecting<'_>, notes: &mut Notes) -> Result<EntryTypes> {
        let options = sink.options;
        match self {
            Self::Inputs(inputs) => fks_input::read_entries(inputs, options, sink, notes),
            #[cfg(feature = "images")]
            Self::Update(update) => update.read(options, sink, notes),
            Self::Function(read) => read(sink, options),
        }
    }
}

/// Gives items of bytes the notation that the options ask for, and returns that.
fn take_notation(side: Side, own: &mut ItemType, options: &Options) -> Option<Type> {
    let &[asked] = options.types(side) else { return None };
    (own.stored() == Type::Bytes && types::is_notation(asked)).then(|| {
        *own = ItemType::scalar(asked);
        asked
    })
}

#[inline(always)]
fn in_notation(side: Side, bytes: &[u8], notation: Option<Type>) -> Result<&[u8]> {
    let Some(notation) = notation else { return Ok(bytes) };
    let stored = Scalar::Bytes(bytes).store(notation).and_then(|own| own.borrowed());
    stored.ok_or_else(|| unfit_item(side, &Quoted(bytes).to_string(), notation))
}

/// Computed entries are never converted, so an option that asks for another type is an error.
fn check_asked_type(side: Side, given: &ItemType, options: &Options) -> Result<()> {
    let own = Vec::from_iter(given.types());
    let asked =
        options.types_of_columns(side, own.len()).unwrap_or(Some(options.types(side).to_vec()));
    let Some(asked) =
        asked.filter(|asked| *asked != own && options.types(side) != [given.stored()])
    else {
        return Ok(());
    };
    let [own, asked] = [own, asked]
        .map(|types| Vec::from_iter(types.iter().map(ToString::to_string)).join(" and "));
    Err(Diagnostic::options(
        format!("the iterator's {side}s are {own}, not {asked}"),
        format!("convert the {side}s in the iterator"),
    ))
}

/// Joins the readers to the construction, which do not know each other. The collector starts once the
/// first input has shown the type of the keys.
pub(super) struct Collecting<'a> {
    pub options: &'a Options,
    pub settings: &'a OnceCell<Settings>,
    pub monitor: Option<&'a mut Monitor<'a>>,
    pub collector: Option<Collector<'a>>,
    pub removal: Option<Removal>,
    pub context: Context,
}

impl EntrySink for Collecting<'_> {
    fn open(&mut self, key: &ItemType, duplicates: Duplicates) -> Result<()> {
        self.options.check_key_type(key)?;
        self.context.key_type = key.clone();
        let list = self.options.remove.as_deref();
        self.removal = list.map(|path| Removal::read(path, key, self.options)).transpose()?;
        let asked = Settings { duplicates, ..self.options.settings(key.stored()) };
        let settings = self.settings.get_or_init(|| self.context.adapt(asked));
        let collector = Collector::new(
            key.stored(),
            settings,
            self.monitor.take().expect("a sink is opened once"),
        );
        self.collector = Some(match self.context.target {
            Target::Folder(shards) => collector.for_shards(shards),
            Target::Image | Target::Shard { .. } => collector,
        });
        Ok(())
    }

    fn start_input(&mut self, name: &str, unit: Unit) {
        self.context.inputs.push((
            self.collector.as_ref().map_or(0, Collector::count),
            name.to_owned(),
            unit,
        ));
    }

    #[inline(always)]
    fn push(&mut self, key: &[u8], value: &[u8], Origin(tag): Origin) -> Result<()> {
        if self.removal.as_mut().is_some_and(|removal| removal.takes(key)) {
            return Ok(());
        }
        let collector = self.collector.as_mut().expect("a sink is opened first");
        collector.push(key, value, tag).map_err(|error| self.context.explain(error))
    }
}
