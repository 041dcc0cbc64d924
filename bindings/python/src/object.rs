//! Converting Python objects to stored bytes, and back.

use std::borrow::Borrow;

use fks::Type;
use fks_format::rust_type::FixedBytes;
use fks_format::types;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyFloat, PyInt, PyMemoryView, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

/// A key or a value as an image holds it.
pub enum Stored<'a> {
    Borrowed(&'a [u8]),
    Fixed(FixedBytes),
    Copied(Vec<u8>),
}

impl Borrow<[u8]> for Stored<'_> {
    #[inline(always)]
    fn borrow(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Fixed(bytes) => bytes.as_ref(),
            Self::Copied(bytes) => bytes,
        }
    }
}

/// An integer that fits in an `i128` or in a `u128`.
#[derive(Clone, Copy)]
pub struct Integer {
    pub is_negative: bool,
    pub magnitude: u128,
}

impl Integer {
    #[inline]
    fn signed(number: i128) -> Self {
        Self { is_negative: number < 0, magnitude: number.unsigned_abs() }
    }

    #[inline]
    fn of(int: &Bound<'_, PyAny>) -> Option<Self> {
        let unsigned = |magnitude| Self { is_negative: false, magnitude };
        // Under the stable ABI, a conversion to 128 bits takes several calls.
        let signed = int.extract::<i64>().map(i128::from).or_else(|_| int.extract());
        signed.map(Self::signed).or_else(|_| int.extract().map(unsigned)).ok()
    }

    /// The bytes of the equal item of type `stored`, if it has one. 0 and 1 equal `False` and `True`.
    #[inline]
    pub fn stored_as(self, stored: Type) -> Option<FixedBytes> {
        let Self { is_negative, magnitude } = self;
        let fits = match stored {
            Type::Bool => !is_negative && magnitude <= 1,
            _ => types::holds(stored, is_negative, magnitude),
        };
        let bytes = &types::integer_bytes(is_negative, magnitude)[..stored.width()?];
        fits.then(|| FixedBytes::new(bytes))
    }
}

/// The stored form of `object`, or `None` if nothing of type `stored` equals it.
#[inline(always)]
pub fn encode<'a>(object: &'a Bound<'_, PyAny>, stored: Type) -> PyResult<Option<Stored<'a>>> {
    match stored {
        Type::Str => Ok(text(object).map(|text| Stored::Borrowed(text.as_bytes()))),
        _ => encode_other(object, stored),
    }
}

#[inline(always)]
fn text<'a>(object: &'a Bound<'_, PyAny>) -> Option<&'a str> {
    // Under the stable ABI, the test for a subclass is a call.
    object.cast_exact::<PyString>().or_else(|_| object.cast()).ok()?.to_str().ok()
}

fn encode_other<'a>(object: &'a Bound<'_, PyAny>, stored: Type) -> PyResult<Option<Stored<'a>>> {
    Ok(match stored {
        Type::Bytes => bytes(object)?,
        Type::Char => {
            let one = text(object).and_then(|text| text.parse::<char>().ok());
            one.map(|one| Stored::Fixed(FixedBytes::of(&one)))
        }
        Type::F64 => float(object)?.map(|wide| Stored::Fixed(FixedBytes::new(&wide.to_le_bytes()))),
        Type::F32 => float(object)?
            .filter(|&wide| (wide as f32).is_finite() || !wide.is_finite())
            .map(|wide| Stored::Fixed(FixedBytes::new(&(wide as f32).to_le_bytes()))),
        _ => integer(object)?.and_then(|whole| whole.stored_as(stored)).map(Stored::Fixed),
    })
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

fn bytes<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Stored<'a>>> {
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(Stored::Borrowed(bytes.as_bytes())));
    }
    if !is_bytes(object) {
        return Ok(None);
    }
    let copy = none_on_failure(object.py(), PyByteArray::from(object))?;
    Ok(copy.map(|copy| Stored::Copied(copy.to_vec())))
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
        return Ok(Integer::of(object));
    }
    // Turning a decimal such as 1e250000 into an integer takes seconds, and comparing it does not.
    let is_huge = || Ok(object.gt(u128::MAX)? || object.lt(i128::MIN)?);
    if !object.hasattr(intern!(py, "__index__"))? && none_on_failure(py, is_huge())? == Some(true) {
        return Ok(None);
    }
    let whole = object.call_method0(intern!(py, "__int__"));
    let equal =
        whole.and_then(|whole| Ok(if object.eq(&whole)? { Integer::of(&whole) } else { None }));
    Ok(none_on_failure(py, equal)?.flatten())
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
    macro_rules! number {
        ($rust:ty) => {
            <$rust>::from_le_bytes(*bytes.first_chunk()?)
        };
    }
    match stored {
        Type::Str => PyString::from_bytes(py, bytes).map(Bound::into_any),
        Type::Char => char::from_u32(number!(u32))?.into_bound_py_any(py),
        Type::U8 => number!(u8).into_bound_py_any(py),
        Type::U16 => number!(u16).into_bound_py_any(py),
        Type::U32 => number!(u32).into_bound_py_any(py),
        Type::U64 => number!(u64).into_bound_py_any(py),
        Type::I8 => number!(i8).into_bound_py_any(py),
        Type::I16 => number!(i16).into_bound_py_any(py),
        Type::I32 => number!(i32).into_bound_py_any(py),
        Type::I64 => number!(i64).into_bound_py_any(py),
        Type::U128 => number!(u128).into_bound_py_any(py),
        Type::I128 => number!(i128).into_bound_py_any(py),
        Type::Bool => (number!(u8) != 0).into_bound_py_any(py),
        Type::F32 => Ok(PyFloat::new(py, number!(f32).into()).into_any()),
        Type::F64 => Ok(PyFloat::new(py, number!(f64)).into_any()),
        _ => Ok(PyBytes::new(py, bytes).into_any()),
    }
    .ok()
}
