//! Making entries of the rows of a table's chosen columns.

mod nested;

use arrow_array::ArrayRef;
use arrow_buffer::NullBuffer;
use arrow_schema::Field;
use fks_format::{Type, types};
use fks_options::message::{Grouped, Quoted};
use fks_options::{Diagnostic, ItemType, Parts, Result, Side, Warning, phrase};

use self::nested::{element_of, fields_within, split_lists, split_struct};
use super::cells::{Conversion, StoredArray, foreign_extension, has_text, natural_type};
use super::selection::{RowOrder, Selection};
use crate::intake::{EntrySink, Intake, Unit, missing_item, unfit_item};
use crate::origin::{Origin, Spelling};
use crate::stored::is_utf8;

/// Reads the batches of one table.
#[allow(missing_debug_implementations)]
pub struct TableReader<'a, 'o, S: ?Sized> {
    intake: &'a mut Intake<'o, S>,
    selection: Selection,
    /// The name of each column, or field of a struct, of the keys and of the values.
    names: [Vec<String>; 2],
    /// The file that is being read, and the number of rows before it. Data in memory has none.
    file: Option<(String, u64)>,
    /// The number of rows that have been read.
    pub rows: u64,
    /// How many keys and values were left out because they are null.
    pub skipped: u64,
    pub(super) entries: u64,
    parts: Parts,
}

/// The keys or the values of one batch.
struct Items {
    side: Side,
    own: ItemType,
    columns: Vec<StoredArray>,
    /// Which items are null as a whole.
    nulls: Option<NullBuffer>,
}

impl<'a, 'o, S: EntrySink + ?Sized> TableReader<'a, 'o, S> {
    /// Settles the types of the entries from the `selection`, unless an earlier input has. `file` is the
    /// name of the file or the folder, if the table is in one.
    pub fn new(
        intake: &'a mut Intake<'o, S>,
        selection: Selection,
        file: Option<&str>,
    ) -> Result<Self> {
        let [keys, values] = &selection.fields;
        let element = if let [only] = &values[..] { element_of(only) } else { None };
        if element.is_some() {
            intake.expect_lists().map_err(|error| error.at(in_column(values[0].name())))?;
        }
        let fields = [
            fields_within(keys),
            element.map_or_else(|| fields_within(values), |element| fields_within(&[element])),
        ];
        let names = fields
            .each_ref()
            .map(|fields| Vec::from_iter(fields.iter().map(|one| one.name().clone())));
        let name = file.unwrap_or("the table");
        intake.expect_values(!values.is_empty(), name)?;
        intake.settle(name, [&names[0], &names[1]], &|side, index| {
            own_type(&fields[side as usize][index], side, file.is_some())
        })?;
        let file = file.map(|name| (name.to_owned(), 0));
        Ok(Self {
            intake,
            selection,
            names,
            file,
            rows: 0,
            skipped: 0,
            entries: 0,
            parts: Parts::default(),
        })
    }

    /// Says that the next rows are those of the file with this `name`.
    pub(super) fn start_file(&mut self, name: &str) {
        self.file = Some((name.to_owned(), self.rows));
        self.intake.sink.start_input(name, Unit::Row);
    }

    /// Reads a batch of `rows` rows, of which `needed` are the columns that the selection needs.
    /// `nulls` marks any rows that are null as a whole.
    pub fn read(
        &mut self,
        needed: &[ArrayRef],
        rows: usize,
        nulls: Option<&NullBuffer>,
    ) -> Result<()> {
        let [keys, mut values] = [Side::Key, Side::Value]
            .map(|side| self.selection.columns(side, needed, self.rows, rows));
        let mut lists = None;
        if let Some((ranges, items)) =
            values.first().filter(|_| values.len() == 1).and_then(split_lists)
        {
            self.intake.expect_lists().map_err(|error| self.placed(error, None))?;
            (lists, values) = (Some(ranges), vec![items]);
        }
        let (keys, values) =
            (self.items(Side::Key, keys, nulls)?, self.items(Side::Value, values, None)?);
        let (mut joined_key, mut joined_value) = (Vec::new(), Vec::new());
        for row in 0..rows {
            self.rows += 1;
            let Some(key) = self.item(&keys, row, &mut joined_key)? else { continue };
            let (items, mut is_first) =
                (lists.as_ref().map_or(row..row + 1, |lists| lists[row].clone()), true);
            if items.is_empty() {
                self.missing::<()>(Side::Value, 0)?;
            }
            for item in items {
                let Some(value) = self.item(&values, item, &mut joined_value)? else { continue };
                self.intake.records += u32::from(std::mem::take(&mut is_first));
                self.entries += 1;
                let line = self.file.as_ref().map_or(0, |(_, earlier)| self.rows - earlier);
                self.intake
                    .push(key, value, Origin::new(line, Spelling::AsWritten))
                    .map_err(|error| self.placed(error, None))?;
            }
        }
        Ok(())
    }

