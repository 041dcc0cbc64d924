//! Inferring the form and the types of entries that are Python objects. The first complete entry
//! decides them, but for the type of a field that is null in it.

use fks::Type;
use fks_options::{Duplicates, Options, Side, Warning};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::interruption::Interruption;
use super::kinds::{Object, as_fields, field_names, fields_of, is_sequence, pair, type_of};
use crate::error::warn_of;
use crate::object::{encode, is_missing};

/// The fields of the keys or of the values. A scalar is its own only field.
#[derive(Clone, Default)]
pub struct Fields {
    pub names: Vec<String>,
    /// The type of each, once a column or an object has shown it.
    pub types: Vec<Option<Type>>,
}

impl Fields {
    /// The fields for the `columns` of a frame. Each has a name, and a column of numbers has a type.
    pub fn of_columns(columns: Vec<(String, Option<String>)>) -> Self {
        use Type::*;
        let numbers = [U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, F32, F64];
        let parse = |name: String| numbers.into_iter().find(|own| own.to_string() == name);
        let (names, types) =
            columns.into_iter().map(|(name, own)| (name, own.and_then(parse))).unzip();
        Self { names, types }
    }

    fn called(names: Vec<String>) -> Self {
        Self { types: vec![None; names.len()], names }
    }

    pub fn are_several(&self) -> bool {
        self.names.len() > 1
    }
}

/// What the entries are like.
pub struct Form<'o> {
    options: &'o Options,
    /// The columns that the keys and the values come from, if they come from a frame.
    columns: [Fields; 2],
    pub fields: [Fields; 2],
    /// Whether each entry is a pair, and not just a key.
    pub has_pairs: bool,
    /// Whether the values are stored.
    pub has_values: bool,
    /// Whether the first value is a list.
    pub has_lists: bool,
}

impl<'o> Form<'o> {
    /// The form of a source that has no entries.
    pub fn new(columns: [Fields; 2], is_mapping: bool, options: &'o Options) -> Self {
        let values = &columns[Side::Value as usize];
        let are_typed = values.are_several() || values.types.iter().any(Option::is_some);
        let mut form = Self {
            options,
            fields: Default::default(),
            has_pairs: is_mapping || options.needs_values() || !values.names.is_empty(),
            has_values: options.needs_values()
                || options.reads_values() && (is_mapping || are_typed),
            has_lists: false,
            columns,
        };
        form.fields = [Side::Key, Side::Value].map(|side| form.fields_for(side, None));
        form
    }

    /// Learns from the entry with this `number`, before which none was complete. If this one is not
    /// complete either, returns the half that it lacks.
    pub fn learn_first(
        &mut self,
        entry: &Object<'_>,
        number: u64,
    ) -> Result<Option<Side>, Interruption> {
        // A pair is one key if the keys are known to have fields, and its first item has none.
        let may_be_key = !self.has_pairs && self.fields_for(Side::Key, None).are_several();
        let (key, value) = match pair(entry) {
            Some((key, value)) if !may_be_key || as_fields(&key).is_some() => (key, Some(value)),
            _ => (entry.clone(), None),
        };
        let has_null = |key: &Bound<'_, PyTuple>| key.iter().any(|field| is_missing(&field));
        if is_missing(&key) || as_fields(&key).is_some_and(has_null) {
            return Ok(Some(Side::Key));
        }
        self.has_pairs = value.is_some();
        let names = as_fields(&key).map(|key| field_names(key)).transpose()?.flatten();
        self.fields[Side::Key as usize] = self.fields_for(Side::Key, names);
        self.learn_types(Side::Key, &key, number)?;

        let Some(mut item) = value.filter(|_| self.options.reads_values()) else { return Ok(None) };
        if is_sequence(&item) && !self.is_record(&item, number)? {
            self.has_lists = true;
            let mut present = item.try_iter()?.flatten().filter(|element| !is_missing(element));
            let Some(element) = present.next() else { return Ok(Some(Side::Value)) };
            item = element;
        }
        if is_missing(&item) {
            return Ok(Some(Side::Value));
        }
        self.has_values = true;
        self.fields[Side::Value as usize] = self.fields_for(Side::Value, field_names(&item)?);
        self.learn_types(Side::Value, &item, number)?;
        Ok(None)
    }

