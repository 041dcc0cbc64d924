//! From a row to its entries: which fields are keys, and which is the value.

mod field;
mod plan;

use self::field::Lookup;
pub use self::plan::{Contents, Plan};
use super::columns::{Place, Reach};
use super::log::Log;
use super::row::{Field, Form, Row, Shape};
use crate::entries::Spelling;
use crate::options::{FirstRow, Reading};
use crate::text::{Quoted, trim};
use crate::{Column, Error, Format, Missing, Result, Type};

/// A key and its value, as text.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: &'a [u8],
    /// Empty if values do not come from the input.
    pub value: &'a [u8],
    pub spelling: Spelling,
    /// How many entries its row has given before.
    pub siblings: usize,
}

/// What entries are read for.
pub trait Consumer {
    /// Starts an input, which has this `first` row if any.
    fn start(&mut self, plan: &Plan, first: Option<&Row<'_>>, log: &Log) -> Result<()>;

    fn take(&mut self, row: &Row<'_>, entry: Entry<'_>) -> Result<()>;
}

pub struct Selector<'a> {
    reading: &'a Reading,
    format: Format,
    first_row: FirstRow,
    key: Pick,
    value: Option<Pick>,
    /// What the first row is, which others must be too. An object's members may be anything.
    shape: Option<Shape>,
    /// A field past this many means that something is wrong.
    widest: usize,
    /// How many rows there have been, to name one that has no line of its own.
    rows: u64,
}

/// Where in a row a key or a value is.
enum Pick {
    At(usize),
    From(usize),
    Named(Lookup),
    /// The name of a member of a JSON object.
    Label,
    /// A column of such a member. A plain value and its name are like a row of two.
    OfPair(usize, Lookup),
}

const NO_VALUE: Field<'static> = Field { text: &[], form: Form::Counted };

impl<'a> Selector<'a> {
    #[cold]
    pub fn new(plan: &Plan, first: &Row<'_>, reading: &'a Reading) -> Self {
        let (format, first_row) = (plan.dialect.format, plan.first_row);
        let (shape, widest) = (None, usize::MAX);
        let members = Self {
            reading,
            format,
            first_row,
            key: Pick::Label,
            value: None,
            shape,
            widest,
            rows: 0,
        };
        let Some(choice) = plan.choice else {
            let usual = if reading.key.is_some() { Pick::Label } else { Pick::At(0) };
            let pick = |column: &Option<Column>| Some(Pick::of_member(column.as_ref()?, reading));
            let value = reading.reads_values().then(|| pick(&reading.value).unwrap_or(usual));
            return Self { key: pick(&reading.key).unwrap_or(Pick::Label), value, ..members };
        };
        let pick = |Place { index, reach, .. }| match (reach, first.names().nth(index)) {
            (Reach::Onward, _) => Pick::From(index),
            (_, Some(name)) => {
                Pick::Named(Lookup::new(String::from_utf8_lossy(name).as_ref().into()))
            }
            (_, None) => Pick::At(index),
        };
        let is_open = choice.places().any(|at| at.reach == Reach::Onward);
        let would_drop_values = choice.value.is_none() && reading.reads_values();
        let is_fixed =
            would_drop_values || first_row == FirstRow::Header && format != Format::Spaces;
        Self {
            key: pick(choice.key),
            value: choice.value.map(pick),
            shape: Some(first.shape()),
            widest: if is_fixed && !is_open { first.len() } else { usize::MAX },
            ..members
        }
    }

