//! Iterating over an image.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::error::damaged;
use crate::image::Keys;
use crate::object::decode;

type Entries<'a> = fks::iter::Entries<'a, [u8], [u8]>;

self_cell::self_cell! {
    struct Walk {
        owner: Keys,
        #[covariant]
        dependent: Entries,
    }
}

#[derive(Clone, Copy)]
pub enum Part {
    Key,
    Value,
    Both,
}

#[pyclass(name = "Iterator", module = "fks._native")]
pub struct Cursor {
    walk: Walk,
    part: Part,
}

impl Cursor {
    pub fn new(keys: &Keys, part: Part) -> Self {
        Self { walk: Walk::new(Keys(keys.0.clone()), |keys| keys.image().iter()), part }
    }
}

#[pymethods]
impl Cursor {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.walk.with_dependent_mut(|keys, entries| {
            if entries.len() == 0 {
                return Ok(None);
            }
            let damaged = || damaged(keys.0.path());
            let (key, value) = entries.next().ok_or_else(damaged)?;
            let key = || decode(py, key, keys.image().key_type()).ok_or_else(damaged);
            Ok(Some(match self.part {
                Part::Key => key()?,
                Part::Value => keys.value(py, value)?,
                Part::Both => (key()?, keys.value(py, value)?).into_bound_py_any(py)?,
            }))
        })
    }
}
