//! Collecting rows into batches, looking their keys up, and writing the results.

use std::io::Write;

use fks::Image;
use fks_format::Type;
use fks_input::query::LookupKey;
use fks_input::render::{render, render_fields};
use fks_input::stored::parse_fixed;
use fks_input::{Consumer, Input, InputLog, InputPlan, Notes, Row, TextEntry};
use fks_options::message::{Count, Quoted};
use fks_options::{
    Diagnostic, EntryTypes, FirstRow, Format, Options, Parts, Purpose, Result, Warning, option,
    pass, phrase,
};

use super::action::{RowAction, Unmatched, Wanted};
use super::batch::RowBatch;
use super::field::{FieldStyle, InsertionPoint};
use super::misses::MissCheck;
use super::writer::RowWriter;

/// An image, and what to do with the rows that are looked up in it.
pub struct RowLookup<'a> {
    pub image: &'a Image<&'a [u8]>,
    pub types: &'a EntryTypes,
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
        let key_type = Vec::from_iter(self.types.key.types());
        let options = Options { purpose: Purpose::Lookup, key_type, set: true, ..options };
        options.check()?;
        for input in &inputs {
            let help = match input.format(&options) {
                Format::Json | Format::Cdb => {
                    "give a table or JSON Lines, which jq -c '.[]' makes of an array, with --format jsonl"
                }
                Format::Parquet | Format::Arrow => {
                    "save the rows as CSV, or look them up with the Python package"
                }
                _ => continue,
            };
            let message =
                format!("{} is {}, whose rows are not lines", input.name(), input.format(&options));
            return Err(Diagnostic::options(message, help));
        }
        let mut joiner = Joiner {
            misses: MissCheck::new(self.image, &self.types.key),
            lookup: self,
            options: &options,
            batch: RowBatch::default(),
            input: None,
            last_header: None,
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
    misses: MissCheck<'a>,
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

impl<W: Write> Consumer for Joiner<'_, W> {
    fn start(&mut self, plan: &InputPlan, first: Option<&Row<'_>>, log: &InputLog) -> Result<()> {
        self.answer_batch()?;
        self.output.encoding.get_or_insert_with(|| log.encoding.clone());
        let (action, header) =
            (self.lookup.action, first.filter(|_| plan.first_row == FirstRow::Header));
        self.check_key_columns(plan, log)?;
        let has_nulls = self.lookup.image.value_fields().any(|field| field.has_nulls);
        let (names, writes_nulls) = match action {
            RowAction::Join { columns, unmatched } => {
                (columns, has_nulls || unmatched == Unmatched::Null)
            }
            _ => (&[][..], false),
        };
        let style =
            FieldStyle { dialect: plan.dialect, options: self.options, names, writes_nulls };
        let can_be_ragged = !names.is_empty()
            && header.is_none()
            && matches!(log.format, Format::Csv | Format::Tsv);
        self.input = Some(CurrentInput {
            name: log.name.clone(),
            style,
            header_width: header.map(Row::width),
            even_width: first.filter(|_| can_be_ragged).map(Row::width),
        });
        if let Some(first) = first {
            self.check_first_row(plan, first, names);
        }
        match header {
            Some(header) if !matches!(action, RowAction::Count(_)) => {
                self.write_header(header, style)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()> {
        if entry.siblings == 0 && self.batch.is_full() {
            self.flush()?;
        }
        if let Some(input) = self.input.as_mut().filter(|_| entry.siblings == 0) {
            self.batch
                .push_row(row, InsertionPoint::of(row, input.style.dialect, input.header_width));
            if let Some(first) = input.even_width.take_if(|&mut first| first != row.width()) {
                self.warnings.push(ragged_warning(row, first));
            }
        }
        match entry.fields {
            _ if !entry.has_key => {}
            Some([texts, _]) => {
                if !self.batch.push_fields(texts, &self.lookup.types.key) {
                    self.misses.examine_fields(texts);
                }
            }
            None => {
                let key = LookupKey::new(entry.key, &self.lookup.types.key);
                if let LookupKey::Invalid = key {
                    self.misses.examine(entry.key);
                }
                self.batch.push_key(key.bytes());
            }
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
        let afresh = MissCheck::new(self.lookup.image, &self.lookup.types.key);
        let misses = std::mem::replace(&mut self.misses, afresh).warnings(keys);
        self.warnings.drain(..).chain(misses).for_each(|warning| log.warn(warning));
        Ok(())
    }
}

/// The texts and the types of the fields that a row with no match gets, if it is printed.
fn unmatched_fields(action: RowAction<'_>, types: &[Type]) -> Option<(Parts, Vec<Type>)> {
    let text = match action {
        RowAction::Join { unmatched: Unmatched::Default(text), .. } => Some(text),
        RowAction::Join { unmatched: Unmatched::Null, .. } => None,
        _ => return None,
    };
    let written_as = |&stored| text.map_or(stored, |text| type_of_default(text, stored));
    Some((types.iter().map(|_| text).collect(), types.iter().map(written_as).collect()))
}

/// The type that a default `text` is written as, in a column of the type `stored`. In JSON it is a
/// number only if it is spelled as the column's own numbers are.
fn type_of_default(text: &[u8], stored: Type) -> Type {
    let number = parse_fixed(text, stored).filter(|_| stored != Type::Char);
    if number.is_some_and(|number| render(number.as_ref(), stored, &mut Vec::new()) == text) {
        stored
    } else {
        Type::Str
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
    /// Checks that the input has a column for each field of the image's keys. A list of keys has the
    /// whole row on each line.
    fn check_key_columns(&self, plan: &InputPlan, log: &InputLog) -> Result<()> {
        let (own, columns) = (&self.lookup.types.key, plan.names[0].len());
        if columns == 0 || columns == own.types().count() || log.format == Format::Lines {
            return Ok(());
        }
        let (columns, fields) =
            (Count(columns as u64, "column"), Count(own.types().count() as u64, "field"));
        Err(Diagnostic::options(
            phrase!(
                "{} chooses {columns}, but a key of the image has {fields}: {own}",
                option::KEY
            ),
            "choose one column for each field, in that order, with commas between them",
        ))
    }

    /// Warns if one of the added `columns` is there already, or if the header may really be a row of data.
    fn check_first_row(&mut self, plan: &InputPlan, first: &Row<'_>, columns: &[&str]) {
        let names =
            || first.names().chain(first.cells().filter(|_| plan.first_row == FirstRow::Header));
        if let Some(column) =
            columns.iter().find(|column| names().any(|name| name == column.as_bytes()))
        {
            self.warnings.push(Warning::new(
                format!(
                    "has a field called {} already, so its rows now have two",
                    Quoted(column.as_bytes())
                ),
                "give the new one another name with --as, because many readers keep only the last",
            ));
        }
        let RowLookup { image, types, .. } = self.lookup;
        let is_present =
            |key: &Vec<u8>| image.get(LookupKey::new(key, &types.key).bytes()).is_some();
        if let Some(key) = plan.assumed_header_key(first, self.options).filter(is_present) {
            self.warnings.push(Warning::new(
                format!(
                    "starts with a row that was taken as the header, but {} is a key of the image",
                    Quoted(&key)
                ),
                phrase!(
                    "{} if that row is data, or {} if not",
                    pass(option::NO_HEADER),
                    option::HEADER
                ),
            ));
        }
    }

    fn write_header(&mut self, header: &Row<'_>, style: FieldStyle<'_>) -> Result<()> {
        match self.last_header.replace(header.content().to_vec()) {
            Some(last) if last == header.content() => return Ok(()),
            Some(_) => self.warnings.push(Warning::new(
                "has another header than the input before it, so both were written",
                "give inputs with different columns to separate commands",
            )),
            None => {}
        }
        if style.names.is_empty() {
            self.output.ready.extend_from_slice(header.written());
        } else {
            let names = Parts::from_iter(style.names.iter().map(|name| Some(name.as_bytes())));
            let names = (&names, &vec![Type::Str; style.names.len()][..]);
            let insertion = InsertionPoint::of(header, style.dialect, None);
            insertion.write(header.written(), names, &style, &mut self.output.ready)?;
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
        self.batch.clear();
        answered
    }

    fn answer(&mut self) -> Result<()> {
        let (batch, output) = (&self.batch, &mut self.output);
        let RowLookup { image, types, action, expect_lookups } = self.lookup;
        let Some(input) = self.input.as_ref().filter(|_| !batch.is_empty()) else { return Ok(()) };
        expect_lookups(batch.keys().len());
        self.keys_seen += batch.keys().len() as u64;
        // Finish all lookups before using any, so that their cache misses overlap.
        let mut values = Vec::with_capacity(batch.keys().len());
        image.get_many(batch.keys()).for_each(|value| values.push(value));
        let (has_string_keys, mut next_key) = (image.key_type().width().is_none(), 0);
        let (value_types, mut texts, mut room) =
            (Vec::from_iter(types.value.types()), Parts::default(), Vec::new());
        let unmatched = unmatched_fields(action, &value_types);
        for (row, written) in batch.rows() {
            let own_keys = next_key..next_key + row.keys;
            let (own, mut found) = (&values[own_keys.clone()], Wanted::Absent);
            next_key = own_keys.end;
            // Whether a key was found is hard to predict, so all that depends on it is in one loop.
            for (value, key) in own.iter().zip(own_keys) {
                if value.is_some() {
                    found = Wanted::Present;
                } else if has_string_keys {
                    self.misses.examine_stored(batch.key(key));
                }
            }
            let add_fields = |fields: (&Parts, &[Type]), output: &mut RowWriter<W>| {
                output.rows += 1;
                let added = row.insertion.write(written, fields, &input.style, &mut output.ready);
                added.map_err(|error| error.on_line(row.line, &input.name))?;
                output.end_line()
            };
            match action {
                RowAction::Join { .. } if found == Wanted::Present => {
                    for item in own.iter().flatten().flat_map(|value| image.elements(value)) {
                        texts.clear();
                        render_fields(item, &types.value, &mut texts, &mut room);
                        add_fields((&texts, &value_types), output)?;
                    }
                }
                RowAction::Join { .. } => unmatched
                    .iter()
                    .try_for_each(|(texts, types)| add_fields((texts, types), output))?,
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
