//! Selecting the entries of each row.

use fks_options::{FirstRow, Format, Options, Parts, Result, Side};

use super::entry::TextEntry;
use super::plan::{InputPlan, member_columns};
use super::source::FieldSource;
use super::unusable::Expectations;
use crate::blanks::trim;
use crate::columns::Coverage;
use crate::log::InputLog;
use crate::origin::Spelling;
use crate::row::{Field, Form, Row};

/// Selects the entries of each row of one input.
pub struct Selector<'a> {
    options: &'a Options,
    expected: Expectations<'a>,
    /// The source of each field of the key. There is at least one.
    keys: Vec<FieldSource>,
    values: Vec<FieldSource>,
    /// The text of those fields in the current row, if either side has several.
    fields: Option<[Parts; 2]>,
}

const NO_VALUE: Field<'static> = Field { text: &[], form: Form::Counted };

type Take<'a> = dyn FnMut(TextEntry<'_>) -> Result<()> + 'a;

impl<'a> Selector<'a> {
    #[cold]
    pub fn new(plan: &InputPlan, first: &Row<'_>, options: &'a Options) -> Self {
        let (format, first_row) = (plan.dialect.format, plan.first_row);
        let lacks_a_name =
            first_row == FirstRow::Header && plan.dialect.usual_width == first.width() + 1;
        let short_header = lacks_a_name.then_some(first.line());
        let mut expected = Expectations {
            options,
            format,
            first_row,
            shape: None,
            widest: usize::MAX,
            short_header,
            rows: 0,
        };
        let [keys, values]: [Vec<_>; 2] = [Side::Key, Side::Value].map(|side| match &plan.choice {
            Some(choice) => {
                choice.of(side).iter().map(|&column| FieldSource::of(column, first)).collect()
            }
            None => match (side, member_columns(first, options, side)) {
                (Side::Value, _) if !options.reads_values() => Vec::new(),
                (_, columns) if !columns.is_empty() => {
                    columns.iter().map(|one| FieldSource::of_member(one, options)).collect()
                }
                (Side::Value, _) if options.key.is_none() => vec![FieldSource::At(0)],
                _ => vec![FieldSource::Label],
            },
        });
        if let Some(choice) = &plan.choice {
            let is_open = choice.places().any(|at| at.coverage == Coverage::Onward);
            let would_drop_values = values.is_empty() && options.reads_values();
            let is_fixed =
                would_drop_values || first_row == FirstRow::Header && format != Format::Spaces;
            expected.shape = Some(first.shape());
            expected.widest = if is_fixed && !is_open { first.width() } else { usize::MAX };
        }
        let fields = (keys.len() > 1 || values.len() > 1).then(Default::default);
        Self { options, expected, keys, values, fields }
    }

