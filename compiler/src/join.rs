//! Looking the rows of a table up in an image, for `filter` and `join`. The rows are either
//! selected or given an extra column.

mod field;

use std::io::Write;
use std::ops::Range;

use fks_format::Type;
use fks_input::stored::{LookupKey, is_number, parse_fixed, render};
use fks_input::stream::Encoding;
use fks_input::{Consumer, Dialect, Input, InputLog, InputPlan, Notes, Row, TextEntry};
use fks_options::{Diagnostic, FirstRow, Format, Options, Purpose, Result, Warning};

use self::field::InsertionPoint;
use crate::image_types::item_type;

/// Rows are looked up together once this many bytes of them are waiting.
const BATCH_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum RowAction<'a> {
    /// Passes on the rows whose key is as wanted.
    Keep(Wanted),
    /// Counts the rows whose key is as wanted, and prints none.
    Count(Wanted),
    /// Adds the value to each row whose key is present, or else the default if there is one.
    Join { default: Option<&'a [u8]> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Present,
    Absent,
}

/// An image, and what to do with the rows that are looked up in it.
pub struct RowLookup<'a> {
    pub image: &'a fks::Image<&'a [u8]>,
    pub action: RowAction<'a>,
    /// Called before each batch with the number of lookups in it.
    pub expect_lookups: &'a dyn Fn(usize),
}

impl RowLookup<'_> {
    /// Writes the result for `inputs` to `out`, and gives the number of its rows. The rows before
    /// an error are written too.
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
        let output = RowWriter { out, ready: Vec::new(), encoding: None, rows: 0 };
        let mut joiner = Joiner {
            join: self,
            batch: RowBatch::default(),
            source: None,
            header: None,
            warnings: Vec::new(),
            output,
        };
        let fed = fks_input::feed(inputs, &options, &mut joiner, notes);
        joiner.flush().and(fed)?;
        notes.warnings.extend(joiner.warnings);
        Ok(joiner.output.rows)
    }
}

struct Joiner<'a, W> {
    join: RowLookup<'a>,
    batch: RowBatch,
    /// The name and the dialect of the input being read, and the width of its header if it has one.
    source: Option<(String, Dialect, Option<usize>)>,
    /// The header that was written last. A later input's is written only if it differs.
    header: Option<Vec<u8>>,
    warnings: Vec<Warning>,
    output: RowWriter<W>,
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
    keys: usize,
    insertion: InsertionPoint,
    line: u64,
}

impl<W: Write> Consumer for Joiner<'_, W> {
    fn start(&mut self, plan: &InputPlan, first: Option<&Row<'_>>, log: &InputLog) -> Result<()> {
        self.flush()?;
        self.output.encoding.get_or_insert_with(|| log.encoding.clone());
        let header = first.filter(|_| plan.first_row == FirstRow::Header);
        self.source = Some((log.name.clone(), plan.dialect, header.map(Row::width)));
        let mut names =
            first.into_iter().flat_map(Row::names).chain(header.into_iter().flat_map(Row::cells));
        if matches!(self.join.action, RowAction::Join { .. }) && names.any(|name| name == b"value")
        {
            self.warnings.push(Warning::new(
                format!(
                    "{} has a field called \"value\" already, so its rows now have two",
                    log.name
                ),
                "rename that field first, because many readers keep only the last",
            ));
        }
        let Some(row) = header.filter(|_| !matches!(self.join.action, RowAction::Count(_))) else {
            return Ok(());
        };
        if self.header.as_ref().is_some_and(|last| last == row.content()) {
            return Ok(());
        }
        let warning = self.header.replace(row.content().to_vec()).map(|_| {
            Warning::new(
                format!(
                    "{} has another header than the input before it, so both were written",
                    log.name
                ),
                "give inputs with different columns to separate commands",
            )
        });
        self.warnings.extend(warning);
        match self.join.action {
            RowAction::Join { .. } => {
                let insertion = InsertionPoint::of(row, plan.dialect, None);
                insertion.write(
                    row.written(),
                    (b"value", Type::Str),
                    plan.dialect,
                    &mut self.output.ready,
                )?;
            }
            _ => self.output.ready.extend_from_slice(row.written()),
        }
        self.output.end_line()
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
        match (rows.last_mut(), &self.source) {
            (_, &Some((_, dialect, width))) if entry.siblings == 0 => {
                let (written, insertion) =
                    (keep(row.written()), InsertionPoint::of(row, dialect, width));
                rows.push(PendingRow { written, keys: 1, insertion, line: row.line() });
            }
            (last, _) => last.into_iter().for_each(|last| last.keys += 1),
        }
        keys.push(keep(LookupKey::new(entry.key, self.join.image.key_type()).bytes()));
        Ok(())
    }
}

