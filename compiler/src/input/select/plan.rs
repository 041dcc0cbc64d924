//! What the first row of an input says of the rest.

use crate::input::columns::{self, Choice, Chooser, ChosenBy, Heading, Place, Reach};
use crate::input::dialect::Dialect;
use crate::input::log::Log;
use crate::input::row::{Row, Shape};
use crate::input::stream::SAMPLE_BYTES;
use crate::options::{FirstRow, Reading};
use crate::text::Quoted;
use crate::{Column, Error, Format, Missing, Result};

#[derive(Clone, Copy)]
pub struct Plan {
    pub dialect: Dialect,
    pub first_row: FirstRow,
    /// `None` for the members of a JSON object, which have no columns in common, and for no rows.
    pub choice: Option<Choice>,
    /// `None` if nothing tells.
    pub contents: Option<Contents>,
}

/// What the entries of an input have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    Keys,
    KeysAndValues,
}

impl Plan {
    /// Gives `None` if the row is to be skipped, and the next one asked instead.
    #[cold]
    pub fn new(
        first: &Row<'_>,
        dialect: Dialect,
        reading: &Reading,
        chooser: &mut Chooser,
        log: &mut Log,
    ) -> Result<Option<Self>> {
        let is_json = matches!(dialect.format, Format::Json | Format::Jsonl);
        if let (true, Some(range @ Column::From(_))) = (is_json, &reading.value) {
            let message =
                format!("--value {} is the rest of a line, which JSON lacks", columns::show(range));
            return Err(Error::options(message, "choose one field"));
        }
        let fixed = |value| Choice { key: Place::by_default(0), value };
        let plan = match dialect.format {
            Format::Lines => Some(Self::of(fixed(None), FirstRow::Data, dialect)),
            Format::Cdb => {
                Some(Self::of(fixed(Some(Place::by_default(1))), FirstRow::Data, dialect))
            }
            Format::Json if first.label().is_some() => {
                Some(Self::for_members(dialect, reading, log))
            }
            Format::Json | Format::Jsonl => {
                Self::for_records(first, dialect, reading, chooser, log)?
            }
            _ => Self::for_table(first, dialect, reading, chooser, log)?,
        };
        log.skipped_records += u64::from(plan.is_none());
        Ok(plan)
    }

    pub fn for_no_rows(dialect: Dialect, is_object: bool) -> Self {
        let is_list = matches!(dialect.format, Format::Lines | Format::Json | Format::Jsonl);
        let contents = (is_object || !is_list).then_some(Contents::KeysAndValues);
        Self { dialect, first_row: FirstRow::Data, choice: None, contents }
    }

    fn of(choice: Choice, first_row: FirstRow, dialect: Dialect) -> Self {
        let contents =
            if choice.value.is_some() { Contents::KeysAndValues } else { Contents::Keys };
        Self { dialect, first_row, choice: Some(choice), contents: Some(contents) }
    }

    fn for_members(dialect: Dialect, reading: &Reading, log: &mut Log) -> Self {
        let source = |column: &Option<Column>, otherwise: &str| match column {
            Some(name @ Column::Name(_)) => columns::show(name),
            Some(number) => format!("field {}", columns::show(number)),
            None => otherwise.to_owned(),
        };
        log.assume(format_args!("an object, keys from {}", source(&reading.key, "its names")));
        if reading.reads_values() {
            let otherwise = if reading.key.is_some() { "its names" } else { "its values" };
            log.assume(format_args!("values from {}", source(&reading.value, otherwise)));
        }
        Self::for_no_rows(dialect, true)
    }

    fn for_records(
        first: &Row<'_>,
        dialect: Dialect,
        reading: &Reading,
        chooser: &mut Chooser,
        log: &mut Log,
    ) -> Result<Option<Self>> {
        let names: Vec<_> = first.names().collect();
        let heading = match first.shape() {
            Shape::Object => Heading::Named(&names),
            _ => Heading::Unnamed(first.len()),
        };
        if reading.missing == Missing::Skip
            && (first.len() == 0 || lacks_a_column(heading, reading))
        {
            return Ok(None);
        }
        if first.len() == 0 {
            return Err(Error::input(
                "the record is empty",
                "give it a key, or pass --missing skip",
            ));
        }
        let choice = chooser
            .choose(heading, "field", reading)
            .map_err(|error| or_skip(error, heading, reading))?;
        match first.shape() {
            Shape::Scalar => log.assume("a list of keys"),
            _ => log.assume(format_args!("records, {}", heading.describe(choice))),
        }
        Ok(Some(Self::of(choice, FirstRow::Data, dialect)))
    }

