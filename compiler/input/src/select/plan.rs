//! Deciding from the first row of an input how all its rows are to be read.

use fks_options::message::Quoted;
use fks_options::{
    Column, Diagnostic, FirstRow, Format, Missing, Options, Phrase, Purpose, Result, Side, option,
    pass, phrase,
};

use crate::columns;
use crate::columns::{Chooser, ChosenBy, ChosenColumn, ColumnChoice, Coverage, Heading};
use crate::dialect::Dialect;
use crate::log::InputLog;
use crate::row::{JsonShape, Row};
use crate::stream::SAMPLE_BYTES;

/// How the rows of one input are to be read.
#[derive(Clone)]
#[allow(missing_debug_implementations)]
pub struct InputPlan {
    /// How the rows are written.
    pub dialect: Dialect,
    /// Whether the first row is a header.
    pub first_row: FirstRow,
    /// The chosen columns. It is `None` if there are no rows, and for the members of a JSON object,
    /// which have no columns in common.
    pub(crate) choice: Option<ColumnChoice>,
    /// Whether the input has values, if that can be told.
    pub(crate) contents: Option<EntryParts>,
    /// For the keys and for the values, the name of each of their columns, or an empty one. There are
    /// none for an input that has no rows.
    pub names: [Vec<String>; 2],
}

/// What the entries of an input have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryParts {
    Keys,
    KeysAndValues,
}

impl InputPlan {
    /// Makes the plan from the `first` row. Returns `None` if that row is to be skipped, and the
    /// plan made from the next.
    #[cold]
    pub(crate) fn new(
        first: &Row<'_>,
        dialect: Dialect,
        options: &Options,
        chooser: &mut Chooser,
        log: &mut InputLog,
    ) -> Result<Option<Self>> {
        let is_json = matches!(dialect.format, Format::Json | Format::Jsonl);
        let values = Heading::Unnamed(0).expand(options.value.as_ref());
        if let Some(range) = values.iter().find(|one| is_json && matches!(one, Column::From(_))) {
            let message = phrase!(
                "{} is the rest of a line, which JSON lacks",
                option::VALUE.is(range.clone())
            );
            return Err(Diagnostic::options(message, "choose one field"));
        }
        let fixed = |value| {
            let choice = ColumnChoice::single(ChosenColumn::by_default(0), value);
            Some(Self::of(choice, Heading::Unnamed(2), FirstRow::Data, dialect))
        };
        let plan = match dialect.format {
            Format::Lines => fixed(None),
            Format::Cdb => fixed(Some(ChosenColumn::by_default(1))),
            Format::Json if first.label().is_some() => {
                Some(Self::for_members(first, dialect, options, log))
            }
            Format::Json | Format::Jsonl => {
                Self::for_records(first, dialect, options, chooser, log)?
            }
            _ => Self::for_table(first, dialect, options, chooser, log)?,
        };
        Ok(plan)
    }

    /// The key in `first`, if that row was taken as the header only because of the format's default.
    /// Several fields have tabs between them.
    pub fn assumed_header_key(&self, first: &Row<'_>, options: &Options) -> Option<Vec<u8>> {
        let keys = &self.choice.as_ref()?.keys;
        let is_assumed =
            options.first_row().is_none() && keys.iter().all(|key| key.chosen_by != ChosenBy::Name);
        let cells =
            keys.iter().map(|key| first.cells().nth(key.index)).collect::<Option<Vec<_>>>()?;
        (self.first_row == FirstRow::Header && is_assumed).then(|| cells.join(&b'\t'))
    }

    pub(crate) fn for_no_rows(dialect: Dialect, is_object: bool) -> Self {
        let is_list = matches!(dialect.format, Format::Lines | Format::Json | Format::Jsonl);
        let contents = (is_object || !is_list).then_some(EntryParts::KeysAndValues);
        Self {
            dialect,
            first_row: FirstRow::Data,
            choice: None,
            contents,
            names: Default::default(),
        }
    }

