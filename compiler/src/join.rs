//! Using an image on the rows of a table: keeping some of them, or adding the value to each.

mod cell;

use std::io::Write;
use std::ops::Range;

use fks_format::Type;

use self::cell::Seam;
use crate::input::stream::Encoding;
use crate::input::{self, Consumer, Dialect, Entry, Input, Log, Plan, Row};
use crate::options::{FirstRow, Purpose, Reading};
use crate::summary::Notes;
use crate::text::{is_number, item_type, parse_fixed, render};
use crate::{Error, Format, Result};

/// Rows are looked up, and output is written, once there is this much.
const BATCH_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum Action<'a> {
    /// Passes on the rows whose key is as wanted.
    Keep(Wanted),
    /// Only counts those.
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
pub struct Join<'a> {
    pub image: &'a fks::Image<&'a [u8]>,
    pub action: Action<'a>,
    /// Told of how many lookups are next.
    pub expect_lookups: &'a dyn Fn(usize),
}

impl Join<'_> {
    /// Writes the result for `inputs` to `out`, and gives the number of its rows. The rows before
    /// an error are written too.
    pub fn run(
        self,
        inputs: Vec<Input<'_>>,
        reading: Reading,
        out: impl Write,
        notes: &mut Notes,
    ) -> Result<u64> {
        let (key_type, value_type) = (Some(self.image.key_type()), Some(Type::Unit));
        let reading = Reading { purpose: Purpose::Lookups, key_type, value_type, ..reading };
        reading.check()?;
        let is_whole =
            |input: &&Input<'_>| matches!(input.format(&reading), Format::Json | Format::Cdb);
        if let Some(input) = inputs.iter().find(is_whole) {
            let message =
                format!("{} is {}, whose rows are not lines", input.name(), input.format(&reading));
            let help = "give a table or JSON Lines, which jq -c '.[]' makes of an array, with --format jsonl";
            return Err(Error::options(message, help));
        }
        let output = Output { out, ready: Vec::new(), encoding: None, rows: 0 };
        let mut joiner = Joiner {
            join: self,
            batch: Batch::default(),
            source: None,
            header: None,
            warnings: Vec::new(),
            output,
        };
        let fed = input::feed(inputs, &reading, &mut joiner, notes);
        joiner.flush().and(fed)?;
        notes.warnings.extend(joiner.warnings);
        Ok(joiner.output.rows)
    }
}

struct Joiner<'a, W> {
    join: Join<'a>,
    batch: Batch,
    /// The name and the dialect of the input being read, and the width of its header if it has one.
    source: Option<(String, Dialect, Option<usize>)>,
    /// The header that was written last. A later input's is written only if it differs.
    header: Option<Vec<u8>>,
    warnings: Vec<String>,
    output: Output<W>,
}

/// Rows that wait to be looked up together.
#[derive(Default)]
struct Batch {
    /// Each row as it is written, and then its keys as they are stored.
    bytes: Vec<u8>,
    rows: Vec<Waiting>,
    keys: Vec<Range<usize>>,
}

struct Waiting {
    written: Range<usize>,
    keys: usize,
    seam: Seam,
    line: u64,
}