    fn for_table(
        first: &Row<'_>,
        mut dialect: Dialect,
        reading: &Reading,
        chooser: &mut Chooser,
        log: &mut Log,
    ) -> Result<Option<Self>> {
        if first.written().len() > SAMPLE_BYTES {
            // The sample saw only a part of so long a row.
            dialect.usual_width = first.len();
        }
        let names_a_column = reading.columns().any(|column| matches!(column, Column::Name(_)));
        let has_header = dialect.format == Format::Csv || names_a_column;
        let first_row =
            reading.first_row.unwrap_or(if has_header { FirstRow::Header } else { FirstRow::Data });
        let names: Vec<_> = first.cells().collect();
        let heading = match first_row {
            FirstRow::Header => Heading::Named(&names),
            FirstRow::Data => Heading::Unnamed(names.len()),
        };
        let title = check_for_title(&names, first_row, dialect, reading);
        let may_skip =
            first_row == FirstRow::Data && reading.missing == Missing::Skip && !names_a_column;
        if may_skip && (title.is_err() || lacks_a_column(heading, reading)) {
            return Ok(None);
        }
        title?;
        let mut choice =
            chooser.choose(heading, "column", reading).map_err(|error| match first_row {
                FirstRow::Data
                    if dialect.usual_width > names.len() || dialect.format == Format::Spaces =>
                {
                    or_skip(error, heading, reading)
                }
                _ => error,
            })?;
        if let (Format::Spaces, Some(value)) = (dialect.format, &mut choice.value) {
            let follows_key =
                value.chosen_by == ChosenBy::Default && value.index > choice.key.index;
            value.reach = if follows_key { Reach::Onward } else { value.reach };
        }
        log.assume(match first_row {
            FirstRow::Header => format!("header {}", heading.list()),
            FirstRow::Data => "no header".to_owned(),
        });
        log.assume(heading.describe(choice));
        Ok(Some(Self::of(choice, first_row, dialect)))
    }
}

fn lacks_a_column(heading: Heading<'_>, reading: &Reading) -> bool {
    reading.columns().any(|column| matches!(heading.position(column, ""), Ok(None)))
}

/// Adds the remedy for a first row that lacks what others may have.
fn or_skip(error: Error, heading: Heading<'_>, reading: &Reading) -> Error {
    if !lacks_a_column(heading, reading) {
        return error;
    }
    error.also("if only some records have it, pass --missing skip")
}

/// Refuses a first row of one field above a wider table.
fn check_for_title(
    names: &[&[u8]],
    first_row: FirstRow,
    dialect: Dialect,
    reading: &Reading,
) -> Result<()> {
    // A spreadsheet pads a title with separators, which in data are only empty fields.
    let padded = !names[0].is_empty() && names[1..].iter().all(|name| name.is_empty());
    let is_header = first_row == FirstRow::Header;
    let alone = names.len() == 1 || padded && is_header && reading.first_row.is_none();
    let needs_more = is_header || reading.reads_values() && reading.key != Some(Column::From(1));
    if !alone || dialect.usual_width == 1 || !needs_more {
        return Ok(());
    }
    let Dialect { usual_width, delimiter, .. } = dialect;
    let message =
        format!("the first row is only {}, but others have {usual_width} fields", Quoted(names[0]));
    let title = "if it is a title, pass --skip with the number of lines above the table";
    Err(if dialect.is_guessed && delimiter != b',' {
        let message =
            format!("{message}, if the separator is {} as was guessed", Quoted(&[delimiter]));
        Error::input(message, "if the file is one column, pass --delimiter ,").also(title)
    } else if is_header {
        Error::input(message, title).also("if the file is one column, pass --format lines --skip 1")
    } else {
        let error =
            Error::input(message, title).also("if it only lacks a value, pass --missing skip");
        error.also("if the file is one column, pass --format lines")
    })
}
