"""Passing arrays to the native module and back, without needing NumPy or pyarrow."""

import sys
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, TypeGuard

from fks._native import Column
from fks._warnings import warn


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


def is_from(library: str, kind: str, data: object) -> bool:
    """Whether `data` is an instance of the class `kind` of a library. It imports nothing."""
    return isinstance(data, getattr(sys.modules.get(library), kind, ()))


def is_frame(data: object) -> bool:
    return any(is_from(library, "DataFrame", data) for library in ("pandas", "polars"))


def frame_of(names: list[str], columns: list[Any]) -> Any:
    """A frame of some series, in the library that they are from."""
    library = "pandas" if is_from("pandas", "Series", columns[0]) else "polars"
    return sys.modules[library].DataFrame(dict(zip(names, columns, strict=True)))


def has_objects(series: Any) -> bool:
    """Whether a series of pandas or polars would change or fail on its way through Arrow."""
    if is_from("polars", "Series", series):
        item = getattr(series.dtype, "inner", series.dtype)
        return str(series.dtype) in ("Object", "Null") or str(item) in ("Int128", "UInt128")
    if not is_from("pandas", "Series", series):
        return False
    infer = sys.modules["pandas"].api.types.infer_dtype
    is_mixed = series.dtype == object and infer(series) not in ("string", "bytes")
    return is_mixed or optional_pyarrow() is None


def objects_of(keys: Any) -> list[Any]:
    """The items of an array, with None for each of the ways in which pandas marks a gap."""
    if is_from("pandas", "Series", keys):
        return [None if gap else key for key, gap in zip(keys, keys.isna(), strict=True)]
    if is_from("polars", "Series", keys):
        return list(keys.to_list())
    return list(keys)


def padded_keys(keys: Any) -> list[tuple[bytes, bytes]]:
    """Each item of a NumPy `S` array that is shorter than its width, and that item with its zeros.

    NumPy drops the zero bytes at the end of such an item, and one digest in 256 ends in one.
    """
    if not is_from("numpy", "ndarray", keys) or keys.dtype.kind != "S" or keys.ndim != 1:
        return []
    width = keys.dtype.itemsize
    short = keys[sys.modules["numpy"].char.str_len(keys) < width].tolist()
    return [(key, key.ljust(width, b"\0")) for key in short if key is not None]


def warn_of_padding(keys: Any, effect: str) -> None:
    warn(
        f"NumPy dropped the zero bytes at the end of an item of the array, {effect}\n"
        f'  help: to keep them, pass array.view("V{keys.dtype.itemsize}")'
    )


def check_padded_entries(keys: Any) -> None:
    """Warns if an `S` array seems to hold digests. Text of several lengths is what it is for."""
    if padded_keys(keys):
        sample = b"".join(keys[:100].tolist()).decode("latin-1")
        if any(letter < " " and not letter.isspace() for letter in sample):
            warn_of_padding(keys, "so a shorter key was stored")


def exported(answers: Column) -> Any:
    """`answers` as a pyarrow array, if there is pyarrow."""
    pyarrow = optional_pyarrow()
    return pyarrow.array(answers) if pyarrow else answers


def in_shape_of(given: Any, answer: Callable[[Any], Column]) -> Any:
    """What `answer` gives for an array. A NumPy array that is not flat gives one of its shape."""
    if not is_from("numpy", "ndarray", given) or given.ndim == 1:
        return exported(answer(given))
    numpy, answers = sys.modules["numpy"], answer(given.ravel())
    if numbers := answers._numbers():
        return numpy.frombuffer(*numbers).reshape(given.shape)
    return numpy.fromiter(answers, object, len(answers)).reshape(given.shape)


def optional_pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError:
        return None
    return pyarrow
