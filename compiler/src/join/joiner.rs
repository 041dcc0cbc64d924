//! Collecting rows into batches, looking their keys up, and writing the results.

use std::io::Write;
use std::ops::Range;

use fks::Image;
use fks_format::Type;
use fks_input::stored::{LookupKey, parse_fixed, render};
use fks_input::{Consumer, Input, InputLog, InputPlan, Notes, Row, TextEntry};
use fks_options::message::Quoted;
use fks_options::{
    Diagnostic, FirstRow, Format, Options, Purpose, Result, Warning, option, pass, phrase,
};

use super::action::{RowAction, Unmatched, Wanted};
use super::field::{FieldStyle, InsertionPoint};
use super::misses::MissCheck;
use super::writer::RowWriter;
use crate::image_types::item_type;

/// Rows are looked up together once this many bytes of them are waiting.
const BATCH_BYTES: usize = 64 << 10;

/// An image, and what to do with the rows that are looked up in it.
pub struct RowLookup<'a> {
    pub image: &'a Image<&'a [u8]>,
    pub action: RowAction<'a>,
    /// Called before each batch with the number of lookups in it.
    pub expect_lookups: &'a dyn Fn(usize),
}

impl RowLookup<'_> {
    /// Writes the result for `inputs` to `out`, and returns its number of rows. The rows before an
    /// error are written too.
    pub fn run(
        self,
        inputs: Vec<Input<'_>>,
        options: Options,
        out: impl Write,
        notes: &mut Notes,
    ) -> Result<u64> {
        let key_type = Some(self.image.key_type());
        let options = Options { purpose: Purpose::Lookup, key_type, set: true, ..options };
        options.check()?;
        let is_whole =
            |input: &&Input<'_>| matches!(input.format(&options), Format::Json | Format::Cdb);
        if let Some(input) = inputs.iter().find(is_whole) {
            let message =
                format!("{} is {}, whose rows are not lines", input.name(), input.format(&options));
            let help = "give a table or JSON Lines, which jq -c '.[]' makes of an array, with --format jsonl";
            return Err(Diagnostic::options(message, help));
        }
        let mut joiner = Joiner {
            lookup: self,
            options: &options,
            batch: RowBatch::default(),
            input: None,
            last_header: None,
            misses: MissCheck::default(),
            keys_seen: 0,
            warnings: Vec::new(),
            output: RowWriter { out, ready: Vec::new(), encoding: None, rows: 0 },
        };
        let fed = fks_input::feed(inputs, &options, &mut joiner, notes);
        joiner.flush().and(fed)?;
        Ok(joiner.output.rows)
    }
}

struct Joiner<'a, W> {
    lookup: RowLookup<'a>,
    options: &'a Options,
    batch: RowBatch,
    input: Option<CurrentInput<'a>>,
    /// The header that was written last. A later input's header is written only if it differs.
    last_header: Option<Vec<u8>>,
    misses: MissCheck,
    /// How many keys the current input has had.
    keys_seen: u64,
    /// The warnings about the current input.
    warnings: Vec<Warning>,
    output: RowWriter<W>,
}

struct CurrentInput<'a> {
    name: String,
    style: FieldStyle<'a>,
    header_width: Option<usize>,
    /// In a join on a table with no header, the width of its first row, until a row differs from it.
    even_width: Option<usize>,
}

/// Rows that wait to be looked up together.
#[derive(Default)]
struct RowBatch {
    /// The text of each row, followed by its keys in their stored form.
    bytes: Vec<u8>,
    rows: Vec<PendingRow>,
    keys: Vec<Range<usize>>,
}

struct PendingRow {
    written: Range<usize>,
    /// How many keys it has.
    keys: usize,
    insertion: InsertionPoint,
    line: u64,
}