impl<W: Write> Consumer for Joiner<'_, W> {
    fn start(&mut self, plan: &Plan, first: Option<&Row<'_>>, log: &Log) -> Result<()> {
        self.flush()?;
        self.output.encoding.get_or_insert_with(|| log.encoding.clone());
        let header = first.filter(|_| plan.first_row == FirstRow::Header);
        self.source = Some((log.name.clone(), plan.dialect, header.map(Row::len)));
        let mut names =
            first.into_iter().flat_map(Row::names).chain(header.into_iter().flat_map(Row::cells));
        if matches!(self.join.action, Action::Join { .. }) && names.any(|name| name == b"value") {
            self.warnings.push(format!(
                "{} has a field called \"value\" already, so its rows now have two\n  \
                 help: rename that field first, for many readers keep only the last",
                log.name
            ));
        }
        let Some(row) = header.filter(|_| !matches!(self.join.action, Action::Count(_))) else {
            return Ok(());
        };
        if self.header.as_ref().is_some_and(|last| last == row.content()) {
            return Ok(());
        }
        let warning = self.header.replace(row.content().to_vec()).map(|_| {
            format!(
                "{} has another header than the input before it, so both were written\n  \
                     help: give inputs with different columns to separate commands",
                log.name
            )
        });
        self.warnings.extend(warning);
        match self.join.action {
            Action::Join { .. } => {
                let seam = Seam::of(row, plan.dialect, None);
                seam.write(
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
    fn take(&mut self, row: &Row<'_>, entry: Entry<'_>) -> Result<()> {
        if entry.siblings == 0 && self.batch.bytes.len() >= BATCH_BYTES {
            self.flush()?;
        }
        let Batch { bytes, rows, keys } = &mut self.batch;
        let mut keep = |text: &[u8]| {
            bytes.extend_from_slice(text);
            bytes.len() - text.len()..bytes.len()
        };
        match (rows.last_mut(), &self.source) {
            (_, &Some((_, dialect, width))) if entry.siblings == 0 => {
                let (written, seam) = (keep(row.written()), Seam::of(row, dialect, width));
                rows.push(Waiting { written, keys: 1, seam, line: row.line() });
            }
            (last, _) => last.into_iter().for_each(|last| last.keys += 1),
        }
        let key_type = self.join.image.key_type();
        keys.push(match key_type.width() {
            // Text that is no number becomes the empty key, which no image of numbers has.
            Some(width) => {
                parse_fixed(entry.key, key_type).map_or(0..0, |number| keep(&number[..width]))
            }
            None => keep(entry.key),
        });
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
        let (Batch { bytes, rows, keys }, output) = (&self.batch, &mut self.output);
        let (Join { image, action, expect_lookups }, Some((name, dialect, _))) =
            (&self.join, &self.source)
        else {
            return Ok(());
        };
        expect_lookups(keys.len());
        // All are found before any is used, so that the waits for memory overlap.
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
                let added = row.seam.write(written, value, *dialect, &mut output.ready);
                output.rows += 1;
                added
                    .map_err(|error| error.on_line(row.line, name))
                    .and_then(|()| output.end_line())
            };
            match *action {
                Action::Join { default: Some(text) } if found == Wanted::Absent => {
                    let number = parse_fixed(text, value_type).filter(|_| is_number(value_type));
                    let is_plain = number.is_some_and(|number| render(&number, value_type) == text);
                    add((text, if is_plain { value_type } else { Type::Str }))?;
                }
                Action::Join { .. } => {
                    own.iter()
                        .flatten()
                        .flat_map(|value| image.elements(value))
                        .try_for_each(|value| add((&render(value, value_type), value_type)))?;
                }
                Action::Count(wanted) => output.rows += u64::from(found == wanted),
                Action::Keep(wanted) if found == wanted => {
                    output.ready.extend_from_slice(written);
                    output.rows += 1;
                    output.end_line()?;
                }
                Action::Keep(_) => {}
            }
        }
        Ok(())
    }
}

struct Output<W> {
    out: W,
    ready: Vec<u8>,
    /// That of the first input. Its mark is written once.
    encoding: Option<Encoding>,
    rows: u64,
}

impl<W: Write> Output<W> {
    /// Ends the last line, if its input did not.
    #[inline]
    fn end_line(&mut self) -> Result<()> {
        if !matches!(self.ready.last(), Some(b'\n' | b'\r')) {
            self.ready.push(b'\n');
        }
        // Values can be far longer than their rows.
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
                .map_err(|error| Error::io("write the rows", error)),
            None => Err(Error::input(
                "a value cannot be written in the encoding of the rows",
                "convert the rows to UTF-8 first, as iconv does, and leave out --encoding",
            )),
        };
        self.ready.clear();
        written
    }
}