    fn of(
        choice: ColumnChoice,
        heading: Heading<'_>,
        first_row: FirstRow,
        dialect: Dialect,
    ) -> Self {
        let contents =
            if choice.values.is_empty() { EntryParts::Keys } else { EntryParts::KeysAndValues };
        let names = [Side::Key, Side::Value].map(|side| heading.field_names(choice.of(side)));
        Self { dialect, first_row, choice: Some(choice), contents: Some(contents), names }
    }

    fn for_members(
        first: &Row<'_>,
        dialect: Dialect,
        options: &Options,
        log: &mut InputLog,
    ) -> Self {
        let source = |column: &Option<Column>, otherwise: &str| match column {
            Some(name @ Column::Name(_)) => columns::show(name),
            Some(number) => format!("field {}", columns::show(number)),
            None => otherwise.to_owned(),
        };
        log.assume(format_args!("an object, keys from {}", source(&options.key, "its names")));
        if options.reads_values() {
            let otherwise = if options.key.is_some() { "its names" } else { "its values" };
            log.assume(format_args!("values from {}", source(&options.value, otherwise)));
        }
        let name =
            |column: Column| if let Column::Name(name) = column { name } else { String::new() };
        let names =
            [Side::Key, Side::Value].map(|side| match member_columns(first, options, side) {
                columns if columns.is_empty() => vec![String::new()],
                columns => columns.into_iter().map(name).collect(),
            });
        Self { names, ..Self::for_no_rows(dialect, true) }
    }

    fn for_records(
        first: &Row<'_>,
        dialect: Dialect,
        options: &Options,
        chooser: &mut Chooser,
        log: &mut InputLog,
    ) -> Result<Option<Self>> {
        let names: Vec<_> = first.names().collect();
        let heading =
            if names.is_empty() { Heading::Unnamed(first.width()) } else { Heading::Named(&names) };
        if options.tolerates_missing() && (first.width() == 0 || lacks_a_column(heading, options)) {
            return Ok(None);
        }
        if first.width() == 0 {
            return Err(Diagnostic::input(
                "the record is empty",
                phrase!("give it a key; {}", options.remedy_for_missing()),
            ));
        }
        let choice = chooser
            .choose(heading, "field", options)
            .map_err(|error| or_skip(error, heading, options))?;
        match first.shape() {
            JsonShape::Scalar => log.assume("a list of keys"),
            _ => log.assume(format_args!("records, {}", heading.describe(&choice))),
        }
        Ok(Some(Self::of(choice, heading, FirstRow::Data, dialect)))
    }

    fn for_table(
        first: &Row<'_>,
        mut dialect: Dialect,
        options: &Options,
        chooser: &mut Chooser,
        log: &mut InputLog,
    ) -> Result<Option<Self>> {
        if first.written().len() > SAMPLE_BYTES {
            // The sample saw only a part of so long a row.
            dialect.usual_width = first.width();
        }
        let names: Vec<_> = first.cells().collect();
        // `1,2` is two numbers, unless the first row has it as a name.
        let is_named_here = options.columns().any(|column| {
            matches!(column, Column::Name(name) if Heading::Named(&names).find(name.as_bytes()).is_some())
        });
        let first_row = if is_named_here {
            options.first_row().unwrap_or(FirstRow::Header)
        } else {
            first_row_of(dialect.format, options)
        };
        let heading = match first_row {
            FirstRow::Header => Heading::Named(&names),
            FirstRow::Data => Heading::Unnamed(names.len()),
        };
        let title = check_for_title(&names, first.line(), first_row, dialect, options);
        let may_skip =
            first_row == FirstRow::Data && options.tolerates_missing() && !names_a_column(options);
        if may_skip && (title.is_err() || lacks_a_column(heading, options)) {
            return Ok(None);
        }
        title?;
        let mut choice =
            chooser.choose(heading, "column", options).map_err(|error| match first_row {
                FirstRow::Data
                    if dialect.usual_width > names.len() || dialect.format == Format::Spaces =>
                {
                    or_skip(error, heading, options)
                }
                _ => error,
            })?;
        if let (Format::Spaces, [value]) = (dialect.format, &mut choice.values[..]) {
            let follows_key = value.chosen_by == ChosenBy::Default
                && choice.keys.iter().all(|key| value.index > key.index);
            value.coverage = if follows_key { Coverage::Onward } else { value.coverage };
        }
        log.assume(match first_row {
            FirstRow::Header => format!("header {}", heading.list()),
            FirstRow::Data => "no header".to_owned(),
        });
        log.assume(heading.describe(&choice));
        Ok(Some(Self::of(choice, heading, first_row, dialect)))
    }
}

