//! Iterating over an image.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::error::damaged;
use crate::source::OpenImage;

type Entries<'a> = fks::iter::Entries<'a, [u8], [u8]>;

self_cell::self_cell! {
    struct Walk {
        owner: Arc<OpenImage>,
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
pub struct EntryIterator {
    walk: Walk,
    part: Part,
}

impl EntryIterator {
    pub fn new(opened: &Arc<OpenImage>, part: Part) -> Self {
        Self { walk: Walk::new(opened.clone(), |opened| opened.image().iter()), part }
    }
}

#[pymethods]
impl EntryIterator {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.walk.with_dependent_mut(|opened, entries| {
            if entries.len() == 0 {
                return Ok(None);
            }
            let (key, value) = entries.next().ok_or_else(|| damaged(opened.path()))?;
            let key = || opened.key(py, key);
            Ok(Some(match self.part {
                Part::Key => key()?,
                Part::Value => opened.value(py, value)?,
                Part::Both => (key()?, opened.value(py, value)?).into_bound_py_any(py)?,
            }))
        })
    }
}
