//! Arrow data as stored bytes, and back. None of it needs the interpreter once it is imported.

mod answers;
mod cells;

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, UInt64Array};
use arrow_schema::Field;
use fks::Type;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyTuple};
use pyo3_arrow::ffi::to_array_pycapsules;
use pyo3_arrow::input::AnyArray;

pub use self::answers::Answers;
pub use self::cells::{Cells, natural_type};
use crate::error::Error;

/// An Arrow array. `pyarrow.array` and `polars.Series` take it with no copy.
#[pyclass(frozen, module = "fks")]
pub struct Column {
    /// One, unless it came from outside.
    chunks: Vec<ArrayRef>,
}

#[pymethods]
impl Column {
    #[staticmethod]
    fn _from_arrow(py: Python<'_>, data: AnyArray) -> PyResult<Self> {
        let reader = data.into_reader()?;
        let chunks = py.detach(|| reader.collect::<Result<_, _>>()).map_err(unreadable)?;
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

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyCapsule>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let [array] = &self.chunks[..] else { return Err(unreadable("it is not one array")) };
        let field = Field::new("", array.data_type().clone(), true);
        Ok(to_array_pycapsules(py, field.into(), array, requested_schema)?)
    }
}

impl Column {
    pub fn of(array: ArrayRef) -> Self {
        Self { chunks: vec![array] }
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.len()).sum()
    }

    /// Each chunk as keys of type `stored`.
    pub fn as_keys(&self, stored: Type) -> impl Iterator<Item = PyResult<Cells>> {
        self.chunks.iter().map(move |chunk| Cells::new(chunk, stored).map_err(unreadable))
    }
}

pub fn unreadable(cause: impl Display) -> PyErr {
    Error::new_err(format!(
        "cannot read the Arrow data: {cause}\n  help: check what made it, or pass a list"
    ))
}
