//! Turning a row into entries, by selecting the fields that are its keys and its value.

mod field;
mod plan;

use fks_format::Type;
use fks_options::message::Quoted;
use fks_options::{
    Column, Diagnostic, FirstRow, Format, Missing, Options, Phrase, Purpose, Result, Side, option,
    pass, phrase,
};

use self::field::FieldFinder;
pub use self::plan::{EntryParts, InputPlan, first_row_of, unnamed_column_remedy};
use crate::blanks::{is_blank, trim};
use crate::columns::{ChosenColumn, Coverage};
use crate::log::InputLog;
use crate::origin::Spelling;
use crate::row::{Field, Form, JsonShape, Row};

/// A key and its value, as text.
#[derive(Clone, Copy, Debug)]
pub struct TextEntry<'a> {
    /// The key.
    pub key: &'a [u8],
    /// The value. It is empty if values do not come from the input.
    pub value: &'a [u8],
    /// What reading did to the key.
    pub spelling: Spelling,
    /// How many entries the same row has produced before this one.
    pub siblings: usize,
    /// False for a row that has no key and is passed on all the same.
    pub has_key: bool,
}

impl TextEntry<'_> {
    pub(crate) const KEYLESS: Self =
        Self { key: &[], value: &[], spelling: Spelling::AsWritten, siblings: 0, has_key: false };
}

/// Whatever uses the entries that are read.
pub trait Consumer {
    /// Starts an input. `first` is its first row, unless it has no rows.
    fn start(&mut self, plan: &InputPlan, first: Option<&Row<'_>>, log: &InputLog) -> Result<()>;

    /// Takes one entry of `row`.
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()>;

    /// Takes a comment `line` with its line end. It is called only if the options keep comments.
    fn take_comment(&mut self, _line: &[u8], _log: &InputLog) -> Result<()> {
        Ok(())
    }

    /// Ends an input. The consumer can add warnings of its own to `log`.
    fn finish(&mut self, _log: &mut InputLog) -> Result<()> {
        Ok(())
    }
}

/// Selects the entries of each row of one input.
pub struct Selector<'a> {
    options: &'a Options,
    format: Format,
    first_row: FirstRow,
    key: FieldSource,
    value: Option<FieldSource>,
    /// The JSON shape of the first row, which every row must have. It is `None` for the members of
    /// an object, which can have any shape.
    shape: Option<JsonShape>,
    /// A row with more fields than this is an error.
    widest: usize,
    /// The line of the header, if the rows below it usually have one field more.
    short_header: Option<u64>,
    /// The number of rows so far, to identify a row that has no line of its own.
    rows: u64,
}

/// Where in a row a key or a value is.
enum FieldSource {
    At(usize),
    From(usize),
    Named(FieldFinder),
    /// The name of a member of a JSON object.
    Label,
    /// A numbered column of such a member. A member with a plain value counts as a row of two
    /// columns, its name and its value.
    OfPair(usize, FieldFinder),
}

const NO_VALUE: Field<'static> = Field { text: &[], form: Form::Counted };

impl<'a> Selector<'a> {
    #[cold]
    pub fn new(plan: &InputPlan, first: &Row<'_>, options: &'a Options) -> Self {
        let (format, first_row) = (plan.dialect.format, plan.first_row);
        let (shape, widest) = (None, usize::MAX);
        let members = Self {
            options,
            format,
            first_row,
            key: FieldSource::Label,
            value: None,
            shape,
            widest,
            short_header: (first_row == FirstRow::Header
                && plan.dialect.usual_width == first.width() + 1)
                .then_some(first.line()),
            rows: 0,
        };
        let Some(choice) = plan.choice else {
            let usual = if options.key.is_some() { FieldSource::Label } else { FieldSource::At(0) };
            let source =
                |column: &Option<Column>| Some(FieldSource::of_member(column.as_ref()?, options));
            let value = options.reads_values().then(|| source(&options.value).unwrap_or(usual));
            return Self {
                key: source(&options.key).unwrap_or(FieldSource::Label),
                value,
                ..members
            };
        };
        let source =
            |ChosenColumn { index, coverage, .. }| match (coverage, first.names().nth(index)) {
                (Coverage::Onward, _) => FieldSource::From(index),
                (_, Some(name)) => FieldSource::Named(FieldFinder::new(
                    String::from_utf8_lossy(name).as_ref().into(),
                )),
                (_, None) => FieldSource::At(index),
            };
        let is_open = choice.places().any(|at| at.coverage == Coverage::Onward);
        let would_drop_values = choice.value.is_none() && options.reads_values();
        let is_fixed =
            would_drop_values || first_row == FirstRow::Header && format != Format::Spaces;
        Self {
            key: source(choice.key),
            value: choice.value.map(source),
            shape: Some(first.shape()),
            widest: if is_fixed && !is_open { first.width() } else { usize::MAX },
            ..members
        }
    }