    /// Gives `take` each entry of `row`.
    #[inline(always)]
    pub fn select(
        &mut self,
        row: &Row<'_>,
        log: &mut InputLog,
        mut take: impl FnMut(TextEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        let expected = &mut self.expected;
        expected.rows += 1;
        if row.width() > expected.widest || expected.shape.is_some_and(|shape| shape != row.shape())
        {
            expected.check_irregular_row(row)?;
        }
        let (found, is_range) =
            (self.keys[0].find(row)?, matches!(self.keys[0], FieldSource::From(_)));
        let Some(key) = found.filter(|&key| is_key(key, self.options) || is_range) else {
            return self.expected.handle_missing(
                (Side::Key, &self.keys[0]),
                found,
                row,
                log,
                &mut take,
            );
        };
        let found = match &mut self.values[..] {
            [only] => only.find(row)?,
            _ => Some(NO_VALUE),
        };
        let Some(value) = found.filter(|&value| self.is_value(value)) else {
            return self.expected.handle_missing(
                (Side::Value, &self.values[0]),
                found,
                row,
                log,
                &mut take,
            );
        };
        if self.fields.is_some() && !self.read_fields(row, log, &mut take)? {
            return Ok(());
        }
        let (value, fields) = (self.read(value, log).0, self.fields.as_ref());
        if key.form == Form::Array || is_range {
            return self.select_several(row, key, value, log, &mut take);
        }
        let (key, spelling) = self.read(key, log);
        log.entries += 1;
        take(TextEntry { key, value, spelling, siblings: 0, has_key: true, fields })
    }

    /// Copies the fields of each side that has several. Returns false if the row lacks one, and has
    /// been dealt with.
    #[inline(never)]
    fn read_fields(
        &mut self,
        row: &Row<'_>,
        log: &mut InputLog,
        take: &mut Take<'_>,
    ) -> Result<bool> {
        let Self { options, ref expected, ref mut keys, ref mut values, ref mut fields } = *self;
        let sides =
            [(Side::Key, keys), (Side::Value, values)].into_iter().zip(fields.iter_mut().flatten());
        for ((side, sources), parts) in sides.filter(|((_, sources), _)| sources.len() > 1) {
            parts.clear();
            for (index, source) in sources.iter_mut().enumerate() {
                let found = source.find(row)?;
                match (side, found) {
                    (Side::Value, Some(Field { form: Form::Absent | Form::Null, .. })) => {
                        parts.push(None)
                    }
                    (Side::Key, Some(key @ Field { form: Form::Array, .. })) => {
                        let nested = Some(Field { form: Form::Object, ..key });
                        return expected
                            .handle_missing((side, source), nested, row, log, take)
                            .map(|()| false);
                    }
                    (_, Some(field)) if side == Side::Value || is_key(field, options) => {
                        let (text, change) = text_of(field, options);
                        // The first field of the key is counted where it is read as the key itself.
                        if side == Side::Value || index > 0 {
                            log.count(change);
                        }
                        parts.push(Some(text));
                    }
                    _ => {
                        return expected
                            .handle_missing((side, source), found, row, log, take)
                            .map(|()| false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Produces an entry for each field of a range, or for each element of an array.
    #[inline(never)]
    fn select_several(
        &self,
        row: &Row<'_>,
        first: Field<'_>,
        value: &[u8],
        log: &mut InputLog,
        take: &mut Take<'_>,
    ) -> Result<()> {
        #[cfg(feature = "json")]
        let mut elements = crate::row::RowBuffer::default();
        let (place, fields) = ((Side::Key, &self.keys[0]), self.fields.as_ref());
        let (keys, start) = match self.keys[0] {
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
                let nested = Some(Field { form: Form::Object, ..key });
                return self.expected.handle_missing(place, nested, row, log, take);
            }
            // Empty cells only pad a row, even if blanks are kept.
            if is_key(key, self.options) && (key.form != Form::Bare || !key.text.is_empty()) {
                let (key, spelling) = self.read(key, log);
                take(TextEntry { key, value, spelling, siblings, has_key: true, fields })?;
                siblings += 1;
            }
        }
        log.entries += siblings as u64;
        if siblings > 0 {
            Ok(())
        } else {
            self.expected.handle_missing(place, Some(first), row, log, take)
        }
    }

    #[inline(always)]
    fn is_value(&self, value: Field<'_>) -> bool {
        let skips = self.options.skips_missing();
        value.form != Form::Absent
            && !(skips && (value.form == Form::Null || is_empty_cell(value, self.options)))
    }

    /// The text of `field`, and what reading has done to it.
    #[inline(always)]
    fn read<'r>(&self, field: Field<'r>, log: &mut InputLog) -> (&'r [u8], Spelling) {
        let (text, change) = text_of(field, self.options);
        log.count(change);
        // Only in TSV are quotes often meant as characters.
        let is_plain = change == Spelling::Unquoted && self.expected.format != Format::Tsv;
        (text, if is_plain { Spelling::AsWritten } else { change })
    }
}

#[inline(always)]
fn is_key(key: Field<'_>, options: &Options) -> bool {
    !matches!(key.form, Form::Absent | Form::Null | Form::Object) && !is_empty_cell(key, options)
}

#[inline(always)]
fn is_empty_cell(Field { text, form }: Field<'_>, options: &Options) -> bool {
    !matches!(text, [b'!'..=b'~', ..])
        && form == Form::Bare
        && !options.verbatim
        && trim(text).is_empty()
}

/// The text of `field`, without the blanks around it unless they are to be kept.
#[inline(always)]
fn text_of<'r>(Field { text, form }: Field<'r>, options: &Options) -> (&'r [u8], Spelling) {
    match form {
        Form::Quoted => (text, Spelling::Unquoted),
        Form::Bare if !options.verbatim && trim(text).len() < text.len() => {
            (trim(text), Spelling::Trimmed)
        }
        _ => (text, Spelling::AsWritten),
    }
}