/// What the first row of an input in this format is.
pub fn first_row_of(format: Format, options: &Options) -> FirstRow {
    let is_table = matches!(format, Format::Csv | Format::Tsv | Format::Spaces);
    let by_default = if format == Format::Csv || names_a_column(options) {
        FirstRow::Header
    } else {
        FirstRow::Data
    };
    if is_table { options.first_row().unwrap_or(by_default) } else { FirstRow::Data }
}

/// The remedy for a header on this `line` that has no name for the first column. R writes its row
/// names like that.
pub fn unnamed_column_remedy(line: u64) -> Phrase {
    let remedy = pass(option::SKIP.is(line).and(option::NO_HEADER));
    phrase!("if the first column has no heading, {} and choose columns by number", remedy)
}

fn names_a_column(options: &Options) -> bool {
    let mut columns = options.columns().flat_map(|column| Heading::Unnamed(0).expand(Some(column)));
    columns.any(|column| matches!(column, Column::Name(_)))
}

/// The fields that the options choose for one `side`, in the members of a JSON object such as `first`.
pub fn member_columns(first: &Row<'_>, options: &Options, side: Side) -> Vec<Column> {
    Heading::Named(&Vec::from_iter(first.names())).expand(options.column(side))
}

fn lacks_a_column(heading: Heading<'_>, options: &Options) -> bool {
    let mut columns = options.columns().flat_map(|column| heading.expand(Some(column)));
    columns.any(|column| matches!(heading.position(&column, ""), Ok(None)))
}

/// Adds the remedy for a first row that lacks what others may have.
fn or_skip(error: Diagnostic, heading: Heading<'_>, options: &Options) -> Diagnostic {
    if !lacks_a_column(heading, options) {
        return error;
    }
    error.add_help(match options.purpose {
        Purpose::Build => {
            phrase!("if only some records have it, {}", pass(option::MISSING.is(Missing::Skip)))
        }
        Purpose::Lookup => phrase!("if only some rows have it, {}", options.remedy_for_missing()),
    })
}

/// Refuses a first row of one field above a wider table.
fn check_for_title(
    names: &[&[u8]],
    line: u64,
    first_row: FirstRow,
    dialect: Dialect,
    options: &Options,
) -> Result<()> {
    // A spreadsheet pads a title with separators. In a row of data, those would just be empty
    // fields.
    let padded = !names[0].is_empty() && names[1..].iter().all(|name| name.is_empty());
    let is_header = first_row == FirstRow::Header;
    let alone = names.len() == 1 || padded && is_header && options.first_row().is_none();
    let needs_more = is_header || options.reads_values() && options.key != Some(Column::From(1));
    if !alone || dialect.usual_width == 1 || !needs_more {
        return Ok(());
    }
    let Dialect { usual_width, delimiter, .. } = dialect;
    let message =
        format!("the first row is only {}, but others have {usual_width} fields", Quoted(names[0]));
    let title = phrase!(
        "if it is a title, {} with the number of lines above the table",
        pass(option::SKIP)
    );
    let one_column =
        |remedy: &Phrase| phrase!("if the file is one column, {}", pass(remedy.clone()));
    let lines = option::FORMAT.is(Format::Lines);
    Err(if dialect.is_guessed && delimiter != b',' {
        let message =
            format!("{message}, if the separator is {} as was guessed", Quoted(&[delimiter]));
        Diagnostic::input(message, one_column(&option::DELIMITER.is(','))).add_help(title)
    } else if is_header {
        let title = if usual_width == names.len() + 1 {
            phrase!("{}; {}", unnamed_column_remedy(line), title)
        } else {
            title
        };
        Diagnostic::input(message, title).add_help(one_column(&lines.and(option::SKIP.is(1))))
    } else {
        let skip = phrase!("if it only lacks a value, {}", pass(option::MISSING.is(Missing::Skip)));
        Diagnostic::input(message, title).add_help(skip).add_help(one_column(&lines))
    })
}
