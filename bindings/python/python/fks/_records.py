"""The named tuples that records are returned as."""

import unicodedata
from collections import namedtuple
from typing import Any, cast

# A field cannot take the place of what every named tuple needs.
_RESERVED = ("_asdict", "_field_defaults", "_fields", "_make", "_replace")

_classes: dict[tuple[str, ...], Any] = {}


def record_class(names: tuple[str, ...]) -> Any:
    """The named tuple with these fields. One whose name is no identifier is read with `getattr`."""
    if names in _classes:
        return _classes[names]
    # Python normalizes identifiers, which could make two names the same.
    plain = [name if unicodedata.is_normalized("NFKC", name) else "" for name in names]
    record = cast(Any, namedtuple)("Record", plain, rename=True, module="fks")
    getters = [getattr(record, name) for name in record._fields]
    for name, getter in zip(names, getters, strict=True):
        if name not in _RESERVED and not name.startswith("__"):
            setattr(record, name, getter)
    record._fields, record.__repr__, record.__reduce__ = names, _describe, _reduce
    return _classes.setdefault(names, record)


def _describe(record: Any) -> str:
    fields = (f"{name}={field!r}" for name, field in record._asdict().items())
    return f"Record({', '.join(fields)})"


def _reduce(record: Any) -> tuple[Any, ...]:
    return _restore, (record._fields, tuple(record))


def _restore(names: tuple[str, ...], fields: tuple[Any, ...]) -> Any:
    """Makes a record for unpickling. Saved pickles refer to it, so its signature is fixed."""
    return record_class(names)._make(fields)
