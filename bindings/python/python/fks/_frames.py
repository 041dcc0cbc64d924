"""Reading entries from the data frames and series of pandas and polars."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from fks import _arrow, _native
from fks._native import Built, Error
from fks._options import Output
from fks._warnings import warn


def build_from_frames(frames: Iterator[Any], output: Output, options: dict[str, Any]) -> Built:
    """Builds an image from one or more frames. The first decides which columns are chosen."""
    chosen = _Chosen(frames, options)
    if chosen.has_objects():
        rest = options | {"key": None, "value": None}
        return _native.build_from_objects(chosen.objects(), chosen.fields(), output, rest)
    return _native.build_from_arrow(chosen.tables(), output, options | chosen.numbers())


class _Chosen:
    """The chosen columns of some frames."""

    def __init__(self, frames: Iterator[Any], options: dict[str, Any]) -> None:
        first = next(frames)
        self._frames = chain([first], frames)
        self._names, columns, index_levels = _columns_of(first)
        if _arrow.is_from("pandas", "DataFrame", first):
            _check_pandas(first, options)
        self._keys, self._values = _native.choose_columns(self._names, index_levels, options)
        self._first = {at: columns[at] for at in self._keys + self._values}

    def has_objects(self) -> bool:
        """Whether the columns must be read as Python objects, and not through Arrow."""
        return any(map(_arrow.has_objects, self._first.values()))

    def fields(self) -> list[list[tuple[str, str | None]]]:
        """For the keys and for the values, each column's name, and its type if it has numbers."""
        keys, values = (
            [(self._names[at], _numeric_type(self._first[at])) for at in side]
            for side in (self._keys, self._values)
        )
        return [[(name, None if own in ("f32", "f64") else own) for name, own in keys], values]

    def objects(self) -> Iterator[Any]:
        """The keys, or the pairs of a key and a value."""
        for columns in self._each():
            keys = _rows_of([columns[at] for at in self._keys])
            values = _rows_of([columns[at] for at in self._values])
            yield from zip(keys, values, strict=True) if self._values else keys

    def tables(self) -> Iterator[Any]:
        """Frames of only the chosen columns. Others may have types that Arrow lacks."""
        names: list[str] = []
        for at in self._first:
            names.append(self._names[at] + (f" {at + 1}" if self._names[at] in names else ""))
        for columns in self._each():
            yield _arrow.frame_of(names, [columns[at] for at in self._first])

    def numbers(self) -> dict[str, Any]:
        """The options that choose the same columns in each of the `tables`."""
        number = {at: number for number, at in enumerate(self._first, 1)}
        keys, values = [number[at] for at in self._keys], [number[at] for at in self._values]
        return {"key": keys, "value": values or None}

    def _each(self) -> Iterator[list[Any]]:
        for frame in self._frames:
            names, columns, _ = _columns_of(frame) if _arrow.is_frame(frame) else ([], [], 0)
            if names != self._names:
                raise Error(
                    "a batch has other columns than the first\n"
                    "  help: give every batch the same columns, in the same order"
                )
            yield columns


def _rows_of(columns: list[Any]) -> Iterable[Any]:
    """The items of one series, or tuples of the items of several."""
    objects = list(map(_arrow.objects_of, columns))
    return objects[0] if len(objects) == 1 else zip(*objects, strict=True)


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


def _check_pandas(frame: Any, options: dict[str, Any]) -> None:
    sides = options.get("key"), options.get("value")
    wanted = chain(*(side if isinstance(side, list | tuple) else [side] for side in sides))
    if any(isinstance(column, int) and column in frame.columns for column in wanted):
        raise Error(
            "a column is chosen by a number that is also a label\n"
            '  help: give the label as text, as in key="0"'
        )
    is_unnamed = all(name is None for name in frame.index.names)
    if is_unnamed and _has_labels(frame.index) and options.get("key") is None:
        warn(
            "the index has labels but no name, so it was left out\n"
            '  help: if it holds the keys, name it with rename_axis("key"); '
            "if not, name their column with key"
        )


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
