//! The native base classes of `fks.Set` and `fks.Map`.

use std::ffi::OsStr;
use std::sync::Arc;

use arrow_array::ArrayRef;
use fks::{Access, Type};
use fks_options::ItemType;
use pyo3::exceptions::{PyKeyError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyList};

use crate::arrow::{Answers, Column};
use crate::cursor::{EntryIterator, Part};
use crate::error::{damaged, in_image, runtime_error};
use crate::object::{encode_item, position};
use crate::source::{Image, OpenImage, Source};

/// The keys of an image.
#[pyclass(frozen, subclass, weakref, module = "fks._native")]
pub struct Keys(pub Arc<OpenImage>);

#[pymethods]
impl Keys {
    #[new]
    fn new(source: &Source) -> Self {
        Self(source.0.clone())
    }

    fn __len__(&self) -> usize {
        self.image().len()
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(self.find(key)?.is_some())
    }

    fn __iter__(&self) -> EntryIterator {
        EntryIterator::new(&self.0, Part::Key)
    }

    /// The absolute path of the image, or None if it was opened from bytes.
    #[getter]
    fn path(&self) -> Option<&OsStr> {
        self.0.path().map(AsRef::as_ref)
    }

    /// A number that changes with any change to the image.
    #[getter]
    fn fingerprint(&self) -> u64 {
        self.image().fingerprint()
    }

    /// The type of the keys, as `build` names it: "str", or for several fields "str,u32".
    #[getter]
    fn key_type(&self) -> String {
        type_name(&self.0.types.key)
    }

    /// The type of each field of the keys, by its name. It is empty unless the keys are tuples.
    #[getter]
    fn key_fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        field_types(py, &self.0.types.key)
    }

    /// The number of bits in each tag if the image is keyless, and None if it has its keys.
    #[getter]
    fn tag_bits(&self) -> Option<u32> {
        self.image().tag_bits()
    }

    /// Reads the whole image, and raises fks.Error if it is damaged.
    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.image().verify()).map_err(|error| in_image(self.0.path(), error))
    }

    /// Tells the system how a file that may not be cached is about to be used.
    ///
    /// "random" reads only the pages that lookups touch, "preload" reads the whole file now, and
    /// "normal" reads ahead, as after `open`.
    fn advise(&self, py: Python<'_>, access: &str) -> PyResult<()> {
        let access = match access {
            "normal" => Access::Normal,
            "random" => Access::Random,
            "preload" => Access::Preload,
            _ => {
                let choices = r#"give "normal", "random" or "preload""#;
                return Err(PyValueError::new_err(format!("unknown advice {access:?}: {choices}")));
            }
        };
        py.detach(|| self.0.advise(access)).map_err(runtime_error)
    }

    fn _shards(&self) -> usize {
        self.image().shards().len()
    }

    fn _case(&self) -> String {
        self.image().case().to_string()
    }

    fn _stats(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| fks_compiler::stats_json(self.image()))
            .map_err(|error| in_image(self.0.path(), error))
    }

    fn _get_objects<'py>(
        &self,
        keys: &Bound<'py, PyAny>,
        default: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyList>> {
        let mut answers = Vec::new();
        self.find_objects(keys, |found| {
            answers.push(match found {
                Some(value) => self.0.value(keys.py(), value)?,
                None => default.clone(),
            });
            Ok(())
        })?;
        PyList::new(keys.py(), answers)
    }

    fn _get_objects_as_column(
        &self,
        keys: &Bound<'_, PyAny>,
        default: &Bound<'_, PyAny>,
    ) -> PyResult<Column> {
        let mut answers = Answers::new(&self.0, 0, self.encode_default(default)?);
        self.find_objects(keys, |found| {
            answers.push(found);
            Ok(())
        })?;
        self.column(answers.finish())
    }

    fn _unusable_type(&self, keys: &Column) -> Option<String> {
        keys.flattened().0.unusable_type(&self.0.types.key)
    }

    fn _get_column(&self, keys: &Column, default: &Bound<'_, PyAny>) -> PyResult<Column> {
        let (image, py, default) = (self.image(), default.py(), self.encode_default(default)?);
        py.detach(|| {
            let (keys, nesting) = keys.flattened();
            let mut answers = Answers::new(&self.0, keys.len(), default);
            for cells in keys.as_keys(&self.0.types.key) {
                let found = image.get_many(cells.items().map(Option::unwrap_or_default));
                cells.for_each_row(found, |found| answers.push(found));
            }
            self.column(answers.finish().and_then(|answers| nesting.restore(answers)))
        })
    }

    fn _position_of(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
        let image = self.ordered()?;
        Ok(encode_item(key, &self.0.types.key)?.and_then(|key| image.get_index_of(key.as_ref())))
    }

    fn _entry_at<'py>(
        &self,
        at: &Bound<'py, PyAny>,
    ) -> PyResult<Option<(Bound<'py, PyAny>, Bound<'py, PyAny>)>> {
        let (image, py) = (self.ordered()?, at.py());
        let entry = position(at)?.and_then(|at| image.get_index(at as usize));
        entry.map(|(key, value)| Ok((self.0.key(py, key)?, self.0.value(py, value)?))).transpose()
    }

    fn _keys_at_objects<'py>(
        &self,
        positions: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        let (image, py) = (self.ordered()?, positions.py());
        let key_at = |at: PyResult<Bound<'py, PyAny>>| {
            let entry = position(&at?)?.and_then(|at| image.get_index(at as usize));
            entry.map(|(key, _)| self.0.key(py, key)).transpose()
        };
        positions.try_iter()?.map(key_at).collect()
    }

    fn _keys_at_column(&self, py: Python<'_>, positions: &Column) -> PyResult<Column> {
        let (image, (positions, nesting)) = (self.ordered()?, positions.flattened());
        let own = ItemType::scalar(Type::I64);
        if let Some(given) = positions.unusable_type(&own) {
            return Err(PyTypeError::new_err(format!("a position is an integer, not {given}")));
        }
        let key_at = |at: &[u8]| {
            Some(image.get_index(i64::from_le_bytes(*at.first_chunk()?).try_into().ok()?)?.0)
        };
        py.detach(|| {
            let mut keys = Answers::of_type(image, &self.0.types.key, positions.len());
            for cells in positions.as_keys(&own) {
                cells.for_each_row(cells.items().map(|at| key_at(at?)), |key| keys.push(key));
            }
            self.column(keys.finish().and_then(|keys| nesting.restore(keys)))
        })
    }
}

