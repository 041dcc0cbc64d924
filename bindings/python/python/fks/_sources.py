"""Handing each kind of source to the compiler."""

import io
import os
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, TypeAlias

from fks import _arrow, _native
from fks._native import Built, Error
from fks._options import Path

Source: TypeAlias = Path | Iterable[Any] | _arrow.Arrow
Output: TypeAlias = tuple[Path, tuple[int, int] | None]
Columns: TypeAlias = tuple[str | int | None, str | int | None]


def compile_source(source: Any, output: Output, options: Mapping[str, Any]) -> Built:
    if isinstance(source, str | os.PathLike):
        source = [source]
    elif not (isinstance(source, list | tuple) and _are_paths(source)):
        rest = {name: one for name, one in options.items() if name not in ("key", "value")}
        columns = options.get("key"), options.get("value")
        return _compile_entries(source, columns, output, rest)
    return _native.build_from_files(source, output, dict(options))


def _are_paths(items: list[object] | tuple[object, ...]) -> bool:
    return bool(items) and all(isinstance(item, os.PathLike) for item in items)


def _compile_entries(
    source: Any, columns: Columns, output: Output, options: dict[str, Any]
) -> Built:
    if isinstance(source, bytes | bytearray | memoryview | io.IOBase):
        raise TypeError(
            f"cannot build from {type(source).__name__}: "
            "give the path of the file, or an iterable of its keys or pairs"
        )
    if any(_arrow.is_from(library, "DataFrame", source) for library in ("pandas", "polars")):
        source, columns = _narrow(source, columns, options)
    elif _arrow.has_objects(source):
        source = _arrow.objects_of(source)

    if _arrow.is_from("pyarrow", "RecordBatchReader", source):
        # Its own iterator lets exceptions through, and gives each batch's true schema.
        parts = chain([source.schema.empty_table()], source)
        return _native.build_from_arrow(parts, columns, output, options)
    if _arrow.is_arrow(source):
        return _native.build_from_arrow(iter([source]), columns, output, options)
    if columns != (None, None):
        raise Error(
            "key and value choose columns, and these entries have none\n"
            "  help: leave them out, or give a table"
        )
    entries = source.items() if isinstance(source, Mapping) else source
    return _native.build_from_objects(entries, output, options)


def _narrow(frame: Any, columns: Columns, options: dict[str, Any]) -> tuple[Any, Columns]:
    """Selects the columns of the keys and values, as others may have types that Arrow lacks."""
    is_pandas = _arrow.is_from("pandas", "DataFrame", frame)
    if is_pandas:
        # An index that has a name counts as the first column.
        frame = frame.reset_index(drop=all(name is None for name in frame.index.names))
        if any(isinstance(column, int) and column in frame.columns for column in columns):
            raise Error(
                "a column is chosen by a number that is also a label\n"
                '  help: give the label as text, as in key="0"'
            )
    key, value = _native.choose_columns(list(map(str, frame.columns)), columns, options)
    cells = frame.iloc if is_pandas else frame
    series = [cells[:, position] for position in (key, value) if position is not None]
    if any(map(_arrow.has_objects, series)):
        objects = list(map(_arrow.objects_of, series))
        return objects[0] if value is None else zip(*objects, strict=True), (None, None)
    if value is None or value == key:
        return cells[:, [key]], (1, None if value is None else 1)
    return cells[:, [key, value]], (1, 2)
