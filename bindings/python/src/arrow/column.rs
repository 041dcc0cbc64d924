//! The class `fks.Column`, which carries an Arrow array between Python and Rust.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::{ArrayReader, ArrayRef, Int64Array, UInt64Array, new_empty_array};
use arrow_schema::Field;
use fks::Type;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyIterator, PyTuple};
use pyo3_arrow::PyArray;
use pyo3_arrow::ffi::to_array_pycapsules;
use pyo3_arrow::input::AnyArray;

use super::cells::{StoredArray, can_match, natural_type};
use crate::error::Error;

/// An Arrow array. `pyarrow.array` and `polars.Series` take it with no copy.
#[pyclass(frozen, module = "fks")]
pub struct Column {
    /// The chunks of the array. A column of answers has exactly one.
    chunks: Vec<ArrayRef>,
}

#[pymethods]
impl Column {
    #[staticmethod]
    fn _from_arrow(py: Python<'_>, data: AnyArray) -> PyResult<Self> {
        let mut reader = data.into_reader()?;
        if let Some(name) = foreign_extension(reader.field()) {
            return Err(unreadable(format_args!("its type is {name}")));
        }
        let mut chunks = vec![new_empty_array(reader.field().data_type())];
        while let Some(chunk) = py.detach(|| next_chunk(&mut *reader))? {
            chunks.push(chunk);
        }
        Ok(Self { chunks })
    }

    #[staticmethod]
    fn _from_signed(py: Python<'_>, numbers: PyBuffer<i64>) -> PyResult<Self> {
        Ok(Self::of(Arc::new(Int64Array::from(numbers.to_vec(py)?))))
    }

    #[staticmethod]
    fn _from_unsigned(py: Python<'_>, numbers: PyBuffer<u64>) -> PyResult<Self> {
        Ok(Self::of(Arc::new(UInt64Array::from(numbers.to_vec(py)?))))
    }

    fn __len__(&self) -> usize {
        self.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.to_pylist(py)?.try_iter()
    }

    /// The items as Python's objects, with None for a null.
    fn to_pylist<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Bound::new(py, PyArray::from_array_ref(self.whole()?.clone()))?.call_method0("to_pylist")
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyCapsule>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let array = self.whole()?;
        let field = Field::new("", array.data_type().clone(), true);
        Ok(to_array_pycapsules(py, field.into(), array, requested_schema)?)
    }
}

impl Column {
    pub fn of(array: ArrayRef) -> Self {
        Self { chunks: vec![array] }
    }

    fn whole(&self) -> PyResult<&ArrayRef> {
        let [array] = &self.chunks[..] else { return Err(unreadable("it is not one array")) };
        Ok(array)
    }

    /// The image type that corresponds to the type of the items.
    pub fn natural_type(&self) -> Option<Type> {
        natural_type(self.chunks.first()?.data_type())
    }

    /// The name of the column's type, if it has items and none of them can be a key of type `stored`.
    pub fn unusable_type(&self, stored: Type) -> Option<String> {
        let has_items = || self.chunks.iter().any(|chunk| chunk.logical_null_count() < chunk.len());
        let given = self.chunks.first()?.data_type();
        (!can_match(given, stored) && has_items()).then(|| given.to_string())
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.len()).sum()
    }

    /// Each chunk as keys of type `stored`.
    pub fn as_keys(&self, stored: Type) -> impl Iterator<Item = PyResult<StoredArray>> {
        self.chunks.iter().map(move |chunk| StoredArray::new(chunk, stored).map_err(unreadable))
    }
}

/// Arrow's crates panic on some data that breaks the interface's rules.
pub fn next_chunk(reader: &mut (dyn ArrayReader + Send)) -> PyResult<Option<ArrayRef>> {
    let chunk = catch_unwind(AssertUnwindSafe(|| reader.next().transpose()));
    chunk.map_err(|_| unreadable("it does not match its schema"))?.map_err(unreadable)
}

/// The name of the field's type, if that is an extension type of some library. The stored values of
/// such a type do not mean what they seem to.
pub fn foreign_extension(field: &Field) -> Option<&str> {
    field.extension_type_name().filter(|name| !name.starts_with("arrow."))
}

pub fn unreadable(cause: impl Display) -> PyErr {
    Error::new_err(format!(
        "cannot read the Arrow data: {cause}\n  help: check what made it, or pass a list"
    ))
}
