//! From files to keys and values. Data flows down this list:
//!
//! 1. [`stream`] decodes bytes and finds lines.
//! 2. [`rows`] has a reader for each format. It yields each [`row`], as written in a [`dialect`].
//! 3. [`select`] chooses the keys and the value of each row.
//! 4. [`doubts`] watches both, and warns if the input looks like something else.
//! 5. A [`Consumer`] takes them: the [`intake`] of a build, or a join.

mod columns;
mod dialect;
mod doubts;
mod intake;
mod log;
mod row;
mod rows;
mod select;
mod source;
pub mod stream;

use fks_format::Type;

use self::columns::Chooser;
pub use self::dialect::declared_delimiter;
use self::doubts::Evidence;
use self::intake::Intake;
pub use self::log::Log;
use self::rows::Rows;
use self::select::Selector;
pub use self::select::{Consumer, Plan};
pub use self::source::Input;
#[cfg(feature = "cli")]
pub use self::{
    dialect::{Dialect, Quotes},
    row::{Row, Shape},
    select::Entry,
};
use crate::entries::Collector;
use crate::options::{FirstRow, Reading};
use crate::summary::Notes;
use crate::{Error, Format, Quoting, Result};

/// The type of the keys in `inputs`.
pub fn key_type(inputs: &[Input<'_>], reading: &Reading) -> Type {
    reading.key_type.unwrap_or_else(|| default_type(inputs, reading))
}

fn default_type(inputs: &[Input<'_>], reading: &Reading) -> Type {
    let binary = inputs.iter().any(|input| input.format(reading) == Format::Cdb);
    if binary { Type::Bytes } else { Type::Str }
}

/// Reads all of `inputs` into `entries`, and gives the type of the values.
pub fn read(
    inputs: Vec<Input<'_>>,
    reading: &Reading,
    entries: &mut Collector<'_>,
    notes: &mut Notes,
) -> Result<Type> {
    if reading.value_type == Some(Type::Structured) {
        return Err(Error::options(
            "a file cannot give structured values",
            "use `from_structured`",
        ));
    }
    let mut intake = Intake::new(entries, reading, default_type(&inputs, reading));
    feed(inputs, reading, &mut intake, notes)?;
    Ok(intake.value_type())
}

/// Gives `consumer` the entries of each of `inputs` in turn.
pub fn feed(
    inputs: Vec<Input<'_>>,
    reading: &Reading,
    consumer: &mut impl Consumer,
    notes: &mut Notes,
) -> Result<()> {
    check_options_apply(&inputs, reading)?;
    let mut chooser = Chooser::default();
    for input in inputs {
        let mut log = Log::new(input.name(), input.format(reading));
        feed_one(Rows::open(input, reading, &mut log)?, reading, &mut chooser, consumer, &mut log)?;
        log.close(notes);
    }
    Ok(())
}

fn feed_one(
    mut rows: Rows<'_>,
    reading: &Reading,
    chooser: &mut Chooser,
    consumer: &mut impl Consumer,
    log: &mut Log,
) -> Result<()> {
    let (dialect, name) = (rows.dialect, log.name.clone());
    let (mut evidence, mut selector) = (Evidence::new(reading, dialect), None);
    while let Some(row) = rows.next(log)? {
        let placed =
            |error, evidence: &_| doubts::explain(error, &row, evidence).on_line(row.line(), &name);
        let selector = match &mut selector {
            Some(selector) => selector,
            unset => {
                let plan = Plan::new(&row, dialect, reading, chooser, log);
                let Some(plan) = plan.map_err(|error| placed(error, &evidence))? else { continue };
                evidence.start(&plan, &row);
                consumer.start(&plan, Some(&row), log)?;
                let selector = unset.insert(Selector::new(&plan, &row, reading));
                if plan.first_row == FirstRow::Header {
                    continue;
                }
                selector
            }
        };
        let selected = selector.select(
            &row,
            log,
            #[inline(always)]
            |entry| {
                evidence.observe(&row, entry);
                consumer.take(&row, entry)
            },
        );
        selected.map_err(|error| placed(error, &evidence))?;
    }
    if selector.is_none() {
        consumer.start(&Plan::for_no_rows(dialect, rows.is_object()), None, log)?;
    }
    doubts::raise(evidence, log);
    Ok(())
}

/// Refuses an option that means nothing for any of the inputs: they are not what the user thinks.
fn check_options_apply(inputs: &[Input<'_>], reading: &Reading) -> Result<()> {
    use Format::{Csv, Json, Jsonl, Lines, Spaces, Tsv};
    let options: [(&str, bool, &[Format]); 9] = [
        ("--key", reading.key.is_some(), &[Csv, Tsv, Spaces, Json, Jsonl]),
        ("--value", reading.value.is_some(), &[Csv, Tsv, Spaces, Json, Jsonl]),
        ("--delimiter", reading.delimiter.is_some(), &[Csv, Tsv]),
        ("--header", reading.first_row == Some(FirstRow::Header), &[Csv, Tsv, Spaces]),
        ("--comment", !reading.comments.is_empty(), &[Csv, Lines, Tsv, Spaces, Jsonl]),
        ("--inline-comments", reading.inline_comments, &[Csv, Lines, Tsv, Spaces]),
        ("--quoting none", reading.quoting == Some(Quoting::None), &[Tsv, Csv, Lines, Spaces]),
        ("--quoting backslash", reading.quoting == Some(Quoting::Backslash), &[Tsv, Csv]),
        ("--root", reading.root.is_some(), &[Json]),
    ];
    let Some(first) = inputs.first() else { return Ok(()) };
    for (option, given, formats) in options {
        if given && !inputs.iter().any(|input| formats.contains(&input.format(reading))) {
            let (name, format) = (first.name(), first.format(reading));
            let message = format!("{option} does not apply to {name}, which is read as {format}");
            let help =
                format!("say what it is, as in --format {}, or leave out {option}", formats[0]);
            return Err(Error::options(message, help));
        }
    }
    Ok(())
}
