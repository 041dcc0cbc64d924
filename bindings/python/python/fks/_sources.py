"""Handing each kind of source to the compiler."""

import io
import os
import sys
from collections.abc import Collection, ItemsView, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, TypeAlias

from fks import _arrow, _frames, _native, _tables
from fks._columns import Wanted
from fks._native import Built, Error
from fks._options import Path
from fks._warnings import warn

Source: TypeAlias = Any
"""A path, an iterable or a table. Datasets and lazy frames share no protocol to name here."""
Output: TypeAlias = tuple[Path, tuple[int, int] | None]


def compile_source(source: Any, output: Output, options: Mapping[str, Any]) -> Built:
    paths = [source] if isinstance(source, str | os.PathLike) else source
    are_paths = paths is not source or _are_paths(paths)
    # An option that names a format says that the files are text, however they start.
    is_text = are_paths and (options.get("format") or not any(map(_tables.format_of, paths)))
    if is_text:
        return _native.build_from_files(paths, output, dict(options))
    rest = {name: one for name, one in options.items() if name not in ("key", "value")}
    wanted = options.get("key"), options.get("value")
    if are_paths:
        return _compile_files(paths, wanted, output, rest)
    return _compile_entries(source, wanted, output, rest)


def _are_paths(items: object) -> bool:
    if not isinstance(items, list | tuple):
        return False
    return bool(items) and all(isinstance(item, os.PathLike) for item in items)


def _compile_files(
    paths: Sequence[Any], wanted: Wanted, output: Output, options: dict[str, Any]
) -> Built:
    if os.path.exists(output[0]) and any(os.path.samefile(path, output[0]) for path in paths):
        raise Error(
            f"the output {os.fspath(output[0])!r} is also an input\n"
            "  help: give the output another path, such as one that ends in .fks"
        )
    try:
        tables = _tables.open_files(paths, wanted, options)
        return _compile_tables(tables, wanted, output, options)
    except getattr(sys.modules.get("pyarrow"), "ArrowInvalid", ValueError) as cause:
        raise Error(
            f"cannot read {', '.join(repr(os.fspath(path)) for path in paths)}: {cause}\n"
            "  help: check that the file is whole, or write it again"
        ) from cause


def _compile_tables(
    tables: Sequence[_tables.Batches], wanted: Wanted, output: Output, options: dict[str, Any]
) -> Built:
    return _native.build_from_arrow(*_tables.narrow(tables, wanted, options), output, options)


def _compile_frames(
    parts: Iterator[Any], wanted: Wanted, output: Output, options: dict[str, Any]
) -> Built:
    frames = _frames.Frames(parts, wanted, options)
    if frames.has_objects():
        given = {name: one for name, one in options.items() if one is not None}
        return _native.build_from_objects(frames.objects(), output, frames.types() | given)
    columns = frames.choice.among_distinct()
    return _native.build_from_arrow(frames.tables(), columns, output, options)


def _compile_entries(source: Any, wanted: Wanted, output: Output, options: dict[str, Any]) -> Built:
    if isinstance(source, bytes | bytearray | memoryview | io.IOBase):
        raise TypeError(
            f"cannot build from {type(source).__name__}: "
            "give the path of the file, or an iterable of its keys or pairs"
        )
    if _arrow.is_from("polars", "LazyFrame", source):
        # Before 1.34, polars can only collect a frame whole.
        parts = (
            source.collect_batches() if hasattr(source, "collect_batches") else [source.collect()]
        )
        batches = chain([source.clear().collect()], parts)
        return _compile_frames(batches, wanted, output, options)
    if _frames.is_frame(source):
        return _compile_frames(iter([source]), wanted, output, options)
    if table := _tables.batches_of(source):
        return _compile_tables([table], wanted, output, options)
    if _arrow.is_from("pandas", "Series", source):
        _frames.check_series(source, options)
    if _arrow.has_objects(source):
        source = _arrow.objects_of(source)
    elif _arrow.is_arrow(source):
        return _native.build_from_arrow(iter([source]), wanted, output, options)

    _arrow.check_padded_entries(source)
    first, source = _peek(source.items() if isinstance(source, Mapping) else source)
    if _frames.is_frame(first):
        return _compile_frames(iter(source), wanted, output, options)
    if _tables.is_batch(first):
        table = _tables.Batches(first.schema, lambda _: source)
        return _compile_tables([table], wanted, output, options)
    if wanted != (None, None):
        raise Error(
            "key and value choose columns, and these entries have none\n"
            "  help: leave them out, or give a table"
        )
    if options.get("set") and isinstance(first, tuple | list) and not isinstance(source, ItemsView):
        warn(
            "the entries are pairs, so set=True kept only the first item of each\n"
            "  help: if that was meant, give only those items, or a dict"
        )
    return _native.build_from_objects(source, output, options)


def _peek(items: Iterable[Any]) -> tuple[Any, Iterable[Any]]:
    """The first item or None, and an iterable that still has all the items."""
    if isinstance(items, Collection) and not isinstance(items, Iterator):
        return next(iter(items), None), items
    rest = iter(items)
    head = list(islice(rest, 1))
    return head[0] if head else None, chain(head, rest)