impl<W: Write> Consumer for Joiner<'_, W> {
    fn start(&mut self, plan: &InputPlan, first: Option<&Row<'_>>, log: &InputLog) -> Result<()> {
        self.answer_batch()?;
        self.output.encoding.get_or_insert_with(|| log.encoding.clone());
        let (action, header) =
            (self.lookup.action, first.filter(|_| plan.first_row == FirstRow::Header));
        let (column, writes_nulls) = match action {
            RowAction::Join { column, unmatched } => (Some(column), unmatched == Unmatched::Null),
            _ => (None, false),
        };
        let style = FieldStyle {
            dialect: plan.dialect,
            options: self.options,
            name: column.unwrap_or_default(),
            writes_nulls,
        };
        let can_be_ragged =
            column.is_some() && header.is_none() && matches!(log.format, Format::Csv | Format::Tsv);
        self.input = Some(CurrentInput {
            name: log.name.clone(),
            style,
            header_width: header.map(Row::width),
            even_width: first.filter(|_| can_be_ragged).map(Row::width),
        });
        if let Some(first) = first {
            self.check_first_row(plan, first, column);
        }
        match header {
            Some(header) if !matches!(action, RowAction::Count(_)) => {
                self.write_header(header, style, column)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()> {
        if entry.siblings == 0 && self.batch.bytes.len() >= BATCH_BYTES {
            self.flush()?;
        }
        let RowBatch { bytes, rows, keys } = &mut self.batch;
        let mut keep = |text: &[u8]| {
            bytes.extend_from_slice(text);
            bytes.len() - text.len()..bytes.len()
        };
        match (rows.last_mut(), &mut self.input) {
            (_, Some(input)) if entry.siblings == 0 => {
                let insertion = InsertionPoint::of(row, input.style.dialect, input.header_width);
                let (written, keys) = (keep(row.written()), entry.has_key.into());
                rows.push(PendingRow { written, keys, insertion, line: row.line() });
                if let Some(first) = input.even_width.take_if(|&mut first| first != row.width()) {
                    self.warnings.push(ragged_warning(row, first));
                }
            }
            (last, _) => last.into_iter().for_each(|last| last.keys += 1),
        }
        if entry.has_key {
            let key = LookupKey::new(entry.key, self.lookup.image.key_type());
            if let LookupKey::Invalid = key {
                self.misses.examine(entry.key, self.lookup.image);
            }
            keys.push(keep(key.bytes()));
        }
        Ok(())
    }

    fn take_comment(&mut self, line: &[u8], log: &InputLog) -> Result<()> {
        if let RowAction::Count(_) = self.lookup.action {
            return Ok(());
        }
        self.answer_batch()?;
        self.output.encoding.get_or_insert_with(|| log.encoding.clone());
        self.output.ready.extend_from_slice(line);
        self.output.end_line()
    }

    fn finish(&mut self, log: &mut InputLog) -> Result<()> {
        self.flush()?;
        let keys = std::mem::take(&mut self.keys_seen);
        let misses = std::mem::take(&mut self.misses).warnings(self.lookup.image.key_type(), keys);
        self.warnings.drain(..).chain(misses).for_each(|warning| log.warn(warning));
        Ok(())
    }
}

#[cold]
fn ragged_warning(row: &Row<'_>, first_width: usize) -> Warning {
    let (line, width) = (row.line(), row.width());
    Warning::new(
        format!(
            "has {width} fields on line {line} and {first_width} in its first row, so the values are not all in one column"
        ),
        phrase!(
            "give every row the same number of fields; or add a header row and {}, so that short rows are padded",
            pass(option::HEADER)
        ),
    )
}

impl<W: Write> Joiner<'_, W> {
    /// Warns if the added `column` is there already, or if the header may really be a row of data.
    fn check_first_row(&mut self, plan: &InputPlan, first: &Row<'_>, column: Option<&str>) {
        let mut names =
            first.names().chain(first.cells().filter(|_| plan.first_row == FirstRow::Header));
        if let Some(column) = column.filter(|column| names.any(|name| name == column.as_bytes())) {
            self.warnings.push(Warning::new(
                format!(
                    "has a field called {} already, so its rows now have two",
                    Quoted(column.as_bytes())
                ),
                "give the new one another name with --as, because many readers keep only the last",
            ));
        }
        let image = self.lookup.image;
        let is_present =
            |key: &&[u8]| image.get(LookupKey::new(key, image.key_type()).bytes()).is_some();
        if let Some(key) = plan.assumed_header_key(first, self.options).filter(is_present) {
            self.warnings.push(Warning::new(
                format!(
                    "starts with a row that was taken as the header, but {} is a key of the image",
                    Quoted(key)
                ),
                phrase!(
                    "{} if that row is data, or {} if not",
                    pass(option::NO_HEADER),
                    option::HEADER
                ),
            ));
        }
    }

    fn write_header(
        &mut self,
        header: &Row<'_>,
        style: FieldStyle<'_>,
        column: Option<&str>,
    ) -> Result<()> {
        match self.last_header.replace(header.content().to_vec()) {
            Some(last) if last == header.content() => return Ok(()),
            Some(_) => self.warnings.push(Warning::new(
                "has another header than the input before it, so both were written",
                "give inputs with different columns to separate commands",
            )),
            None => {}
        }
        match column {
            Some(column) => {
                let (insertion, name) = (
                    InsertionPoint::of(header, style.dialect, None),
                    (column.as_bytes(), Type::Str),
                );
                insertion.write(header.written(), Some(name), &style, &mut self.output.ready)?;
            }
            None => self.output.ready.extend_from_slice(header.written()),
        }
        self.output.end_line()
    }

    fn flush(&mut self) -> Result<()> {
        let answered = self.answer_batch();
        self.output.write().and(answered)
    }

    /// Looks up the rows that are waiting, and moves the results to the output's buffer.
    fn answer_batch(&mut self) -> Result<()> {
        let answered = self.answer();
        self.batch.bytes.clear();
        self.batch.rows.clear();
        self.batch.keys.clear();
        answered
    }

    fn answer(&mut self) -> Result<()> {
        let (RowBatch { bytes, rows, keys }, output) = (&self.batch, &mut self.output);
        let RowLookup { image, action, expect_lookups } = self.lookup;
        let Some(input) = self.input.as_ref().filter(|_| !rows.is_empty()) else { return Ok(()) };
        expect_lookups(keys.len());
        self.keys_seen += keys.len() as u64;
        // Finish all lookups before using any, so that their cache misses overlap.
        let mut values = Vec::with_capacity(keys.len());
        image
            .get_many(keys.iter().map(|key| &bytes[key.clone()]))
            .for_each(|value| values.push(value));
        let (value_type, has_string_keys) = (item_type(image), image.key_type().width().is_none());
        let mut next_key = 0;
        for row in rows {
            let (written, own_keys) = (&bytes[row.written.clone()], next_key..next_key + row.keys);
            let (own, mut found) = (&values[own_keys.clone()], Wanted::Absent);
            next_key = own_keys.end;
            // Whether a key was found is hard to predict, so all that depends on it is in one loop.
            for (value, key) in own.iter().zip(&keys[own_keys]) {
                if value.is_some() {
                    found = Wanted::Present;
                } else if has_string_keys {
                    self.misses.examine(&bytes[key.clone()], image);
                }
            }
            let mut add = |value: Option<(&[u8], Type)>| {
                let added = row.insertion.write(written, value, &input.style, &mut output.ready);
                output.rows += 1;
                added
                    .map_err(|error| error.on_line(row.line, &input.name))
                    .and_then(|()| output.end_line())
            };
            match action {
                RowAction::Join { .. } if found == Wanted::Present => {
                    for value in own.iter().flatten() {
                        for item in image.elements(value) {
                            add(Some((&render(item, value_type), value_type)))?;
                        }
                    }
                }
                RowAction::Join { unmatched: Unmatched::Default(text), .. } => {
                    let number = parse_fixed(text, value_type).filter(|_| value_type != Type::Char);
                    let is_plain =
                        number.is_some_and(|number| render(number.as_ref(), value_type) == text);
                    add(Some((text, if is_plain { value_type } else { Type::Str })))?;
                }
                RowAction::Join { unmatched: Unmatched::Null, .. } => add(None)?,
                RowAction::Count(wanted) => output.rows += u64::from(found == wanted),
                RowAction::Keep(wanted) if found == wanted => {
                    output.ready.extend_from_slice(written);
                    output.rows += 1;
                    output.end_line()?;
                }
                RowAction::Keep(_) | RowAction::Join { .. } => {}
            }
        }
        Ok(())
    }
}
