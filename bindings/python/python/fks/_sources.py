"""Handing each kind of source to the compiler."""

import io
import os
from collections.abc import Collection, ItemsView, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, TypeAlias

from fks import _arrow, _frames, _native, _tables
from fks._native import Built, Error
from fks._options import Output
from fks._warnings import warn

Source: TypeAlias = Any
"""A path, an iterable or a table. Datasets and lazy frames share no protocol to name here."""


def compile_source(source: Any, output: Output, options: Mapping[str, Any]) -> Built:
    paths = [source] if isinstance(source, str | os.PathLike) else source
    if paths is not source or _are_paths(paths):
        return _native.build_from_files(paths, output, dict(options))
    return _compile_entries(source, output, dict(options))


def _are_paths(items: object) -> bool:
    if not isinstance(items, list | tuple):
        return False
    return bool(items) and all(isinstance(item, os.PathLike) for item in items)


def _compile_entries(source: Any, output: Output, options: dict[str, Any]) -> Built:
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
        return _frames.build_from_frames(batches, output, options)
    if _arrow.is_frame(source):
        return _frames.build_from_frames(iter([source]), output, options)
    if table := _tables.batches_of(source):
        return _native.build_from_batches(table, output, options)
    if _arrow.is_from("pandas", "Series", source):
        _frames.check_series(source, options)
    if _arrow.has_objects(source):
        source = _arrow.objects_of(source)
    elif _arrow.is_arrow(source):
        return _native.build_from_arrow(iter([source]), output, options)

    _arrow.check_padded_entries(source)
    first, source = _peek(source.items() if isinstance(source, Mapping) else source)
    if _arrow.is_frame(first):
        return _frames.build_from_frames(iter(source), output, options)
    if _tables.is_batch(first):
        table = _tables.Batches(first.schema, lambda _: source)
        return _native.build_from_batches(table, output, options)
    if options.get("key") is not None or options.get("value") is not None:
        raise Error(
            "key and value choose columns, and these entries have none\n"
            "  help: leave them out, or give a table"
        )
    if options.get("set") and _is_pair(first, options) and not isinstance(source, ItemsView):
        warn(
            "the entries are pairs, so set=True kept only the first item of each\n"
            "  help: if that was meant, give only those items, or a dict; "
            "for a set of pairs, give key_type a list of two types"
        )
    return _native.build_from_objects(source, [[], []], output, options)


def _is_pair(entry: object, options: dict[str, Any]) -> bool:
    """Whether an entry is read as a key and a value, and not as a key of several fields."""
    if not isinstance(entry, tuple | list) or len(entry) != 2:
        return False
    types = options.get("key_type") or ""
    has_fields = "," in (
        ",".join(map(str, types)) if isinstance(types, list | tuple) else str(types)
    )
    return isinstance(entry[0], tuple) or not has_fields


def _peek(items: Iterable[Any]) -> tuple[Any, Iterable[Any]]:
    """The first item or None, and an iterable that still has all the items."""
    if isinstance(items, Collection) and not isinstance(items, Iterator):
        return next(iter(items), None), items
    rest = iter(items)
    head = list(islice(rest, 1))
    return head[0] if head else None, chain(head, rest)
