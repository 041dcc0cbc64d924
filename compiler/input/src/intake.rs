//! What the inputs of one build share: the types of the entries, which the first input settles, and
//! the count of records.

use fks_format::Type;
use fks_format::fields::schema::{MAX_FIELDS, MAX_NAME_BYTES};
use fks_options::message::{Count, Grouped, Quoted};
use fks_options::{
    Column, Diagnostic, Duplicates, EntryTypes, ErrorKind, FieldType, ItemType, Missing, Options,
    Result, Side, option, pass, phrase,
};

use crate::columns::Heading;
use crate::origin::Origin;

/// What takes the entries of a build.
pub trait EntrySink {
    /// Gives the type of the keys, and what to do with repeated ones. It is called once, before all else.
    fn open(&mut self, key: &ItemType, duplicates: Duplicates) -> Result<()>;

    /// Says that the entries from now on come from the input with this `name`.
    fn start_input(&mut self, name: &str, unit: Unit);

    /// Takes a key and its value, in their stored form.
    fn push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()>;
}

/// What the number in an [`Origin`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// The lines of a file of text.
    Line,
    /// The rows of a Parquet or an Arrow file.
    Row,
    /// Nothing, because the entries come from an image.
    Image,
}

/// Gives the type of a column for which the options have none, from its side and its index there.
pub type NaturalType<'a> = dyn Fn(Side, usize) -> Result<Type> + 'a;

/// Passes the entries of all inputs on to a sink.
#[allow(missing_debug_implementations)]
pub struct Intake<'a, S: ?Sized> {
    /// The options of the build.
    pub options: &'a Options,
    /// What takes the entries.
    pub sink: &'a mut S,
    /// The types that the inputs give for the keys and for the values. Both are `Unit` at first.
    pub types: [ItemType; 2],
    /// Whether the inputs have values, once one of them has shown it.
    has_values: Option<bool>,
    pub(crate) duplicates: Duplicates,
    /// How many records have given entries, in all the inputs.
    pub records: u32,
}

impl<'a, S: EntrySink + ?Sized> Intake<'a, S> {
    /// Prepares to pass entries to `sink`.
    pub fn new(options: &'a Options, sink: &'a mut S) -> Self {
        let (types, has_values) =
            ([const { ItemType::scalar(Type::Unit) }; 2], options.needs_values().then_some(true));
        Self {
            options,
            sink,
            types,
            has_values,
            duplicates: options.duplicates.unwrap_or_default(),
            records: 0,
        }
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.types[0].stored() != Type::Unit
    }

    /// Settles whether the table is a set or a map, or checks that the input with this `name` agrees.
    pub fn expect_values(&mut self, has_values: bool, name: &str) -> Result<()> {
        if !self.options.reads_values() || *self.has_values.get_or_insert(has_values) == has_values
        {
            return Ok(());
        }
        Err(if !has_values && self.options.needs_values() {
            Diagnostic::input(
                format!("{name} has keys but no values"),
                phrase!(
                    "if it is a table, say so with {} and {}; to number its keys, use {}",
                    option::FORMAT,
                    option::DELIMITER,
                    option::NUMBER
                ),
            )
        } else {
            Diagnostic::input(
                format!("some inputs have values and some have none, as {name} shows"),
                phrase!("{} to keep only the keys", pass(option::SET)),
            )
        })
    }

    /// Says that the input gives each key a list of values.
    pub fn expect_lists(&mut self) -> Result<()> {
        let all = option::DUPLICATES.is(Duplicates::All);
        match self.options.duplicates {
            _ if self.duplicates == Duplicates::All => Ok(()),
            None if !self.is_settled() => {
                self.duplicates = Duplicates::All;
                Ok(())
            }
            None => Err(Diagnostic::input(
                "the values are lists, and earlier ones are not",
                phrase!("{} to make lists of all", pass(all.clone())),
            )),
            Some(policy) => {
                let message = phrase!(
                    "the values are lists, which do not go with {}",
                    option::DUPLICATES.is(policy)
                );
                Err(Diagnostic::input(message, "leave that option out"))
            }
        }
    }

    /// Settles the types from the `columns` of the keys and of the values, or checks that the input
    /// with this `name` has as many as the first.
    pub fn settle(
        &mut self,
        name: &str,
        columns: [&[String]; 2],
        natural: &NaturalType<'_>,
    ) -> Result<()> {
        let sides = || {
            [Side::Key, Side::Value].into_iter().take(if self.has_values == Some(true) {
                2
            } else {
                1
            })
        };
        if self.is_settled() {
            let count = |side: Side| self.types[side as usize].types().count();
            let Some(side) = sides().find(|&side| columns[side as usize].len() != count(side))
            else {
                return Ok(());
            };
            let (own, first) = (Count(columns[side as usize].len() as u64, "column"), count(side));
            let message =
                format!("{name} has {own} for the {side}, but the first input has {first}");
            return Err(Diagnostic::input(
                message,
                phrase!("choose the same columns in each with {}", side.column_option()),
            ));
        }
        for side in sides() {
            self.types[side as usize] =
                item_type(side, columns[side as usize], self.options, natural)?;
        }
        self.sink.open(&self.types[0], self.duplicates)
    }

