"""Arrays on their way in and out. Neither NumPy nor pyarrow is needed."""

import sys
from typing import Any, Protocol, TypeAlias, TypeGuard

from fks._native import Column, Error


class ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> tuple[object, object]: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class NumpyArray(Protocol):
    def __array__(self) -> Any: ...


Arrow: TypeAlias = ArrowArray | ArrowStream
Array: TypeAlias = Arrow | NumpyArray


def is_arrow(data: object) -> TypeGuard[Arrow]:
    return hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__")


def is_array(data: object) -> bool:
    return is_arrow(data) or hasattr(data, "__array__")


def column_of(keys: Any) -> Column | None:
    """An array's items, unless they can be had only as Python objects."""
    if getattr(keys, "ndim", 1) != 1 or hasattr(keys, "columns"):
        raise TypeError("the keys must have one dimension: pass one column, or flatten them")
    if not is_arrow(keys) and hasattr(keys, "to_series"):  # an index of pandas
        keys = keys.to_series(index=range(len(keys)))
    if is_arrow(keys):
        try:
            return Column._from_arrow(keys)
        except (Error, ImportError, OverflowError, TypeError, ValueError):
            # pandas exports only with pyarrow, and only objects of one type. Some of the types
            # that polars exports are its own.
            if hasattr(keys, "__array__"):
                return None
            raise
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(keys, numpy.ndarray) and not hasattr(keys, "mask"):
        if keys.dtype.kind == "i":
            return Column._from_signed(numpy.require(keys, numpy.int64, "CA"))
        if keys.dtype.kind == "u":
            return Column._from_unsigned(numpy.require(keys, numpy.uint64, "CA"))
    return None


def exported(answers: Column) -> Any:
    """`answers` as a pyarrow array, if there is pyarrow."""
    try:
        import pyarrow
    except ImportError:
        return answers
    return pyarrow.array(answers)
