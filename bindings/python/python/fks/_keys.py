"""Passing many keys to the native module, and warning if they cannot be those of the image."""

import sys
from collections.abc import Sequence
from numbers import Number
from typing import Any, SupportsInt

from fks import _arrow, _tables
from fks._native import Column, Error, Keys
from fks._warnings import warn

NOTATIONS = ("hex", "uuid", "ip")


class _Exported:
    """Arrow data that has already been exported.

    Exporting calls into the data's own library, which can end the thread if the interpreter is
    exiting. That must not happen while Rust code is on the stack.
    """

    def __init__(self, data: _arrow.Arrow) -> None:
        name = "__arrow_c_array__" if hasattr(data, "__arrow_c_array__") else "__arrow_c_stream__"
        capsules = getattr(data, name)()
        setattr(self, name, lambda: capsules)


def column_of(keys: Any) -> Column | None:
    """The items of an array, or None if they are available only as Python objects."""
    if getattr(keys, "ndim", 1) != 1 or hasattr(type(keys), "columns"):
        raise TypeError("the keys must have one dimension: pass one column, or flatten them")
    if _arrow.is_from("pandas", "Index", keys):
        keys = keys.to_series(index=range(len(keys)))
    if _arrow.has_objects(keys):
        return None
    if _arrow.is_arrow(keys):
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


def names_of(keys: Any) -> list[str] | None:
    """The names of the columns of a frame, a table or a MultiIndex, or None for anything else."""
    if _arrow.is_from("pandas", "MultiIndex", keys):
        return list(map(str, keys.names))
    if _tables.is_batch(keys):
        return list(keys.schema.names)
    return list(map(str, keys.columns)) if _arrow.is_frame(keys) else None


def series_of(keys: Any) -> list[Any]:
    """The columns of anything that `names_of` knows."""
    if _arrow.is_from("pandas", "MultiIndex", keys):
        keys = keys.set_names(range(keys.nlevels)).to_frame(index=False)
    if _arrow.is_from("pandas", "DataFrame", keys):
        return [series.reset_index(drop=True) for _, series in keys.items()]
    return list(keys.columns if _tables.is_batch(keys) else keys.get_columns())


def column_of_rows(keys: Any) -> Column | None:
    """The rows of a frame or a table as structs, or None if they are available only as objects."""
    if _tables.is_batch(keys):
        return Column._from_arrow(_Exported(keys))
    columns = series_of(keys)
    if any(map(_arrow.has_objects, columns)):
        return None
    try:
        numbers = [str(number) for number in range(len(columns))]
        return Column._from_arrow(_Exported(_arrow.frame_of(numbers, columns)))
    except (Error, TypeError, ValueError):  # A column has a type that only its library knows.
        return None


def keys_at(image: Keys, positions: Any) -> Column:
    """The key of `image` at each position in an array."""
    column = column_of(positions)
    if column is None:
        column = Column._from_positions(_arrow.objects_of(positions))
    return image._keys_at_column(column)


def answers_for(image: Keys, keys: Any, default: object = None) -> Column:
    """What `image` has for each item of an array, or for each row of a frame or a table."""
    names = names_of(keys) if image.key_fields else None
    if names is not None:
        check_names(image, names)
        column = column_of_rows(keys)
    elif image.key_fields and _arrow.is_arrow(keys) and hasattr(type(keys), "columns"):
        column = Column._from_arrow(_Exported(keys))  # It is a table of some other library.
    else:
        column = column_of(keys)

    if column is not None:
        if image.key_fields and names is None and (fields := column._field_names()) is not None:
            check_names(image, fields)
        if given := image._unusable_type(column):
            _warn_of_type(image, given)
        return image._get_column(column, default)
    if names is None:
        objects = _arrow.objects_of(keys)
    else:
        objects = list(zip(*map(_arrow.objects_of, series_of(keys)), strict=True))
    check_objects(image, objects)
    if any(whole in image and cut not in image for cut, whole in _arrow.padded_keys(keys)):
        _arrow.warn_of_padding(keys, "so it was not found")
    return image._get_objects_as_column(objects, default)


def check_names(image: Keys, names: list[str]) -> None:
    """Checks that the columns with these `names` can be the fields of the keys, in that order."""
    own = list(image.key_fields)
    if len(names) != len(own):
        raise TypeError(f"a key has the fields {own}: pass one column for each, not {names}")
    if names != own and sorted(names) == sorted(own):
        warn(
            f"the columns {names} were matched by position to the fields {own}\n"
            "  help: put the columns in the order of the fields, or rename them if this was meant"
        )


def check_objects(image: Keys, keys: Sequence[object]) -> None:
    """Warns if there are keys, and none has a type that could be found."""
    void = getattr(sys.modules.get("numpy"), "void", bytes)
    binary = (bytes, bytearray, memoryview, void)
    spelled = (
        str,
        *binary,
        *_classes("uuid", "UUID"),
        *_classes("ipaddress", "IPv4Address", "IPv6Address"),
    )
    texts = {"str": str, "char": str, "bytes": binary} | dict.fromkeys(NOTATIONS, spelled)
    kinds: list[Any] = [texts.get(own, Number | SupportsInt) for own in image.key_type.split(",")]
    has_fields, given = bool(image.key_fields), None
    for key in keys:
        is_tuple = has_fields and isinstance(key, tuple)
        fields: Any = key if is_tuple else (key,)
        is_shaped = is_tuple == has_fields and len(fields) == len(kinds)
        if is_shaped and all(map(isinstance, fields, kinds)):
            return
        if given is None and all(field is not None for field in fields):
            names = ", ".join(type(field).__name__ for field in fields)
            given = f"({names})" if is_tuple else names
    if given is not None:
        _warn_of_type(image, given)


def _classes(module: str, *names: str) -> list[type]:
    """The classes with these `names`, if their module has been imported."""
    return [getattr(sys.modules[module], name) for name in names if module in sys.modules]


def _warn_of_type(image: Keys, given: str) -> None:
    own = f"({image.key_type})" if image.key_fields else image.key_type
    warn(
        f"the keys are {given}, and the image has {own} keys, so none is found\n"
        "  help: convert the keys, or build the image with another key_type"
    )
