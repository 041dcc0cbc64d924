//! Converting Python objects to stored bytes, and back.

use std::cell::Cell;

use fks::Type;
use fks_format::fields::scalar::{Integer, Scalar, Stored};
use fks_format::types;
use fks_input::notation;
use fks_input::render::render;
use fks_options::{ItemType, Parts};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyFloat, PyInt, PyMemoryView, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::notation::{encode_bytes, encode_instance};

/// A key or a value as an image holds it.
pub enum Encoded<'a> {
    Scalar(Stored<'a>),
    Copied(Vec<u8>),
}

impl Encoded<'_> {
    /// The item of the type `own` whose fields are `parts`.
    #[inline]
    pub fn joined(own: &ItemType, parts: &Parts) -> Self {
        /// Enough for most items, which then need one allocation.
        const CAPACITY: usize = 64;
        let mut bytes = Vec::with_capacity(CAPACITY);
        own.join(parts, &mut bytes);
        Self::Copied(bytes)
    }
}

impl AsRef<[u8]> for Encoded<'_> {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Scalar(bytes) => bytes.as_ref(),
            Self::Copied(bytes) => bytes,
        }
    }
}

/// The stored form of a key or a value, or `None` if no item of the type `own` equals it.
#[inline(always)]
pub fn encode_item<'a>(key: &'a Bound<'_, PyAny>, own: &ItemType) -> PyResult<Option<Encoded<'a>>> {
    if own.has_fields() { encode_tuple(key, own) } else { encode(key, own.stored()) }
}

fn encode_tuple(key: &Bound<'_, PyAny>, own: &ItemType) -> PyResult<Option<Encoded<'static>>> {
    // The buffer is taken out while it is in use, since converting a field can run any Python code.
    thread_local!(static PARTS: Cell<Parts> = Cell::default());
    let tuple = key.cast_exact::<PyTuple>().or_else(|_| key.cast()).ok();
    let Some(tuple) = tuple.filter(|tuple| tuple.len() == own.fields().len()) else {
        return Ok(None);
    };
    let mut parts = PARTS.take();
    parts.clear();
    for (index, field) in own.fields().iter().enumerate() {
        let object = tuple.get_borrowed_item(index)?;
        match encode(&object, field.stored)? {
            Some(bytes) => parts.push(Some(bytes.as_ref())),
            None if object.is_none() && own.stored() == Type::Record => parts.push(None),
            None => return Ok(None),
        }
    }
    let joined = Encoded::joined(own, &parts);
    PARTS.set(parts);
    Ok(Some(joined))
}

/// The stored form of `object`, or `None` if no scalar of type `stored` equals it.
#[inline(always)]
pub fn encode<'a>(object: &'a Bound<'_, PyAny>, stored: Type) -> PyResult<Option<Encoded<'a>>> {
    match stored {
        Type::Str => Ok(text(object).map(|own| Encoded::Scalar(Stored::Borrowed(own.as_bytes())))),
        _ => encode_other(object, stored),
    }
}

#[inline(always)]
fn text<'a>(object: &'a Bound<'_, PyAny>) -> Option<&'a str> {
    // Under the stable ABI, the test for a subclass is a call.
    object.cast_exact::<PyString>().or_else(|_| object.cast()).ok()?.to_str().ok()
}

fn encode_other<'a>(object: &'a Bound<'_, PyAny>, stored: Type) -> PyResult<Option<Encoded<'a>>> {
    let scalar = match stored {
        Type::Bytes => return bytes(object),
        Type::Hex | Type::Uuid | Type::Ip => {
            return Ok(in_notation(object, stored)?.map(Encoded::Copied));
        }
        Type::Char => text(object).map(|text| Scalar::Text(text.as_bytes())),
        Type::F32 | Type::F64 => float(object)?.map(Scalar::F64),
        _ => integer(object)?.map(Scalar::Integer),
    };
    Ok(scalar.and_then(|scalar| scalar.store(stored)).map(Encoded::Scalar))
}

fn in_notation(object: &Bound<'_, PyAny>, stored: Type) -> PyResult<Option<Vec<u8>>> {
    if let Some(text) = text(object) {
        let mut bytes = Vec::new();
        return Ok(notation::parse(text.as_bytes(), stored, &mut bytes).is_some().then_some(bytes));
    }
    match bytes(object)? {
        Some(bytes) => Ok(encode_bytes(bytes.as_ref(), stored)),
        None => encode_instance(object, stored),
    }
}

/// The position that `object` is, or `None` if it is missing, negative or too large for any table.
pub fn position(object: &Bound<'_, PyAny>) -> PyResult<Option<u32>> {
    if is_missing(object) {
        return Ok(None);
    }
    if !object.is_exact_instance_of::<PyInt>()
        && !object.hasattr(intern!(object.py(), "__index__"))?
    {
        let given = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!("a position is an integer, not {given}")));
    }
    none_on_failure(object.py(), object.extract())
}

/// Whether `object` is one of Python's types for bytes, or an item of a NumPy array of type `V`.
pub fn is_bytes(object: &Bound<'_, PyAny>) -> bool {
    let is_void = || {
        let has_no_fields =
            || object.getattr("dtype")?.getattr("names").map(|names| names.is_none());
        object.get_type().name().is_ok_and(|name| name == "void")
            && has_no_fields().unwrap_or(false)
    };
    object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
        || is_void()
}

