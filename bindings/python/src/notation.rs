//! The Python objects that stand for bytes in a notation: text, bytes, a `uuid.UUID` or an address.

use fks::Type;
use fks_format::fields::scalar::Scalar;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

/// The notation of `object`, if it is a UUID or an address of the standard library.
pub fn notation_of(object: &Bound<'_, PyAny>) -> PyResult<Option<Type>> {
    static CLASSES: [PyOnceLock<Py<PyType>>; 3] = [const { PyOnceLock::new() }; 3];
    let is = |index: usize, module, name| {
        object.is_instance(CLASSES[index].import(object.py(), module, name)?)
    };
    if is(0, "uuid", "UUID")? {
        return Ok(Some(Type::Uuid));
    }
    // An interface is a subclass that also has a network, and keys are matched whole. A zone would be lost.
    let is_address = is(1, "ipaddress", "IPv4Address")? || is(2, "ipaddress", "IPv6Address")?;
    let has_zone =
        || Ok::<_, PyErr>(object.getattr_opt("scope_id")?.is_some_and(|zone| !zone.is_none()));
    Ok((is_address && !object.hasattr("network")? && !has_zone()?).then_some(Type::Ip))
}

/// The stored form of `object`, if it is a UUID or an address and `notation` is its own.
pub fn encode_instance(object: &Bound<'_, PyAny>, notation: Type) -> PyResult<Option<Vec<u8>>> {
    if notation_of(object)? != Some(notation) {
        return Ok(None);
    }
    let bytes = object.getattr(if notation == Type::Uuid { "bytes" } else { "packed" })?;
    Ok(encode_bytes(bytes.extract()?, notation))
}

/// The stored form of `bytes`, if they are valid in this `notation`.
pub fn encode_bytes(bytes: &[u8], notation: Type) -> Option<Vec<u8>> {
    Scalar::Bytes(bytes).store(notation).map(|stored| stored.as_ref().to_vec())
}