impl Keys {
    /// The image, if it keeps the order of its input.
    fn ordered(&self) -> PyResult<&Image<'_>> {
        const UNORDERED: &str = "the image does not keep the order of its input, so its keys have no \
            positions\n  help: build it from that input with ordered=True, as one image with no shards";
        Some(self.image())
            .filter(|image| image.is_ordered())
            .ok_or_else(|| in_image(self.0.path(), UNORDERED))
    }

    /// `answers` are `None` if the image is damaged.
    fn column(&self, answers: Option<ArrayRef>) -> PyResult<Column> {
        answers.map(Column::of).ok_or_else(|| damaged(self.0.path()))
    }

    /// The stored items of the answer for an absent key in an array, unless that is a null.
    fn encode_default(&self, default: &Bound<'_, PyAny>) -> PyResult<Option<Vec<Vec<u8>>>> {
        let own = &self.0.types.value;
        let encode = |item: &Bound<'_, PyAny>| {
            encode_item(item, own)?.map(|bytes| bytes.as_ref().to_vec()).ok_or_else(|| {
                let help = "give one of that type, or build the image with another value_type";
                PyValueError::new_err(format!(
                    "the default {item:?} is not of type {}: {help}",
                    type_name(own)
                ))
            })
        };
        Ok(Some(match self.image().element_type() {
            _ if default.is_none() => return Ok(None),
            None => vec![encode(default)?],
            Some(_) => default
                .cast::<PyList>()?
                .iter()
                .map(|item| encode(&item))
                .collect::<PyResult<_>>()?,
        }))
    }
    #[inline(always)]
    pub fn image(&self) -> &Image<'_> {
        self.0.image()
    }

    #[inline(always)]
    fn find(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<&[u8]>> {
        Ok(encode_item(key, &self.0.types.key)?.and_then(|key| self.image().get(key.as_ref())))
    }

    /// Gives `answer` what is found for each of `keys`, which are looked up a block at a time.
    fn find_objects(
        &self,
        keys: &Bound<'_, PyAny>,
        mut answer: impl FnMut(Option<&[u8]>) -> PyResult<()>,
    ) -> PyResult<()> {
        const BLOCK: usize = 1024;
        let (image, mut keys, mut block) = (self.image(), keys.try_iter()?, Vec::new());
        loop {
            block.clear();
            for key in keys.by_ref().take(BLOCK) {
                block.push(key?);
            }
            let mut stored = Vec::with_capacity(block.len());
            for key in &block {
                stored.push(encode_item(key, &self.0.types.key)?);
            }
            let mut found = image.get_many(stored.iter().flatten().map(AsRef::<[u8]>::as_ref));
            for key in &stored {
                answer(key.as_ref().and_then(|_| found.next()?))?;
            }
            if block.len() < BLOCK {
                return Ok(());
            }
            keys.py().check_signals()?;
        }
    }
}

/// The keys of an image, and their values.
#[pyclass(frozen, subclass, mapping, extends = Keys, module = "fks._native")]
pub struct Values(Keys);

#[pymethods]
impl Values {
    #[new]
    fn new(source: &Source) -> PyClassInitializer<Self> {
        PyClassInitializer::from(Keys::new(source)).add_subclass(Self(Keys::new(source)))
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        match self.0.find(key)? {
            Some(value) => self.0.0.value(key.py(), value),
            None => Err(PyKeyError::new_err((key.clone().unbind(),))),
        }
    }

    /// The value of `key`, or `default` if it is absent.
    #[pyo3(signature = (key, default = None))]
    fn get<'py>(
        &self,
        key: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.find(key)?.map_or(Ok(default), |value| self.0.0.value(key.py(), value).map(Some))
    }

    /// The type of the values, as `build` names it: "u32", for records "f32,str", or for lists
    /// "list[u32]".
    #[getter]
    fn value_type(&self) -> String {
        let item = type_name(&self.0.0.types.value);
        if self.0.image().element_type().is_some() { format!("list[{item}]") } else { item }
    }

    /// The type of each field of the records, by its name. It is empty unless there are records.
    #[getter]
    fn value_fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        field_types(py, &self.0.0.types.value)
    }

    fn _values(&self) -> EntryIterator {
        EntryIterator::new(&self.0.0, Part::Value)
    }

    fn _items(&self) -> EntryIterator {
        EntryIterator::new(&self.0.0, Part::Both)
    }
}

fn type_name(own: &ItemType) -> String {
    Vec::from_iter(own.types().map(|stored| stored.to_string())).join(",")
}

fn field_types<'py>(py: Python<'py>, own: &ItemType) -> PyResult<Bound<'py, PyDict>> {
    own.fields().iter().map(|field| (&field.name, field.stored.to_string())).into_py_dict(py)
}
