//! An open image, and what holds its bytes.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use fks::{Access, Mapping, Type};
use fks_format::Types;
use fks_options::EntryTypes;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyTuple};

use crate::error::{damaged, runtime_error};
use crate::object::{decode, decode_fields};

pub type Image<'a> = fks::Image<&'a [u8]>;

enum Holder {
    File(Box<fks::Image<Mapping>>, PathBuf),
    Bytes(PyBackedBytes),
}

self_cell::self_cell! {
    struct Held {
        owner: Holder,
        #[covariant]
        dependent: Image,
    }
}

pub struct OpenImage {
    held: Held,
    pub types: EntryTypes,
    records: Option<RecordClass>,
}

/// The named tuple of an image's records.
struct RecordClass {
    class: Py<PyAny>,
    /// `tuple.__new__`. Calling the class itself would run Python code for each record.
    new: Py<PyAny>,
}

impl OpenImage {
    fn new(py: Python<'_>, held: Held) -> PyResult<Self> {
        let image = held.borrow_dependent();
        let (key, value, element) = (image.key_type(), image.value_type(), image.element_type());
        let types =
            EntryTypes::of_image(Types { key, value, element }, image.case(), image.schema());
        let records = types.value.has_fields().then(|| {
            let names = PyTuple::new(py, types.value.fields().iter().map(|field| &field.name))?;
            let class = py.import("fks._records")?.call_method1("record_class", (names,))?;
            let new = py.get_type::<PyTuple>().getattr("__new__")?;
            PyResult::Ok(RecordClass { class: class.unbind(), new: new.unbind() })
        });
        Ok(Self { records: records.transpose()?, held, types })
    }

    #[inline(always)]
    pub fn image(&self) -> &Image<'_> {
        self.held.borrow_dependent()
    }

    /// Converts a stored key to a Python object.
    pub fn key<'py>(&self, py: Python<'py>, key: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let own = &self.types.key;
        let object = if own.has_fields() {
            decode_fields(py, key, own).map(Bound::into_any)
        } else {
            decode(py, key, own.stored())
        };
        object.ok_or_else(|| damaged(self.path()))
    }

    /// Converts a stored value to a Python object. In a set, the value of every key is `True`.
    #[inline(always)]
    pub fn value<'py>(&self, py: Python<'py>, value: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        match self.image().value_type() {
            Type::Unit => Ok(PyBool::new(py, true).to_owned().into_any()),
            Type::List => {
                let elements = self.image().elements(value).map(|element| self.item(py, element));
                elements.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
            _ => self.item(py, value),
        }
    }

    /// Converts a value that is not a list, or one element of a list.
    #[inline(always)]
    fn item<'py>(&self, py: Python<'py>, item: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let (own, damaged) = (&self.types.value, || damaged(self.path()));
        match &self.records {
            None => decode(py, item, own.stored()).ok_or_else(damaged),
            Some(RecordClass { class, new }) => {
                new.bind(py).call1((class, decode_fields(py, item, own).ok_or_else(damaged)?))
            }
        }
    }

    /// The absolute path of a mapped image.
    pub fn path(&self) -> Option<&Path> {
        match self.held.borrow_owner() {
            Holder::File(_, path) => Some(path),
            Holder::Bytes(_) => None,
        }
    }

    pub fn advise(&self, access: Access) -> Result<(), fks::Error> {
        match self.held.borrow_owner() {
            Holder::File(mapped, _) => mapped.advise(access),
            Holder::Bytes(_) => Ok(()),
        }
    }
}

/// An image before it is known to be a map or a set.
#[pyclass(frozen, module = "fks._native")]
pub struct Source(pub Arc<OpenImage>);

#[pymethods]
impl Source {
    #[staticmethod]
    #[allow(unsafe_code)]
    fn map(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        // SAFETY: `fks.open` passes the condition on to its caller, as Python's own `mmap` does.
        let mapped = py.detach(|| unsafe { fks::Image::open(&path) }).map_err(runtime_error)?;
        Self::new(py, Holder::File(Box::new(mapped), path::absolute(path)?))
    }

    #[staticmethod]
    fn hold(py: Python<'_>, image: PyBackedBytes) -> PyResult<Self> {
        Self::new(py, Holder::Bytes(image))
    }

    #[getter]
    fn is_set(&self) -> bool {
        self.0.image().value_type() == Type::Unit
    }

    #[getter]
    fn is_keyless(&self) -> bool {
        self.0.image().tag_bits().is_some()
    }
}

impl Source {
    fn new(py: Python<'_>, holder: Holder) -> PyResult<Self> {
        let held = Held::try_new(holder, |holder| match holder {
            Holder::File(mapped, _) => Ok(mapped.borrowed()),
            Holder::Bytes(bytes) => Image::from_bytes(bytes),
        });
        Ok(Self(Arc::new(OpenImage::new(py, held.map_err(runtime_error)?)?)))
    }
}