    /// Passes on one entry of the latest record.
    #[inline(always)]
    pub fn push(&mut self, key: &[u8], value: &[u8], origin: Origin) -> Result<()> {
        let number = self.records.wrapping_sub(1).to_le_bytes();
        self.sink.push(key, if self.options.number { &number } else { value }, origin)
    }

    /// Returns the types of the entries. If no input had a row, the options and `default_type` decide them.
    pub fn finish(mut self, default_type: Type) -> Result<EntryTypes> {
        if !self.is_settled() {
            let [keys, values] = [Side::Key, Side::Value].map(|side| {
                let name =
                    |column| if let Column::Name(name) = column { name } else { String::new() };
                match Heading::Unnamed(0).expand(self.options.column(side)) {
                    columns if columns.is_empty() => {
                        vec![String::new(); self.options.types(side).len().max(1)]
                    }
                    columns => columns.into_iter().map(name).collect(),
                }
            });
            self.settle("", [&keys, &values], &|_, _| Ok(default_type))?;
        }
        let [key, value] = self.types;
        Ok(EntryTypes {
            key,
            value: self.options.made_value_type().map_or(value, ItemType::scalar),
        })
    }
}

/// The type of the keys or of the values, if they come from columns with these `names`.
pub fn item_type(
    side: Side,
    names: &[String],
    options: &Options,
    natural: &NaturalType<'_>,
) -> Result<ItemType> {
    let types = match options.types_of_columns(side, names.len())? {
        Some(given) => given,
        None => (0..names.len()).map(|index| natural(side, index)).collect::<Result<_>>()?,
    };
    let mut own = match types[..] {
        [only] => ItemType::scalar(only),
        _ => with_fields(side, names, types)?,
    };
    if side == Side::Key {
        own.case = options.case(own.stored());
    }
    Ok(own)
}

/// The error for an entry that has a null in place of its key or its value.
pub fn missing_item(side: Side) -> Diagnostic {
    let skip = option::MISSING.is(Missing::Skip);
    let help = phrase!("fill it in, or leave out such entries with {}", skip);
    Diagnostic::input(format!("the {side} is missing"), help)
}

/// The error for a typed item that does not fit the type `stored`. `shown` is how the message shows it.
pub fn unfit_item(side: Side, shown: &str, stored: Type) -> Diagnostic {
    let help = phrase!("convert it, or give a {} that holds it", side.type_option());
    Diagnostic::input(format!("the {side} {shown} is not of type {stored}"), help)
}

/// The type of a key or a record whose fields have these `names` and `types`. A field with an empty
/// name is called by its number, and one that a JSON pointer leads to by the last step of that.
fn with_fields(side: Side, names: &[String], types: Vec<Type>) -> Result<ItemType> {
    if types.len() > MAX_FIELDS {
        let message = format!(
            "the {side} has {} fields, and the limit is {}",
            Grouped(types.len() as u64),
            Grouped(MAX_FIELDS as u64)
        );
        return Err(Diagnostic::new(
            ErrorKind::Limit,
            message,
            "choose fewer columns, or split them among several images",
        ));
    }
    let last_step = |name: &'_ String| {
        name.strip_prefix('/').and_then(|path| path.rsplit('/').next()).map(str::to_owned)
    };
    let mut fields = ItemType::unnamed(&side.to_string(), types);
    for (FieldType { name, .. }, given) in
        fields.iter_mut().zip(names).filter(|(_, given)| !given.is_empty())
    {
        let is_distinct = |step: &String| {
            names
                .iter()
                .filter(|other| *other == step || last_step(other).as_ref() == Some(step))
                .count()
                == 1
        };
        *name = last_step(given).filter(is_distinct).unwrap_or_else(|| given.clone());
    }
    for (index, FieldType { name, .. }) in fields.iter().enumerate() {
        let fault = match name.len() {
            ..=MAX_NAME_BYTES if fields[..index].iter().all(|earlier| earlier.name != *name) => {
                continue;
            }
            ..=MAX_NAME_BYTES => "is in it twice".to_owned(),
            _ => format!("has a name of over {} bytes", Grouped(MAX_NAME_BYTES as u64)),
        };
        let message =
            format!("the {side} cannot have these fields: {} {fault}", Quoted(name.as_bytes()));
        return Err(Diagnostic::input(
            message,
            "choose each column once, and give each a short name of its own",
        ));
    }
    Ok(if side == Side::Key { ItemType::key(fields) } else { ItemType::record(fields) })
}