    /// Ends the table, whose rows were in this `order`.
    pub fn finish(&self, order: RowOrder) -> Result<Option<Warning>> {
        self.selection.check_ranges(self.rows, order)
    }

    fn items(
        &self,
        side: Side,
        columns: Vec<ArrayRef>,
        nulls: Option<&NullBuffer>,
    ) -> Result<Items> {
        let (own, (columns, own_nulls)) =
            (self.intake.types[side as usize].clone(), split_struct(columns));
        let conversion =
            if self.file.is_some() { Conversion::ThroughText } else { Conversion::Exact };
        if columns.len() != self.names[side as usize].len() {
            let message = format!("a batch has other fields in its {side}s than the first");
            return Err(
                self.placed(Diagnostic::input(message, "give every batch the same columns"), None)
            );
        }
        let columns = columns
            .iter()
            .zip(own.types())
            .map(|(one, stored)| StoredArray::new(one, stored, conversion))
            .collect();
        Ok(Items { side, own, columns, nulls: NullBuffer::union(nulls, own_nulls.as_ref()) })
    }

    /// The key or the value in a `row`, or `None` if it is missing and that is allowed.
    #[inline(always)]
    fn item<'i>(
        &mut self,
        items: &'i Items,
        row: usize,
        joined: &'i mut Vec<u8>,
    ) -> Result<Option<&'i [u8]>> {
        let Items { side, ref own, ref columns, ref nulls } = *items;
        if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return self.missing(side, 0);
        }
        if let [] | [_] = columns[..] {
            let Some(only) = columns.first() else { return Ok(Some(&[])) };
            return self
                .cell(only, row, own.stored(), (side, 0))?
                .map_or_else(|| self.missing(side, 0), |item| Ok(Some(item)));
        }
        self.parts.clear();
        for (index, (column, stored)) in columns.iter().zip(own.types()).enumerate() {
            match self.cell(column, row, stored, (side, index))? {
                None if side == Side::Key => return self.missing(side, index),
                field => self.parts.push(field),
            }
        }
        joined.clear();
        own.join(&self.parts, joined);
        Ok(Some(joined))
    }

    #[inline(always)]
    fn cell<'c>(
        &self,
        column: &'c StoredArray,
        row: usize,
        stored: Type,
        place: (Side, usize),
    ) -> Result<Option<&'c [u8]>> {
        match column.get(row) {
            // A library can export text that is not valid UTF-8.
            Some(item) if stored != Type::Str || is_utf8(item) => Ok(Some(item)),
            None if column.is_null(row) => Ok(None),
            _ => Err(self.placed(unfit_item(place.0, &column.show(row), stored), Some(place))),
        }
    }

    /// Skips or rejects an entry that has a null in the column with this `index` of one `side`.
    #[cold]
    fn missing<T>(&mut self, side: Side, index: usize) -> Result<Option<T>> {
        if self.intake.options.skips_missing() {
            self.skipped += 1;
            return Ok(None);
        }
        Err(self.placed(missing_item(side), Some((side, index))))
    }

    /// Adds the current row to `error`, and the `column` if it could be unclear.
    #[cold]
    fn placed(&self, error: Diagnostic, column: Option<(Side, usize)>) -> Diagnostic {
        let row = match &self.file {
            Some((name, earlier)) => format!("in row {} of {name}", Grouped(self.rows - earlier)),
            None => format!("at entry {}", self.rows),
        };
        let names = column.map(|(side, index)| (&self.names[side as usize], index));
        match names.filter(|(names, _)| self.file.is_some() || names.len() > 1) {
            Some((names, index)) => error.at(format_args!("{row}, {}", in_column(&names[index]))),
            None => error.at(row),
        }
    }
}

/// The type that the items of `field` are stored as, if the options do not say.
fn own_type(field: &Field, side: Side, is_in_file: bool) -> Result<Type> {
    let (given, extension) = (field.data_type(), foreign_extension(field));
    let natural = natural_type(given)
        .filter(|&stored| extension.is_none() && (side == Side::Value || types::is_key(stored)));
    natural.ok_or_else(|| {
        let help = if is_in_file && has_text(given) && extension.is_none() {
            let number =
                if given.is_numeric() { "; for a number, give it a type such as i64" } else { "" };
            phrase!(
                "to store its text, give this column the type str with {}{number}",
                side.type_option()
            )
        } else {
            phrase!(
                "cast it to text, bytes or integers, or for a number give a {}",
                side.type_option()
            )
        };
        let given = extension.map_or(given.to_string(), String::from);
        Diagnostic::input(format!("a {side} cannot be of type {given}"), help)
            .at(in_column(field.name()))
    })
}

fn in_column(name: &str) -> String {
    format!("in the column {}", Quoted(name.as_bytes()))
}
