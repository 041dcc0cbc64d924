//! The class `fks.Column`, which carries an Arrow array between Python and Rust.

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayReader, ArrayRef, Int64Array, UInt32Array, UInt64Array, new_empty_array};
use arrow_schema::{DataType, Field};
use fks_input::columnar::{StoredArray, can_find, foreign_extension, guarded, stored_keys};
use fks_options::ItemType;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule, PyIterator, PyTuple};
use pyo3_arrow::PyArray;
use pyo3_arrow::ffi::to_array_pycapsules;
use pyo3_arrow::input::AnyArray;

use super::nesting::Nesting;
use crate::error::Error;
use crate::object::position;

/// An Arrow array. `pyarrow.array` and `polars.Series` take it with no copy.
#[pyclass(frozen, module = "fks")]
pub struct Column {
    /// The chunks of the array. There is at least one, and a column of answers has no more.
    chunks: Vec<ArrayRef>,
}

#[pymethods]
impl Column {
    #[staticmethod]
    fn _from_arrow(py: Python<'_>, data: AnyArray) -> PyResult<Self> {
        let mut reader = data.into_reader()?;
        let field = reader.field().clone();
        let within = if let DataType::Struct(own) = field.data_type() { &own[..] } else { &[] };
        if let Some(name) = within.iter().chain([&field]).find_map(|own| foreign_extension(own)) {
            return Err(unreadable(format_args!("its type is {name}")));
        }
        let mut chunks = vec![new_empty_array(field.data_type())];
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

    #[staticmethod]
    fn _from_positions(positions: &Bound<'_, PyAny>) -> PyResult<Self> {
        let positions = positions.try_iter()?.map(|one| position(&one?));
        Ok(Self::of(Arc::new(positions.collect::<PyResult<UInt32Array>>()?)))
    }

    /// The bytes of the items and the name of their type in NumPy, if they are numbers with no nulls.
    fn _numbers<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<(Bound<'py, PyByteArray>, String)>> {
        let array = self.whole()?;
        let name = array.data_type().to_string().to_lowercase();
        Ok(match (array.data_type(), array.as_boolean_opt()) {
            _ if array.null_count() > 0 => None,
            (_, Some(flags)) => Some((
                PyByteArray::new(py, &Vec::from_iter(flags.values().iter().map(u8::from))),
                "bool".into(),
            )),
            (own, _) if own.is_integer() || own.is_floating() => {
                Some((PyByteArray::new(py, &array.to_data().buffers()[0]), name))
            }
            _ => None,
        })
    }

    /// The names of the fields, if the items are structs.
    fn _field_names(&self) -> Option<Vec<&str>> {
        Some(self.chunks.first()?.as_struct_opt()?.column_names())
    }

    /// A column for each field, if the items are structs.
    fn _fields(&self) -> PyResult<Vec<Self>> {
        let fields = self.whole()?.as_struct_opt().map_or(&[][..], |own| own.columns());
        Ok(fields.iter().cloned().map(Self::of).collect())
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

    /// The items of the innermost lists, and how they were nested. A column that has no lists is unchanged.
    pub fn flattened(&self) -> (Self, Nesting) {
        let mut chunks = self.chunks.clone();
        let nesting = Nesting::remove(&mut chunks);
        (Self { chunks }, nesting)
    }

    /// The type of each field of the structs, or of the items if they are not structs.
    pub fn types(&self) -> Vec<&DataType> {
        match self.chunks[0].data_type() {
            DataType::Struct(fields) => fields.iter().map(|field| field.data_type()).collect(),
            other => vec![other],
        }
    }

    /// The name of the column's type, if it has items and none of them can be a key of the type `own`.
    pub fn unusable_type(&self, own: &ItemType) -> Option<String> {
        let chunk = self.chunks.iter().find(|chunk| !can_find(chunk, own))?;
        let types = Vec::from_iter(self.types().iter().map(ToString::to_string)).join(", ");
        Some(if chunk.as_struct_opt().is_some() { format!("({types})") } else { types })
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.len()).sum()
    }

    /// The items as keys of the type `own`, in consecutive pieces.
    pub fn as_keys<'a>(&'a self, own: &'a ItemType) -> impl Iterator<Item = StoredArray> + 'a {
        self.chunks.iter().flat_map(|chunk| stored_keys(chunk, own))
    }
}

pub fn next_chunk(reader: &mut (dyn ArrayReader + Send)) -> PyResult<Option<ArrayRef>> {
    guarded(|| reader.next().transpose()).map_err(unreadable)
}

pub fn unreadable(cause: impl Display) -> PyErr {
    Error::new_err(format!(
        "cannot read the Arrow data: {cause}\n  help: check what made it, or pass a list"
    ))
}