    /// Gives `take` each entry of `row`.
    #[inline(always)]
    pub fn select(
        &mut self,
        row: &Row<'_>,
        log: &mut InputLog,
        mut take: impl FnMut(TextEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        self.rows += 1;
        if row.width() > self.widest || self.shape.is_some_and(|shape| shape != row.shape()) {
            self.check_irregular_row(row)?;
        }
        let found = self.key.find(row)?;
        let Some(key) =
            found.filter(|&key| self.is_key(key) || matches!(self.key, FieldSource::From(_)))
        else {
            return self.handle_missing(Side::Key, found, row, log, &mut take);
        };
        let found = self.value.as_mut().map_or(Ok(Some(NO_VALUE)), |source| source.find(row))?;
        let Some(value) = found.filter(|&value| self.is_value(value)) else {
            return self.handle_missing(Side::Value, found, row, log, &mut take);
        };
        let value = self.read(value, log).0;
        if key.form == Form::Array || matches!(self.key, FieldSource::From(_)) {
            return self.select_several(row, key, value, log, &mut take);
        }
        let (key, spelling) = self.read(key, log);
        log.entries += 1;
        take(TextEntry { key, value, spelling, siblings: 0, has_key: true })
    }

    /// Produces an entry for each field of a range, or for each element of an array.
    #[inline(never)]
    fn select_several(
        &self,
        row: &Row<'_>,
        first: Field<'_>,
        value: &[u8],
        log: &mut InputLog,
        take: &mut dyn FnMut(TextEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        #[cfg(feature = "json")]
        let mut elements = crate::row::RowBuffer::default();
        let (keys, start) = match self.key {
            FieldSource::From(start) => (row, start),
            #[cfg(feature = "json")]
            _ => {
                crate::rows::json::split(first.text, &mut elements)?;
                (&Row::new(&elements, &[], row.line()), 0)
            }
            #[cfg(not(feature = "json"))]
            _ => unreachable!("only JSON has arrays"),
        };
        let mut siblings = 0;
        for key in (start..keys.own_width()).filter_map(|index| keys.field(index)) {
            if matches!(key.form, Form::Array | Form::Object) {
                return self.handle_missing(
                    Side::Key,
                    Some(Field { form: Form::Object, ..key }),
                    row,
                    log,
                    take,
                );
            }
            // Empty cells only pad a row, even if blanks are kept.
            if self.is_key(key) && (key.form != Form::Bare || !key.text.is_empty()) {
                let (key, spelling) = self.read(key, log);
                take(TextEntry { key, value, spelling, siblings, has_key: true })?;
                siblings += 1;
            }
        }
        log.entries += siblings as u64;
        if siblings > 0 {
            Ok(())
        } else {
            self.handle_missing(Side::Key, Some(first), row, log, take)
        }
    }

    #[inline(always)]
    fn is_key(&self, key: Field<'_>) -> bool {
        !matches!(key.form, Form::Absent | Form::Null | Form::Object) && !self.is_empty_cell(key)
    }

    #[inline(always)]
    fn is_value(&self, value: Field<'_>) -> bool {
        let skips = self.options.skips_missing();
        value.form != Form::Absent
            && !(skips && (value.form == Form::Null || self.is_empty_cell(value)))
    }

    #[inline(always)]
    fn is_empty_cell(&self, Field { text, form }: Field<'_>) -> bool {
        !matches!(text, [b'!'..=b'~', ..])
            && form == Form::Bare
            && !self.options.verbatim
            && trim(text).is_empty()
    }

    /// The text of `field`, without the blanks around it unless they are to be kept.
    #[inline(always)]
    fn read<'r>(&self, field: Field<'r>, log: &mut InputLog) -> (&'r [u8], Spelling) {
        if field.form == Form::Quoted {
            log.unquoted_fields += 1;
            let may_be_literal = self.format == Format::Tsv;
            return (
                field.text,
                if may_be_literal { Spelling::Unquoted } else { Spelling::AsWritten },
            );
        }
        let text = if field.form == Form::Bare && !self.options.verbatim {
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

/// The handling of rows that produce no entry.
impl Selector<'_> {
    #[cold]
    fn check_irregular_row(&self, row: &Row<'_>) -> Result<()> {
        let is_null =
            row.shape() == JsonShape::Scalar && row.fields().all(|only| only.form == Form::Null);
        let (message, help) = match self.shape {
            _ if is_null && self.options.tolerates_missing() => return Ok(()),
            Some(first) if first != row.shape() => (
                format!("this entry is {}, but the first is {first}", row.shape()),
                phrase!("give every entry the same form"),
            ),
            _ if matches!(self.format, Format::Json | Format::Jsonl) => (
                "this record has a value, but the first has only a key".to_owned(),
                phrase!(
                    "give the first record its value, or {} to keep only the keys",
                    pass(option::SET)
                ),
            ),
            _ if row.cells().skip(self.widest).all(<[u8]>::is_empty) => return Ok(()),
            _ => {
                let first = if self.first_row == FirstRow::Header { "header" } else { "first row" };
                let (fields, widest) = (row.width(), self.widest);
                (
                    format!("the row has {fields} fields, but the {first} has {widest}"),
                    self.help_for_long_row(),
                )
            }
        };
        Err(Diagnostic::input(message, help))
    }

    fn help_for_long_row(&self) -> Phrase {
        if let Some(line) = self.short_header {
            phrase!(
                "{}; otherwise, put quotes around a field that has the separator in it",
                unnamed_column_remedy(line)
            )
        } else if self.format == Format::Spaces {
            phrase!(
                "{} to keep the first field of each row, {} to keep each line whole, \
                 or {} to keep the rows that have a value",
                pass(option::SET),
                option::FORMAT.is(Format::Lines),
                option::VALUE.is(Column::From(2)).and(option::MISSING.is(Missing::Skip))
            )
        } else {
            phrase!(
                "put quotes around a field that has the separator in it; \
                 if there is a title above the table, {} with its number of lines",
                pass(option::SKIP)
            )
        }
    }

    /// Skips or rejects a row that has no usable key or value. `found` is the field in its place,
    /// if there is one.
    #[cold]
    fn handle_missing(
        &self,
        side: Side,
        found: Option<Field<'_>>,
        row: &Row<'_>,
        log: &mut InputLog,
        take: &mut dyn FnMut(TextEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        let form = found.map(|field| field.form);
        let record = match (row.label(), self.format) {
            (Some(label), _) => format!("the record {}", Quoted(label)),
            (None, Format::Json) => format!("record {}", self.rows),
            (None, Format::Jsonl) => "the record".to_owned(),
            (None, _) => "the row".to_owned(),
        };
        if side == Side::Key && form == Some(Form::Object) {
            let help = phrase!(
                "make it a string, a number or an array of those, or choose another field with {}",
                option::KEY
            );
            return Err(Diagnostic::input(format!("the key of {record} is nested"), help));
        }
        if self.options.keeps_keyless_rows {
            log.entries += 1;
            return take(TextEntry::KEYLESS);
        }
        if self.options.skips_missing() {
            if row.written().first().is_some_and(|&first| is_blank(first)) {
                log.findings.skipped_indented_line.get_or_insert(row.line());
            }
            log.skipped_records += 1;
            return Ok(());
        }
        let source = match (side, &self.value) {
            (Side::Value, Some(value)) => value,
            _ => &self.key,
        };
        let error = match (form, source) {
            (Some(Form::Null), _) => {
                Diagnostic::input(format!("the key is null in {record}"), "fill it in")
            }
            (Some(Form::Array), _) => {
                Diagnostic::input(format!("{record} has no keys in its array"), "add one")
            }
            (_, FieldSource::Named(finder) | FieldSource::OfPair(_, finder)) => {
                finder.missing_error(row, &record)
            }
            (_, FieldSource::Label) => unreachable!("a member has a name"),
            (_, FieldSource::At(index) | FieldSource::From(index)) => {
                let help = match (form, self.format) {
                    (Some(Form::Bare), _) if self.options.key_type == Some(Type::Char) => {
                        phrase!("fill it in; if the key is a space, write U+0020")
                    }
                    (Some(Form::Bare), _) => {
                        phrase!("fill it in; if the key is the empty string, write \"\"")
                    }
                    (None, Format::Csv | Format::Tsv) => phrase!(
                        "fill it in; {} if it is a note, or {} if another character separates the fields",
                        pass(option::COMMENT),
                        option::DELIMITER
                    ),
                    _ => phrase!("fill it in"),
                };
                let column = index + 1;
                Diagnostic::input(
                    format!("{record} has no {side}, which should be in column {column}"),
                    help,
                )
            }
        };
        let remedy = self.options.remedy_for_missing();
        Err(match self.options.purpose {
            Purpose::Build => error.add_help(remedy),
            Purpose::Lookup => error.with_first_help(remedy),
        })
    }
}

impl FieldSource {
    fn of_member(column: &Column, options: &Options) -> Self {
        // Column 1 is the name only if column 2 is chosen too. Otherwise it is the plain value,
        // just as it would be the first element of an array.
        let is_pair = options.columns().any(|column| *column == Column::Number(2));
        match *column {
            Column::From(number) => Self::From(number - 1),
            Column::Number(number @ (1 | 2)) if is_pair => {
                Self::OfPair(number - 1, FieldFinder::new(column.clone()))
            }
            _ => Self::Named(FieldFinder::new(column.clone())),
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
                Some(only) if only.form == Form::Absent && row.width() == *index + 1 => Some(only),
                _ => row
                    .offset(*index)
                    .map(|at| Field { text: &row.content()[at..], form: Form::Bare }),
            },
            Self::Label => label,
            Self::OfPair(index, _) if row.shape() == JsonShape::Scalar => {
                [label, row.field(0)][*index]
            }
            Self::Named(finder) | Self::OfPair(_, finder) => {
                finder.find(row)?.and_then(|index| row.field(index))
            }
        })
    }
}
