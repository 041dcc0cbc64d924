//! Passing the entries of an image to a build, in the types of that build.

use fks_format::fields::scalar::Scalar;
use fks_format::{Type, types};
use fks_input::render::{for_message, render};
use fks_input::stored::parse;
use fks_input::{EntrySink, Intake, Origin, Unit, unfit_item};
use fks_options::{Diagnostic, ItemType, Parts, Result, Side, phrase};

use super::image::InputImage;

pub struct Copier<'a, 'o, S> {
    intake: &'a mut Intake<'o, S>,
    name: String,
    key: Recoder,
    /// This is `None` if the build takes no values from its inputs.
    value: Option<Recoder>,
}

impl<'a, 'o, S: EntrySink> Copier<'a, 'o, S> {
    /// `converts` says of the key and of the value whether an option asks for its type.
    pub fn new(
        image: &InputImage,
        intake: &'a mut Intake<'o, S>,
        converts: [bool; 2],
    ) -> Result<Self> {
        image.announce(intake)?;
        intake.sink.start_input(&image.name(), Unit::Image);
        let recoder = |side: Side, from: &ItemType| {
            let to = &intake.types[side as usize];
            let has_names = from.fields().iter().zip(to.fields()).all(|(a, b)| a.name == b.name);
            if has_names && (converts[side as usize] || from.types().eq(to.types())) {
                return Ok(Recoder::new(side, from, to, image));
            }
            let help = match has_names {
                true => phrase!("convert them all with {}", side.type_option()),
                false => phrase!("build both from columns that have the same names and order"),
            };
            let name = image.name();
            Err(Diagnostic::input(
                format!("the {side}s of {name} are {from}, and those of the first image are {to}"),
                help,
            ))
        };
        let key = recoder(Side::Key, &image.types.key)?;
        let value = intake.options.reads_values().then(|| recoder(Side::Value, &image.types.value));
        Ok(Self { name: image.name(), key, value: value.transpose()?, intake })
    }

    /// Passes on a key with its `values`, which are one value or the elements of a list.
    #[inline]
    pub fn push<'v>(
        &mut self,
        key: &[u8],
        mut values: impl Iterator<Item = &'v [u8]>,
    ) -> Result<()> {
        let Self { intake, name, key: keys, value: recoder } = self;
        let placed = |error: Diagnostic| error.at(format_args!("in {name}"));
        let key = keys.recode(key).map_err(placed)?;
        intake.records += 1;
        let Some(recoder) = recoder else { return intake.push(key, &[], Origin(0)) };
        values.try_for_each(|value| {
            intake.push(key, recoder.recode(value).map_err(placed)?, Origin(0))
        })
    }
}

/// Converts keys or values from one type to another that has as many fields.
struct Recoder {
    side: Side,
    from: ItemType,
    to: ItemType,
    keeps_bytes: bool,
    fields: Parts,
    joined: Vec<u8>,
    text: Vec<u8>,
}

impl Recoder {
    fn new(side: Side, from: &ItemType, to: &ItemType, image: &InputImage) -> Self {
        // If any record has a null, a dense image has given null bits to them all.
        let is_padded = side == Side::Value && image.value_fields().any(|field| field.has_nulls);
        let (keeps_bytes, from, to) = (from == to && !is_padded, from.clone(), to.clone());
        Self { side, from, to, keeps_bytes, fields: Parts::default(), joined: vec![], text: vec![] }
    }

    #[inline]
    fn recode<'a>(&'a mut self, item: &'a [u8]) -> Result<&'a [u8]> {
        if self.keeps_bytes { Ok(item) } else { self.convert(item) }
    }

    /// A field changes its type as it would in a dump and a build, except that bytes stay the same bytes.
    fn convert(&mut self, item: &[u8]) -> Result<&[u8]> {
        let is_bytes = |own| own == Type::Bytes || types::is_notation(own);
        self.fields.clear();
        for ((from, field), to) in self.from.split(item).zip(self.to.types()) {
            let Some(bytes) = field.as_ref().map(AsRef::as_ref).filter(|_| from != to) else {
                self.fields.push(field.as_ref().map(AsRef::as_ref));
                continue;
            };
            let converted = if is_bytes(from) && is_bytes(to) {
                Scalar::Bytes(bytes).store(to)
            } else {
                let has_text = from != Type::Structured;
                parse(render(bytes, from, &mut self.text), to, &mut self.joined)
                    .filter(|_| has_text)
            };
            let unfit = || unfit_item(self.side, &for_message(bytes, from), to);
            self.fields.push(Some(converted.ok_or_else(unfit)?.as_ref()));
        }
        self.joined.clear();
        self.to.join(&self.fields, &mut self.joined);
        Ok(&self.joined)
    }
}