    /// Gives `take` each entry of `row`.
    #[inline(always)]
    pub fn select(
        &mut self,
        row: &Row<'_>,
        log: &mut Log,
        mut take: impl FnMut(Entry<'_>) -> Result<()>,
    ) -> Result<()> {
        self.rows += 1;
        if row.len() > self.widest || self.shape.is_some_and(|shape| shape != row.shape()) {
            self.check_odd_row(row)?;
        }
        let found = self.key.find(row)?;
        let Some(key) = found.filter(|&key| self.is_key(key) || matches!(self.key, Pick::From(_)))
        else {
            return self.lacks(Side::Key, found, row, log);
        };
        let found = self.value.as_mut().map_or(Ok(Some(NO_VALUE)), |pick| pick.find(row))?;
        let Some(value) = found.filter(|&value| self.is_value(value)) else {
            return self.lacks(Side::Value, found, row, log);
        };
        let value = self.read(value, log).0;
        if key.form == Form::Array || matches!(self.key, Pick::From(_)) {
            return self.select_several(row, key, value, log, &mut take);
        }
        let (key, spelling) = self.read(key, log);
        log.entries += 1;
        take(Entry { key, value, spelling, siblings: 0 })
    }

    /// An entry for each field of a range, or each element of an array.
    #[inline(never)]
    fn select_several(
        &self,
        row: &Row<'_>,
        first: Field<'_>,
        value: &[u8],
        log: &mut Log,
        take: &mut dyn FnMut(Entry<'_>) -> Result<()>,
    ) -> Result<()> {
        #[cfg(feature = "json")]
        let mut elements = super::row::Fields::default();
        let (keys, start) = match self.key {
            Pick::From(start) => (row, start),
            #[cfg(feature = "json")]
            _ => {
                super::rows::json::split(first.text, &mut elements)?;
                (&Row::new(&elements, &[], row.line()), 0)
            }
            #[cfg(not(feature = "json"))]
            _ => unreachable!("only JSON has arrays"),
        };
        let mut siblings = 0;
        for key in (start..keys.len()).filter_map(|index| keys.field(index)) {
            if matches!(key.form, Form::Array | Form::Object) {
                return self.lacks(Side::Key, Some(Field { form: Form::Object, ..key }), row, log);
            }
            // Empty cells only pad a row, even if blanks are kept.
            if self.is_key(key) && (key.form != Form::Bare || !key.text.is_empty()) {
                let (key, spelling) = self.read(key, log);
                take(Entry { key, value, spelling, siblings })?;
                siblings += 1;
            }
        }
        log.entries += siblings as u64;
        if siblings > 0 { Ok(()) } else { self.lacks(Side::Key, Some(first), row, log) }
    }

    #[inline(always)]
    fn is_key(&self, key: Field<'_>) -> bool {
        !matches!(key.form, Form::Absent | Form::Null | Form::Object) && !self.is_empty_cell(key)
    }

    #[inline(always)]
    fn is_value(&self, value: Field<'_>) -> bool {
        let skips = self.reading.missing == Missing::Skip;
        value.form != Form::Absent
            && !(skips && (value.form == Form::Null || self.is_empty_cell(value)))
    }

    #[inline(always)]
    fn is_empty_cell(&self, Field { text, form }: Field<'_>) -> bool {
        !matches!(text, [b'!'..=b'~', ..])
            && form == Form::Bare
            && !self.reading.verbatim
            && trim(text).is_empty()
    }

    /// The text of `field`, without the blanks around it unless they are to be kept.
    #[inline(always)]
    fn read<'r>(&self, field: Field<'r>, log: &mut Log) -> (&'r [u8], Spelling) {
        if field.form == Form::Quoted {
            log.unquoted_fields += 1;
            let is_doubtful = self.format == Format::Tsv;
            return (
                field.text,
                if is_doubtful { Spelling::Unquoted } else { Spelling::AsWritten },
            );
        }
        let text = if field.form == Form::Bare && !self.reading.verbatim {
            trim(field.text)
        } else {
            field.text
        };
        if text.len() == field.text.len() {
            return (text, Spelling::AsWritten);
        }
        log.trimmed_fields += 1;
        (text, Spelling::Trimmed)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Key,
    Value,
}

/// Rows that give no entry.
impl Selector<'_> {
    #[cold]
    fn check_odd_row(&self, row: &Row<'_>) -> Result<()> {
        let is_null =
            row.shape() == Shape::Scalar && row.fields().all(|only| only.form == Form::Null);
        let (message, help) = match self.shape {
            _ if is_null && self.reading.missing == Missing::Skip => return Ok(()),
            Some(first) if first != row.shape() => (
                format!("this entry is {}, but the first is {first}", row.shape()),
                "give every entry the same form",
            ),
            _ if matches!(self.format, Format::Json | Format::Jsonl) => (
                "this record has a value, but the first has only a key".to_owned(),
                "give the first record its value, or pass --set to keep only the keys",
            ),
            _ if row.cells().skip(self.widest).all(<[u8]>::is_empty) => return Ok(()),
            _ => {
                let first = if self.first_row == FirstRow::Header { "header" } else { "first row" };
                let help = if self.format == Format::Spaces {
                    "pass --set to keep the first field of each row, --format lines to keep each \
                     line whole, or --value 2.. --missing skip to keep the rows that have a value"
                } else {
                    "put quotes around a field that has the separator in it; \
                     if there is a title above the table, pass --skip with its number of lines"
                };
                (
                    format!(
                        "the row has {} fields, but the {first} has {}",
                        row.len(),
                        self.widest
                    ),
                    help,
                )
            }
        };
        Err(Error::input(message, help))
    }

    /// Skips or refuses a row in which `found` stands for the key or the value.
    #[cold]
    fn lacks(
        &self,
        side: Side,
        found: Option<Field<'_>>,
        row: &Row<'_>,
        log: &mut Log,
    ) -> Result<()> {
        let form = found.map(|field| field.form);
        let record = match (row.label(), self.format) {
            (Some(label), _) => format!("the record {}", Quoted(label)),
            (None, Format::Json) => format!("record {}", self.rows),
            (None, Format::Jsonl) => "the record".to_owned(),
            (None, _) => "the row".to_owned(),
        };
        if side == Side::Key && form == Some(Form::Object) {
            let help = "make it a string, a number or an array of those, or choose another field with --key";
            return Err(Error::input(format!("the key of {record} is nested"), help));
        }
        if self.reading.missing == Missing::Skip {
            log.skipped_records += 1;
            return Ok(());
        }
        let (what, pick) = match (side, &self.value) {
            (Side::Value, Some(value)) => ("value", value),
            _ => ("key", &self.key),
        };
        let error = match (form, pick) {
            (Some(Form::Null), _) => {
                Error::input(format!("the key is null in {record}"), "fill it in")
            }
            (Some(Form::Array), _) => {
                Error::input(format!("{record} has no keys in its array"), "add one")
            }
            (_, Pick::Named(lookup) | Pick::OfPair(_, lookup)) => lookup.absence(row, &record),
            (_, Pick::Label) => unreachable!("a member has a name"),
            (_, Pick::At(index) | Pick::From(index)) => {
                let message =
                    format!("{record} has no {what}, which should be in column {}", index + 1);
                Error::input(
                    message,
                    match (form, self.format) {
                        (Some(Form::Bare), _) if self.reading.key_type == Some(Type::Char) => {
                            "fill it in; if the key is a space, write U+0020"
                        }
                        (Some(Form::Bare), _) => {
                            "fill it in; if the key is the empty string, write \"\""
                        }
                        (None, Format::Csv | Format::Tsv) => {
                            "fill it in; pass --comment if it is a note, \
                         or --delimiter if another character separates the fields"
                        }
                        _ => "fill it in",
                    },
                )
            }
        };
        Err(error.also("to leave such records out, pass --missing skip"))
    }
}

impl Pick {
    fn of_member(column: &Column, reading: &Reading) -> Self {
        // Without a 2, a 1 is the plain value itself, as it is the first element of an array.
        let is_pair = reading.columns().any(|column| *column == Column::Number(2));
        match *column {
            Column::From(number) => Self::From(number - 1),
            Column::Number(number @ (1 | 2)) if is_pair => {
                Self::OfPair(number - 1, Lookup::new(column.clone()))
            }
            _ => Self::Named(Lookup::new(column.clone())),
        }
    }

    #[inline(always)]
    fn find<'r>(&mut self, row: &Row<'r>) -> Result<Option<Field<'r>>> {
        match *self {
            Self::At(index) => Ok(row.field(index)),
            _ => self.find_elsewhere(row),
        }
    }

    #[inline(never)]
    fn find_elsewhere<'r>(&mut self, row: &Row<'r>) -> Result<Option<Field<'r>>> {
        let label = row.label().map(|text| Field { text, form: Form::Decoded });
        Ok(match self {
            Self::At(index) => row.field(*index),
            Self::From(index) => match row.field(*index) {
                Some(only) if only.form == Form::Absent && row.len() == *index + 1 => Some(only),
                _ => row
                    .offset(*index)
                    .map(|at| Field { text: &row.content()[at..], form: Form::Bare }),
            },
            Self::Label => label,
            Self::OfPair(index, _) if row.shape() == Shape::Scalar => [label, row.field(0)][*index],
            Self::Named(lookup) | Self::OfPair(_, lookup) => {
                lookup.find(row)?.and_then(|index| row.field(index))
            }
        })
    }
}
