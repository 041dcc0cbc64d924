"""Reading entries from the data frames and series of pandas and polars."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from fks import _arrow
from fks._columns import Choice, Wanted, choose, warn_of_unnamed_index
from fks._native import Error
from fks._warnings import warn


def is_frame(data: object) -> bool:
    return any(_arrow.is_from(library, "DataFrame", data) for library in ("pandas", "polars"))


class Frames:
    """The chosen columns of one or more frames. The first frame decides which those are."""

    def __init__(self, frames: Iterator[Any], wanted: Wanted, options: dict[str, Any]) -> None:
        first = next(frames)
        self._frames = chain([first], frames)
        self._names, columns, index_levels = _columns_of(first)
        if _arrow.is_from("pandas", "DataFrame", first):
            _check_pandas(first, wanted)
        self.choice: Choice = choose(self._names, index_levels, wanted, options)
        self._first = [columns[at] for at in self.choice if at is not None]

    def has_objects(self) -> bool:
        """Whether the columns must be read as Python objects, and not through Arrow."""
        return any(map(_arrow.has_objects, self._first))

    def types(self) -> dict[str, str]:
        """The options that give objects the numeric types of their columns."""
        found = zip(("key_type", "value_type"), map(_numeric_type, self._first), strict=False)
        return {
            option: name
            for option, name in found
            if name and not (option == "key_type" and name.startswith("f"))
        }

    def objects(self) -> Iterator[Any]:
        for columns in self._each([at for at in self.choice if at is not None]):
            objects = list(map(_arrow.objects_of, columns))
            yield from objects[0] if len(objects) == 1 else zip(*objects, strict=True)

    def tables(self) -> Iterator[Any]:
        """Frames of the distinct chosen columns. Others may have types that Arrow lacks."""
        names = [self._names[at] for at in self.choice.distinct()]
        if len(set(names)) < len(names):
            names = ["key", "value"]
        for columns in self._each(self.choice.distinct()):
            library = "pandas" if _arrow.is_from("pandas", "Series", columns[0]) else "polars"
            yield sys.modules[library].DataFrame(dict(zip(names, columns, strict=True)))

    def _each(self, positions: list[int]) -> Iterator[list[Any]]:
        for frame in self._frames:
            names, columns, _ = _columns_of(frame) if is_frame(frame) else ([], [], 0)
            if names != self._names:
                raise Error(
                    "a batch has other columns than the first\n"
                    "  help: give every batch the same columns, in the same order"
                )
            yield [columns[at] for at in positions]


def _columns_of(frame: Any) -> tuple[list[str], list[Any], int]:
    """The names and the series of a frame, and how many of them come from its index."""
    if not _arrow.is_from("pandas", "DataFrame", frame):
        return frame.columns, frame.get_columns(), 0
    columns = [(str(name), series.reset_index(drop=True)) for name, series in frame.items()]
    levels = []
    if any(name is not None for name in frame.index.names):
        for number, name in enumerate(frame.index.names):
            level = frame.index.get_level_values(number).to_series(index=range(len(frame)))
            levels.append((f"level_{number}" if name is None else str(name), level))

    # `set_index(drop=False)` leaves a copy of the index among the columns.
    def is_copy(name: str, series: Any) -> bool:
        return any(name == own and series.equals(level) for own, level in levels)

    both = levels + [column for column in columns if not is_copy(*column)]
    return [name for name, _ in both], [series for _, series in both], len(levels)


def _check_pandas(frame: Any, wanted: Wanted) -> None:
    if any(isinstance(column, int) and column in frame.columns for column in wanted):
        raise Error(
            "a column is chosen by a number that is also a label\n"
            '  help: give the label as text, as in key="0"'
        )
    is_unnamed = all(name is None for name in frame.index.names)
    if is_unnamed and _has_labels(frame.index) and wanted[0] is None:
        warn_of_unnamed_index()


def _has_labels(index: Any) -> bool:
    """Whether a pandas index is more than the numbers of the rows that a filter has left."""
    return len(index) > 0 and index.inferred_type != "integer"


def _has_keys(series: Any) -> bool:
    """Whether the index of a series seems to hold keys, as it does in a series made from a dict.

    A column that was filtered has any row numbers, but it also has a name.
    """
    index = series.index
    if len(index) == 0 or _has_labels(index):
        return len(index) > 0
    if series.name is not None or index.min() < 0:
        return bool(index.min() < 0)
    is_slice = getattr(index, "step", None) == 1
    return not is_slice and bool(index.min() > 0 or index.max() >= 4 * len(index))


def check_series(series: Any, options: dict[str, Any]) -> None:
    """Warns if the index of a pandas series seems to matter, because only its values are read."""
    is_named = any(name is not None for name in series.index.names)
    is_counted = isinstance(series.name, str) and series.name in ("count", "proportion")
    is_settled = options.get("set") or options.get("number")
    if (is_named or is_counted or _has_keys(series)) and not is_settled:
        warn(
            "a series makes a set of its values, so its index was left out\n"
            "  help: for a map from the index to the values, give series.reset_index(); "
            "for a set, pass set=True"
        )


def _numeric_type(series: Any) -> str | None:
    """The name of the type of a series of numbers, or of arrays of numbers."""
    if not _arrow.is_from("pandas", "Series", series):
        name = str(getattr(series.dtype, "inner", series.dtype))
        for prefix in "Int", "UInt", "Float":
            if name.removeprefix(prefix) in ("8", "16", "32", "64", "128") and name != "Float16":
                return prefix[0].lower() + name.removeprefix(prefix)
        return None
    dtypes: Iterable[Any] = [getattr(series.dtype, "categories", series).dtype]
    if series.dtype == object:
        dtypes = {getattr(item, "dtype", None) for item in series.dropna()}
    names = {f"{getattr(one, 'kind', '')}{getattr(one, 'itemsize', 0) * 8}" for one in dtypes}
    known = {f"{kind}{bits}" for kind in "iu" for bits in (8, 16, 32, 64)} | {"f32", "f64"}
    return names.pop() if len(names) == 1 and names <= known else None
