//! Reading entries from an iterable of keys or of pairs.

use fks::Type;
use fks_input::{Origin, missing_item, unfit_item};
use fks_options::{Duplicates, Options, Parts, Side};
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use super::form::Form;
use super::intake::{Counts, Intake};
use super::interruption::{Interruption, at_entry, rejection};
use super::kinds::{Object, fields_of, pair, shown};
use crate::object::{Encoded, encode, is_missing};

/// The most entries that are held while the type of a null field is looked for.
const LOOKAHEAD: usize = 10_000;

/// Other Python threads can run after this many entries.
const TURN: u64 = 1 << 16;

pub struct Objects<'a, 'o, 's> {
    intake: &'a mut Intake<'o, 's>,
    options: &'a Options,
    form: Form<'a>,
    /// The number of rows is also the number of the entry that is being read.
    counts: Counts,
    parts: Parts,
}

impl<'a, 'o, 's> Objects<'a, 'o, 's> {
    pub fn new(form: Form<'a>, options: &'a Options, intake: &'a mut Intake<'o, 's>) -> Self {
        Self { intake, options, form, counts: Counts::default(), parts: Parts::default() }
    }

    /// Passes all of `entries` to the intake.
    pub fn read(mut self, entries: &Py<PyIterator>) -> Result<Counts, Interruption> {
        let mut has_more = Python::attach(|py| self.start(entries.bind(py)))?;
        while has_more {
            has_more = Python::attach(|py| self.take_some(entries.bind(py)))?;
        }
        Ok(self.counts)
    }

    /// Takes as many entries as are needed to settle the types, and returns whether there may be more.
    fn start(&mut self, entries: &Bound<'_, PyIterator>) -> Result<bool, Interruption> {
        let (mut held, mut has_more) = (Vec::new(), false);
        for entry in entries.clone() {
            entries.py().check_signals()?;
            let (entry, number) = (entry?, self.counts.rows + held.len() as u64 + 1);
            if held.is_empty()
                && let Some(side) = self.form.learn_first(&entry, number)?
            {
                self.counts.rows += 1;
                self.missing(side)?;
                continue;
            }
            if self.form.lacks_types() {
                self.form.learn_more(&entry, number)?;
            }
            held.push(entry);
            has_more = !self.form.lacks_types() || held.len() == LOOKAHEAD;
            if has_more {
                break;
            }
        }
        self.settle()?;
        held.iter().try_for_each(|entry| self.take(entry))?;
        Ok(has_more)
    }

    fn settle(&mut self) -> Result<(), Interruption> {
        const SOURCE: &str = "the source";
        let (fields, intake) = (&self.form.fields, &mut *self.intake);
        if self.form.has_lists {
            intake.expect_lists().map_err(|error| at_entry(error, self.counts.rows + 1))?;
        }
        intake.expect_values(self.form.has_values, SOURCE)?;
        let natural =
            |side: Side, index: usize| Ok(fields[side as usize].types[index].unwrap_or(Type::Str));
        Ok(intake.settle(SOURCE, [&fields[0].names, &fields[1].names], &natural)?)
    }

    /// Takes a limited number of entries, and returns whether there may be more.
    fn take_some(&mut self, entries: &Bound<'_, PyIterator>) -> Result<bool, Interruption> {
        for entry in entries.clone() {
            self.take(&entry?)?;
            entries.py().check_signals()?;
            if self.counts.rows.is_multiple_of(TURN) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take(&mut self, entry: &Object<'_>) -> Result<(), Interruption> {
        self.counts.rows += 1;
        if is_missing(entry) {
            return self.missing(Side::Key);
        }
        let (key, value) = if self.form.has_pairs || self.form.has_values {
            pair(entry).ok_or_else(|| {
                let message = format!("{} is not a pair of a key and a value", shown(entry));
                let help = "give only pairs for a map, and only keys for a set";
                rejection(message, self.counts.rows, help)
            })?
        } else {
            (entry.clone(), entry.clone())
        };
        let Some(key) = self.stored(Side::Key, &key)? else { return self.missing(Side::Key) };
        if !self.form.has_values {
            return self.push(key.as_ref(), &[]);
        }
        let allows_both = self.options.duplicates == Some(Duplicates::All);
        if (self.form.has_lists || allows_both) && self.form.is_list(&value) {
            if value.is_empty()? {
                return self.missing(Side::Value);
            }
            return value.try_iter()?.try_for_each(|one| self.take_value(key.as_ref(), &one?));
        }
        if self.form.has_lists && !allows_both && !is_missing(&value) {
            let message = format!("the value {} is not a list, as the first is", shown(&value));
            let help = r#"make it one, or pass duplicates="all""#;
            return Err(rejection(message, self.counts.rows, help));
        }
        self.take_value(key.as_ref(), &value)
    }

    fn take_value(&mut self, key: &[u8], value: &Object<'_>) -> Result<(), Interruption> {
        match self.stored(Side::Value, value)? {
            Some(value) => self.push(key, value.as_ref()),
            None => self.missing(Side::Value),
        }
    }

    fn push(&mut self, key: &[u8], value: &[u8]) -> Result<(), Interruption> {
        self.intake.records = self.intake.records.wrapping_add(1);
        self.intake.push(key, value, Origin(0)).map_err(|error| at_entry(error, self.counts.rows))
    }

    /// The stored form of a key or a value, or `None` if it is missing.
    fn stored<'i>(
        &mut self,
        side: Side,
        item: &'i Object<'_>,
    ) -> Result<Option<Encoded<'i>>, Interruption> {
        let (own, entry) = (&self.intake.types[side as usize], self.counts.rows);
        if is_missing(item) {
            return Ok(None);
        }
        if !own.has_fields() {
            let unfit = || at_entry(unfit_item(side, &shown(item), own.stored()), entry);
            return encode(item, own.stored())?.ok_or_else(unfit).map(Some);
        }
        let fields = fields_of(item, &self.form.fields[side as usize].names)?.ok_or_else(|| {
            let message = format!("the {side} {} does not have the fields {own}", shown(item));
            let help = format!("give every {side} as a tuple of {} items", own.fields().len());
            rejection(message, entry, help)
        })?;
        self.parts.clear();
        for (object, field) in fields.iter().zip(own.fields()) {
            let unfit = || {
                let error = unfit_item(side, &shown(object), field.stored);
                error.at(format_args!("at entry {entry}, in the field {:?}", field.name))
            };
            let bytes = match (is_missing(object), side) {
                (true, Side::Key) => return Ok(None),
                (true, Side::Value) => None,
                (false, _) => Some(encode(object, field.stored)?.ok_or_else(unfit)?),
            };
            self.parts.push(bytes.as_ref().map(AsRef::as_ref));
        }
        Ok(Some(Encoded::joined(own, &self.parts)))
    }

    /// Skips or rejects an entry that lacks its key or its value.
    #[cold]
    fn missing(&mut self, side: Side) -> Result<(), Interruption> {
        if !self.options.skips_missing() {
            return Err(at_entry(missing_item(side), self.counts.rows));
        }
        self.counts.skipped += 1;
        Ok(())
    }
}