    /// Whether some field has only been null so far, so that its type is not known.
    pub fn lacks_types(&self) -> bool {
        let values = &self.fields[Side::Value as usize];
        self.has_values && self.options.value_type.is_empty() && values.types.contains(&None)
    }

    /// Learns the types that it [lacks](Self::lacks_types) from the entry with this `number`.
    pub fn learn_more(&mut self, entry: &Object<'_>, number: u64) -> Result<(), Interruption> {
        match pair(entry) {
            Some((_, list)) if self.is_list(&list) => list
                .try_iter()?
                .try_for_each(|element| self.learn_types(Side::Value, &element?, number)),
            Some((_, value)) => self.learn_types(Side::Value, &value, number),
            None => Ok(()),
        }
    }

    /// Whether `value` is a list of values, now that the form is known.
    pub fn is_list(&self, value: &Object<'_>) -> bool {
        let has_records = self.fields[Side::Value as usize].are_several();
        is_sequence(value) && !(has_records && value.is_instance_of::<PyTuple>())
    }

    /// The fields of one `side`, if its first item has fields with these `names`.
    fn fields_for(&self, side: Side, names: Option<Vec<String>>) -> Fields {
        let columns = &self.columns[side as usize];
        match names {
            Some(names) if !columns.are_several() => Fields::called(names),
            _ if !columns.names.is_empty() => columns.clone(),
            _ => Fields::called(vec![String::new(); self.options.types(side).len().max(1)]),
        }
    }

    fn learn_types(
        &mut self,
        side: Side,
        item: &Object<'_>,
        entry: u64,
    ) -> Result<(), Interruption> {
        if !self.options.types(side).is_empty() {
            return Ok(());
        }
        let own = &mut self.fields[side as usize];
        let fields =
            if own.are_several() { fields_of(item, &own.names)? } else { Some(vec![item.clone()]) };
        for (stored, field) in own.types.iter_mut().zip(fields.unwrap_or_default()) {
            if stored.is_none() && !is_missing(&field) {
                *stored = Some(type_of(&field, side, entry)?);
            }
        }
        Ok(())
    }

    /// Whether the first `value`, which is a sequence, is a record. A tuple is usually a record. But
    /// if the key has one field and the items have one type, it is a list, because released programs rely on that.
    fn is_record(&self, value: &Object<'_>, entry: u64) -> Result<bool, Interruption> {
        let Some(tuple) = as_fields(value) else { return Ok(false) };
        let is_certain = self.fields[Side::Key as usize].are_several()
            || self.fields_for(Side::Value, None).are_several()
            || self.options.duplicates.is_some_and(|policy| policy != Duplicates::All)
            || tuple.get_type().module()? == "fks";
        if is_certain || !self.can_be_list(tuple, entry)? {
            return Ok(true);
        }
        if !self.has_lists && tuple.hasattr("_fields")? {
            warn_of([Warning::new(
                "the items of the first named tuple have one type, so the values were stored as lists",
                "for records, give value_type a list with a type for each field; for lists, convert the values with list()",
            )])?;
        }
        Ok(false)
    }

    fn can_be_list(&self, tuple: &Bound<'_, PyTuple>, entry: u64) -> Result<bool, Interruption> {
        let mut element = self.options.value_type.first().copied();
        for item in tuple {
            let fits = if is_missing(&item) {
                self.options.skips_missing()
            } else {
                let stored = element.map_or_else(|| type_of(&item, Side::Value, entry), Ok)?;
                encode(&item, *element.insert(stored))?.is_some()
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
