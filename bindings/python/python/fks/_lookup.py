"""Giving the answers for a series or a frame back in the library that it came from."""

import sys
from decimal import Decimal
from typing import Any

from fks import _arrow, _keys, _tables
from fks._native import Column, Keys, Values


def lookup(image: Keys, keys: Any) -> Any:
    if _arrow.is_frame(keys) or _tables.is_batch(keys):
        return _lookup_frame(image, keys)
    if _arrow.is_from("pandas", "MultiIndex", keys) and image.key_fields:
        return _for_pandas(image, _keys.answers_for(image, keys), keys, None)
    if _arrow.is_from("pandas", "Index", keys):
        keys = keys.to_series()
    if _arrow.is_from("pandas", "Series", keys):
        return _for_pandas(image, _keys.answers_for(image, keys), keys.index, keys.name)
    if _arrow.is_from("polars", "Series", keys):
        return _for_polars(_keys.answers_for(image, keys), keys.name, *_types_of(image))
    raise TypeError(
        "lookup takes a series or a frame of pandas or polars, or a table of pyarrow, "
        f"not {type(keys).__name__}: use get_many"
    )


def _lookup_frame(image: Keys, frame: Any) -> Any:
    """For a map, a frame with a column for each field of its values. For a set, a mask."""
    keys = frame
    if not image.key_fields:
        keys, *others = _keys.series_of(frame) or [None]
        if keys is None or others:
            raise TypeError(f"a key has one field: pass one column, not {_keys.names_of(frame)}")
    answers = _keys.answers_for(image, keys)
    value_type, fields = _types_of(image)
    columns: dict[str, tuple[Column, str, dict[str, str]]] = {
        "value": (answers, value_type, fields)
    }
    if fields and not value_type.startswith("list["):
        each = zip(fields.items(), answers._fields(), strict=True)
        columns = {name: (column, own, {}) for (name, own), column in each}

    if _tables.is_batch(frame):
        whole = {name: _arrow.exported(column) for name, (column, *_) in columns.items()}
        result = type(frame).from_pydict(whole)
    elif _arrow.is_from("polars", "DataFrame", frame):
        series = [_for_polars(one, name, own, rest) for name, (one, own, rest) in columns.items()]
        result = sys.modules["polars"].DataFrame(series)
    else:
        series = [_for_pandas(image, column, None, None) for column, *_ in columns.values()]
        result = _arrow.frame_of(list(columns), series).set_axis(frame.index)
    return result if isinstance(image, Values) else result["value"]


def _types_of(image: Keys) -> tuple[str, dict[str, str]]:
    """The type of the answers, and their fields."""
    return (image.value_type, image.value_fields) if isinstance(image, Values) else ("bool", {})


def _for_pandas(image: Keys, answers: Column, index: Any, name: object) -> Any:
    """`answers` as a pandas series, which holds them without changing any."""
    pandas, pyarrow = sys.modules["pandas"], _arrow.optional_pyarrow()
    items = pyarrow.array(answers) if pyarrow else answers.to_pylist()
    if not isinstance(image, Values):
        items = sys.modules["numpy"].array(items, dtype=bool)
    elif pyarrow:
        items = pandas.arrays.ArrowExtensionArray(items)
    else:
        return pandas.Series(items, index=index, name=name, dtype=object)
    return pandas.Series(items, index=index, name=name)


def _for_polars(answers: Column, name: str, value_type: str, fields: dict[str, str]) -> Any:
    """`answers` as a polars series."""
    polars = sys.modules["polars"]
    if "128" not in value_type:
        return polars.Series(answers).alias(name)
    # Arrow carries these integers as 256-bit decimals, which polars cannot read.
    element = value_type.removeprefix("list[").removesuffix("]")
    within = {field: _polars_type(own) for field, own in fields.items()}
    dtype = polars.Struct(within) if fields else _polars_type(element)
    dtype = dtype if element == value_type else polars.List(dtype)
    return polars.Series(name, _with_integers(answers.to_pylist()), dtype)


def _polars_type(own: str) -> Any:
    others = {"bytes": "Binary", "bool": "Boolean"} | dict.fromkeys(
        ("str", "char", *_keys.NOTATIONS), "String"
    )
    numbers = {"u": "UInt", "i": "Int", "f": "Float"}
    return getattr(sys.modules["polars"], others.get(own) or numbers[own[0]] + own[1:])


def _with_integers(item: Any) -> Any:
    if isinstance(item, list):
        return list(map(_with_integers, item))
    if isinstance(item, dict):
        return {name: _with_integers(field) for name, field in item.items()}
    return int(item) if isinstance(item, Decimal) else item
