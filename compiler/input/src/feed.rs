//! The loop that reads each input, and passes its entries to a consumer.

use fks_options::{
    Diagnostic, FirstRow, Format, OptionName, Options, Phrase, Quoting, Result, option, phrase,
};

use crate::columns::Chooser;
use crate::log::{InputLog, Notes};
use crate::rows::{Position, Rows};
use crate::select::{Consumer, InputPlan, Selector, TextEntry, first_row_of};
use crate::source::Input;
use crate::warnings;
use crate::warnings::Evidence;

/// Gives `consumer` the entries of each of `inputs` in turn.
pub fn feed(
    inputs: Vec<Input<'_>>,
    options: &Options,
    consumer: &mut impl Consumer,
    notes: &mut Notes,
) -> Result<()> {
    check_options_apply(&inputs, options)?;
    let mut chooser = Chooser::default();
    inputs
        .into_iter()
        .try_for_each(|input| feed_text(input, options, &mut chooser, consumer, notes))
}

/// Gives `consumer` the entries of one `input` of text.
pub(crate) fn feed_text(
    input: Input<'_>,
    options: &Options,
    chooser: &mut Chooser,
    consumer: &mut impl Consumer,
    notes: &mut Notes,
) -> Result<()> {
    let mut log = InputLog::new(input.name(), input.format(options));
    feed_one(Rows::open(input, options, &mut log)?, options, chooser, consumer, &mut log)?;
    log.close(notes);
    Ok(())
}

fn feed_one(
    mut rows: Rows<'_>,
    options: &Options,
    chooser: &mut Chooser,
    consumer: &mut impl Consumer,
    log: &mut InputLog,
) -> Result<()> {
    let (dialect, name) = (rows.dialect, log.name.clone());
    let (mut evidence, mut selector) = (Evidence::new(options, dialect), None);
    evidence.earlier_names = chooser.names.clone();
    let has_header = first_row_of(dialect.format, options) == FirstRow::Header;
    let mut position = if has_header { Position::BeforeHeader } else { Position::InData };
    while let Some(row) = rows.next(position, log)? {
        if row.is_comment() {
            consumer.take_comment(row.written(), log)?;
            continue;
        }
        let placed = |error, evidence: &_| {
            warnings::improve_remedy(error, &row, evidence).on_line(row.line(), &name)
        };
        let selector = match &mut selector {
            Some(selector) => selector,
            unset => {
                let plan = InputPlan::new(&row, dialect, options, chooser, log);
                let Some(plan) = plan.map_err(|error| placed(error, &evidence))? else {
                    // The row lacks the key's column, so the plan is made from a later row.
                    if options.keeps_keyless_rows {
                        consumer.start(&InputPlan::for_no_rows(dialect, false), None, log)?;
                        consumer.take(&row, TextEntry::KEYLESS)?;
                    } else {
                        log.skipped_records += 1;
                    }
                    continue;
                };
                position = Position::InData;
                evidence.start(&plan, &row);
                consumer.start(&plan, Some(&row), log)?;
                let selector = unset.insert(Selector::new(&plan, &row, options));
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
        consumer.start(&InputPlan::for_no_rows(dialect, rows.is_object()), None, log)?;
    }
    consumer.finish(log)?;
    warnings::report(evidence, log);
    Ok(())
}

/// Refuses an option that means nothing for any of the inputs: they are not what the user thinks.
pub(crate) fn check_options_apply(inputs: &[Input<'_>], options: &Options) -> Result<()> {
    use Format::{Arrow, Cdb, Csv, Json, Jsonl, Lines, Parquet, Spaces, Tsv};
    const TEXT: &[Format] = &[Csv, Tsv, Lines, Spaces, Json, Jsonl, Cdb];
    let by_name = |name: OptionName| Phrase::of(&name);
    let quoting = |style| (option::QUOTING.is(style), options.quoting == Some(style));
    let rules: [((Phrase, bool), &[Format]); 11] = [
        (
            (by_name(option::KEY), options.key.is_some()),
            &[Csv, Tsv, Spaces, Json, Jsonl, Parquet, Arrow],
        ),
        (
            (by_name(option::VALUE), options.value.is_some()),
            &[Csv, Tsv, Spaces, Json, Jsonl, Parquet, Arrow],
        ),
        ((by_name(option::SKIP), options.skip.is_some()), TEXT),
        ((by_name(option::ENCODING), options.encoding.is_some()), TEXT),
        ((by_name(option::DELIMITER), options.delimiter.is_some()), &[Csv, Tsv]),
        ((by_name(option::HEADER), options.header), &[Csv, Tsv, Spaces]),
        (
            (by_name(option::COMMENT), !options.comment.is_empty()),
            &[Csv, Lines, Tsv, Spaces, Jsonl],
        ),
        ((by_name(option::INLINE_COMMENTS), options.inline_comments), &[Csv, Lines, Tsv, Spaces]),
        (quoting(Quoting::None), &[Tsv, Csv, Lines, Spaces]),
        (quoting(Quoting::Backslash), &[Tsv, Csv]),
        ((by_name(option::ROOT), options.root.is_some()), &[Json]),
    ];
    let Some(first) = inputs.first() else { return Ok(()) };
    for ((given, is_given), formats) in rules {
        if is_given && !inputs.iter().any(|input| formats.contains(&input.format(options))) {
            let (name, format) = (first.name(), first.format(options));
            return Err(Diagnostic::options(
                phrase!("{} does not apply to {name}, which is read as {format}", given),
                phrase!(
                    "say what it is, as in {}, or leave out {}",
                    option::FORMAT.is(formats[0]),
                    given
                ),
            ));
        }
    }
    Ok(())
}