impl<W: Write> Joiner<'_, W> {
    fn flush(&mut self) -> Result<()> {
        let answered = self.answer();
        self.batch.bytes.clear();
        self.batch.rows.clear();
        self.batch.keys.clear();
        self.output.write().and(answered)
    }

    fn answer(&mut self) -> Result<()> {
        let (RowBatch { bytes, rows, keys }, output) = (&self.batch, &mut self.output);
        let (RowLookup { image, action, expect_lookups }, Some((name, dialect, _))) =
            (&self.join, &self.source)
        else {
            return Ok(());
        };
        expect_lookups(keys.len());
        // Finish all lookups before using any, so that their cache misses overlap.
        let mut values = Vec::with_capacity(keys.len());
        image
            .get_many(keys.iter().map(|key| &bytes[key.clone()]))
            .for_each(|value| values.push(value));
        let (value_type, mut values) = (item_type(image), &values[..]);
        for row in rows {
            let (written, own);
            (written, (own, values)) = (&bytes[row.written.clone()], values.split_at(row.keys));
            let found =
                if own.iter().any(Option::is_some) { Wanted::Present } else { Wanted::Absent };
            let mut add = |value: (&[u8], Type)| {
                let added = row.insertion.write(written, value, *dialect, &mut output.ready);
                output.rows += 1;
                added
                    .map_err(|error| error.on_line(row.line, name))
                    .and_then(|()| output.end_line())
            };
            match *action {
                RowAction::Join { default: Some(text) } if found == Wanted::Absent => {
                    let number = parse_fixed(text, value_type).filter(|_| is_number(value_type));
                    let is_plain = number.is_some_and(|number| render(&number, value_type) == text);
                    add((text, if is_plain { value_type } else { Type::Str }))?;
                }
                RowAction::Join { .. } => {
                    own.iter()
                        .flatten()
                        .flat_map(|value| image.elements(value))
                        .try_for_each(|value| add((&render(value, value_type), value_type)))?;
                }
                RowAction::Count(wanted) => output.rows += u64::from(found == wanted),
                RowAction::Keep(wanted) if found == wanted => {
                    output.ready.extend_from_slice(written);
                    output.rows += 1;
                    output.end_line()?;
                }
                RowAction::Keep(_) => {}
            }
        }
        Ok(())
    }
}

struct RowWriter<W> {
    out: W,
    ready: Vec<u8>,
    /// The encoding of the first input. Its byte-order mark is written once.
    encoding: Option<Encoding>,
    rows: u64,
}

impl<W: Write> RowWriter<W> {
    /// Ends the last line, if its input did not.
    #[inline]
    fn end_line(&mut self) -> Result<()> {
        if !matches!(self.ready.last(), Some(b'\n' | b'\r')) {
            self.ready.push(b'\n');
        }
        // Values can be far longer than their rows, so the output needs a limit of its own.
        if self.ready.len() < 4 * BATCH_BYTES { Ok(()) } else { self.write() }
    }

    fn write(&mut self) -> Result<()> {
        let Some(encoding) = self.encoding.as_mut().filter(|_| !self.ready.is_empty()) else {
            return Ok(());
        };
        if std::mem::take(&mut encoding.has_mark) {
            self.ready.splice(0..0, "\u{FEFF}".bytes());
        }
        let written = match encoding.encode(&self.ready) {
            Some(bytes) => (self.out.write_all(&bytes).and_then(|()| self.out.flush()))
                .map_err(|error| Diagnostic::io("write the rows", error)),
            None => Err(Diagnostic::input(
                "a value cannot be written in the encoding of the rows",
                "convert the rows to UTF-8 first, as iconv does, and leave out --encoding",
            )),
        };
        self.ready.clear();
        written
    }
}
