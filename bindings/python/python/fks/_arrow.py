"""Passing arrays to the native module and back, without needing NumPy or pyarrow."""

import sys
from typing import Any, Protocol, TypeAlias, TypeGuard

from fks._native import Column, Error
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


def has_objects(series: Any) -> bool:
    """Whether a series of pandas or polars would change or fail on its way through Arrow."""
    if is_from("polars", "Series", series):
        item = getattr(series.dtype, "inner", series.dtype)
        return str(series.dtype) in ("Object", "Null") or str(item) in ("Int128", "UInt128")
    if not is_from("pandas", "Series", series):
        return False
    infer = sys.modules["pandas"].api.types.infer_dtype
    is_mixed = series.dtype == object and infer(series) not in ("string", "bytes")
    return is_mixed or _pyarrow() is None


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


class _Exported:
    """Arrow data that has already been exported.

    Exporting calls into the data's own library, which can end the thread if the interpreter is
    exiting. That must not happen while Rust code is on the stack.
    """

    def __init__(self, data: Arrow) -> None:
        name = "__arrow_c_array__" if hasattr(data, "__arrow_c_array__") else "__arrow_c_stream__"
        capsules = getattr(data, name)()
        setattr(self, name, lambda: capsules)


def column_of(keys: Any) -> Column | None:
    """The items of an array, or None if they are available only as Python objects."""
    if getattr(keys, "ndim", 1) != 1 or hasattr(type(keys), "columns"):
        raise TypeError("the keys must have one dimension: pass one column, or flatten them")
    if is_from("pandas", "Index", keys):
        keys = keys.to_series(index=range(len(keys)))
    if has_objects(keys):
        return None
    if is_arrow(keys):
        try:
            return Column._from_arrow(_Exported(keys))
        except (Error, TypeError, ValueError):
            if hasattr(keys, "__array__"):  # It is of a type that only its own library knows.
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
    pyarrow = _pyarrow()
    return pyarrow.array(answers) if pyarrow else answers


def for_pandas(answers: Column, *, is_mask: bool) -> Any:
    """`answers` as an array that a pandas series can hold without changing any of them."""
    pandas, pyarrow = sys.modules["pandas"], _pyarrow()
    if is_mask:
        items = pyarrow.array(answers) if pyarrow else answers.to_pylist()
        return sys.modules["numpy"].array(items, dtype=bool)
    if pyarrow:
        return pandas.arrays.ArrowExtensionArray(pyarrow.array(answers))
    return pandas.Series(answers.to_pylist(), dtype=object).to_numpy()


def for_polars(answers: Column, name: str, value_type: str) -> Any:
    """`answers` as a polars series."""
    polars = sys.modules["polars"]
    element = value_type.removeprefix("list[").removesuffix("]")
    if element not in ("u128", "i128"):
        return polars.Series(name, answers)
    # Arrow carries these integers as 256-bit decimals, which polars cannot read.
    dtype = polars.UInt128 if element == "u128" else polars.Int128
    dtype = dtype if element == value_type else polars.List(dtype)
    return polars.Series(name, [_as_integers(item) for item in answers.to_pylist()], dtype)


def _as_integers(item: Any) -> Any:
    if isinstance(item, list):
        return [int(number) for number in item]
    return None if item is None else int(item)


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError:
        return None
    return pyarrow
