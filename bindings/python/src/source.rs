//! An open image, and what holds its bytes.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use fks::{Access, Mapping, Type};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBool;

use crate::error::{damaged, runtime_error};
use crate::object::decode;

pub type Image<'a> = fks::Image<&'a [u8]>;

pub enum Holder {
    File(Box<fks::Image<Mapping>>, PathBuf),
    Bytes(PyBackedBytes),
}

self_cell::self_cell! {
    pub struct OpenImage {
        owner: Holder,
        #[covariant]
        dependent: Image,
    }
}

impl OpenImage {
    #[inline(always)]
    pub fn image(&self) -> &Image<'_> {
        self.borrow_dependent()
    }

    /// Converts a stored value to a Python object. In a set, the value of every key is `True`.
    #[inline(always)]
    pub fn value<'py>(&self, py: Python<'py>, value: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let image = self.image();
        let one = |bytes, stored| decode(py, bytes, stored).ok_or_else(|| damaged(self.path()));
        match (image.value_type(), image.element_type()) {
            (fks::Type::Unit, _) => Ok(PyBool::new(py, true).to_owned().into_any()),
            (_, Some(stored)) => {
                let elements = image.elements(value).map(|element| one(element, stored));
                elements.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
            (stored, None) => one(value, stored),
        }
    }

    /// The absolute path of a mapped image.
    pub fn path(&self) -> Option<&Path> {
        match self.borrow_owner() {
            Holder::File(_, path) => Some(path),
            Holder::Bytes(_) => None,
        }
    }

    pub fn advise(&self, access: Access) -> Result<(), fks::Error> {
        match self.borrow_owner() {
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
        Self::new(Holder::File(Box::new(mapped), path::absolute(path)?))
    }

    #[staticmethod]
    fn hold(image: PyBackedBytes) -> PyResult<Self> {
        Self::new(Holder::Bytes(image))
    }

    #[getter]
    fn is_set(&self) -> bool {
        self.0.borrow_dependent().value_type() == Type::Unit
    }
}

impl Source {
    fn new(holder: Holder) -> PyResult<Self> {
        let opened = OpenImage::try_new(holder, |holder| match holder {
            Holder::File(mapped, _) => Ok(mapped.borrowed()),
            Holder::Bytes(bytes) => Image::from_bytes(bytes),
        });
        Ok(Self(Arc::new(opened.map_err(runtime_error)?)))
    }
}