fn bytes<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Encoded<'a>>> {
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(Encoded::Scalar(Stored::Borrowed(bytes.as_bytes()))));
    }
    if !is_bytes(object) {
        return Ok(None);
    }
    let copy = none_on_failure(object.py(), PyByteArray::from(object))?;
    Ok(copy.map(|copy| Encoded::Copied(copy.to_vec())))
}

/// The float that is nearest to `object`, unless that is infinity and the object is not.
fn float(object: &Bound<'_, PyAny>) -> PyResult<Option<f64>> {
    let nearest = object
        .extract::<f64>()
        .and_then(|wide| Ok((!wide.is_infinite() || object.eq(wide)?).then_some(wide)));
    Ok(none_on_failure(object.py(), nearest)?.flatten())
}

/// Whether `object` is `None`, or what NumPy or pandas puts in place of a missing item.
#[inline]
pub fn is_missing(object: &Bound<'_, PyAny>) -> bool {
    let is_common = || {
        object.is_exact_instance_of::<PyString>()
            || object.is_exact_instance_of::<PyInt>()
            || object.is_exact_instance_of::<PyFloat>()
            || object.is_exact_instance_of::<PyTuple>()
    };
    let is_marker = |name: Bound<'_, PyString>| {
        matches!(name.to_str(), Ok("MaskedConstant" | "NAType" | "NaTType"))
    };
    object.is_none() || !is_common() && object.get_type().name().is_ok_and(is_marker)
}

/// The integer that `object` is equal to, if any. `True`, `2.0` and NumPy's integers each equal
/// one.
fn integer(object: &Bound<'_, PyAny>) -> PyResult<Option<Integer>> {
    let py = object.py();
    if object.is_exact_instance_of::<PyInt>() {
        return Ok(of_int(object));
    }
    // Turning a decimal such as 1e250000 into an integer takes seconds, and comparing it does not.
    let is_huge = || Ok(object.gt(u128::MAX)? || object.lt(i128::MIN)?);
    if !object.hasattr(intern!(py, "__index__"))? && none_on_failure(py, is_huge())? == Some(true) {
        return Ok(None);
    }
    let whole = object.call_method0(intern!(py, "__int__"));
    let equal = whole.and_then(|whole| Ok(if object.eq(&whole)? { of_int(&whole) } else { None }));
    Ok(none_on_failure(py, equal)?.flatten())
}

#[inline]
fn of_int(int: &Bound<'_, PyAny>) -> Option<Integer> {
    // Under the stable ABI, a conversion to 128 bits takes several calls.
    let signed = int.extract::<i64>().map(i128::from).or_else(|_| int.extract());
    signed.map(Integer::signed).or_else(|_| int.extract().map(Integer::unsigned)).ok()
}

/// Turns a failed conversion into `None`, but lets Ctrl-C through.
fn none_on_failure<T>(py: Python<'_>, converted: PyResult<T>) -> PyResult<Option<T>> {
    match converted {
        Err(error) if error.is_instance_of::<PyException>(py) => Ok(None),
        other => other.map(Some),
    }
}

/// The object that `bytes` stand for, or `None` if they are not of type `stored`.
#[inline(always)]
pub fn decode<'py>(py: Python<'py>, bytes: &[u8], stored: Type) -> Option<Bound<'py, PyAny>> {
    match Scalar::read(bytes, stored)? {
        Scalar::Text(text) => PyString::from_bytes(py, text).map(Bound::into_any),
        Scalar::Bytes(bytes) if types::is_notation(stored) => {
            PyString::from_bytes(py, render(bytes, stored, &mut Vec::new())).map(Bound::into_any)
        }
        Scalar::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Scalar::Char(letter) => letter.into_bound_py_any(py),
        Scalar::Bool(truth) => truth.into_bound_py_any(py),
        Scalar::F32(number) => number.into_bound_py_any(py),
        Scalar::F64(number) => number.into_bound_py_any(py),
        Scalar::Integer(Integer { is_negative, magnitude }) => match i64::try_from(magnitude) {
            Ok(small) => (if is_negative { -small } else { small }).into_bound_py_any(py),
            Err(_) if is_negative => magnitude.wrapping_neg().cast_signed().into_bound_py_any(py),
            Err(_) => match u64::try_from(magnitude) {
                Ok(narrow) => narrow.into_bound_py_any(py),
                Err(_) => magnitude.into_bound_py_any(py),
            },
        },
    }
    .ok()
}

/// The fields of a key or a record of the type `own`, or `None` if `item` is damaged.
#[inline]
pub fn decode_fields<'py>(
    py: Python<'py>,
    item: &[u8],
    own: &ItemType,
) -> Option<Bound<'py, PyTuple>> {
    let mut fields = Vec::with_capacity(own.fields().len());
    for (stored, field) in own.split(item) {
        fields.push(match field {
            Some(bytes) => decode(py, bytes.as_ref(), stored)?,
            None => py.None().into_bound(py),
        });
    }
    (fields.len() == own.fields().len()).then(|| PyTuple::new(py, fields).ok())?
}
