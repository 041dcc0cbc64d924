"""Reading entries from pyarrow's tables, datasets and files, one batch at a time.

A table that was made from a pandas frame has the frame's index among its last columns, or only in
its metadata. Here the index becomes the first column again, as it is for the frame itself.
"""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from fks import _arrow
from fks._columns import Wanted, choose, warn_of_unnamed_index
from fks._native import Error
from fks._warnings import warn


class Batches(NamedTuple):
    """A table that has yet to be read."""

    schema: Any
    read: Callable[[list[str]], Iterable[Any]]
    """Yields the batches. It is given the names of the columns that are needed."""
    rows: int | None = None
    is_one_file: bool = False
    """Whether the rows are sure to be in the order in which they were saved."""
    partitions: Mapping[str, str] = {}
    """For each column of integers that was read from names of folders, one that lost a digit."""


def batches_of(source: Any) -> Batches | None:
    """The batches of one of pyarrow's kinds of table, or None for anything else."""
    if is_batch(source) and len(set(source.schema.names)) < source.num_columns:
        return None  # Its columns can be told apart only by number, which the native module does.
    if is_batch(source):
        return Batches(source.schema, lambda _: [source], source.num_rows)
    if _arrow.is_from("pyarrow", "RecordBatchReader", source):
        # Its own iterator lets exceptions through, and gives each batch's true schema.
        return Batches(source.schema, lambda _: source)
    if _arrow.is_from("pyarrow.parquet", "ParquetFile", source):
        return _parquet_batches(source)
    if _arrow.is_from("pyarrow.dataset", "Scanner", source):
        return Batches(source.projected_schema, lambda _: source.to_batches())
    if _arrow.is_from("pyarrow.dataset", "Dataset", source):
        ahead = {"batch_readahead": 1, "fragment_readahead": 1}
        files = getattr(source, "files", [])
        return Batches(
            source.schema,
            lambda names: source.to_batches(columns=names, **ahead),
            is_one_file=len(files) == 1,
            partitions=_changed_partitions(source.schema, files),
        )
    return None


def _changed_partitions(schema: Any, files: list[str]) -> dict[str, str]:
    """Finds the names of folders, such as `zip=01234`, that an integer does not spell again."""
    types = sys.modules["pyarrow"].types
    plain = {one.name: getattr(one.type, "value_type", one.type) for one in schema}
    found = (pair for file in files for pair in re.findall(r"([^/=]+)=(0\d+)(?=/)", file))
    return {name: text for name, text in found if name in plain and types.is_integer(plain[name])}


def is_batch(data: object) -> bool:
    return any(_arrow.is_from("pyarrow", kind, data) for kind in ("Table", "RecordBatch"))


def _parquet_batches(file: Any) -> Batches:
    def read(names: list[str]) -> Iterator[Any]:
        # Asked for the whole file at once, pyarrow holds on to every row group that it has read.
        for group in range(file.num_row_groups):
            yield from file.iter_batches(row_groups=[group], columns=names)

    return Batches(file.schema_arrow, read, file.metadata.num_rows, is_one_file=True)


def format_of(path: Any) -> str | None:
    """The format of a Parquet or Arrow file, by its signature. A folder is a Parquet dataset."""
    if os.path.isdir(path):
        files = (name for _, _, names in os.walk(path) for name in names)
        return "dataset" if any(name.endswith(".parquet") for name in files) else None
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return None
    with open(path, "rb") as file:
        start = file.read(8)
    signatures = {b"PAR1\x15": "parquet", b"ARROW1\0\0": "arrow", b"\xff\xff\xff\xff": "stream"}
    return next((name for mark, name in signatures.items() if start.startswith(mark)), None)


def open_files(paths: Sequence[Any], wanted: Wanted, options: dict[str, Any]) -> list[Batches]:
    """The tables in Parquet or Arrow files."""
    try:
        import pyarrow.dataset
        import pyarrow.parquet
    except ImportError as cause:
        raise Error(
            f"{os.fspath(paths[0])!r} is a Parquet or Arrow file, which needs pyarrow\n"
            "  help: pip install pyarrow"
        ) from cause

    def read(path: str) -> Batches:
        match format_of(path):
            case "parquet":
                return _parquet_batches(pyarrow.parquet.ParquetFile(path))
            case "arrow":
                file = pyarrow.ipc.open_file(pyarrow.OSFile(path))
                numbers = range(file.num_record_batches)
                return Batches(
                    file.schema, lambda _: map(file.get_batch, numbers), is_one_file=True
                )
            case "stream":
                stream = pyarrow.ipc.open_stream(pyarrow.OSFile(path))
                return Batches(stream.schema, lambda _: stream, is_one_file=True)
            case "dataset":
                source = _open_folder(path, wanted, options)
            case _:
                raise Error(
                    f"{path!r} is not a Parquet or Arrow file, as another input is\n"
                    "  help: convert the inputs to one kind of file"
                )
        batches = batches_of(source)
        assert batches
        return batches

    return [read(os.fspath(path)) for path in paths]


def _open_folder(path: str, wanted: Wanted, options: dict[str, Any]) -> Any:
    """A folder as a dataset. A partition that is to be stored as text is read as it is written."""
    pyarrow = sys.modules["pyarrow"]
    dataset = pyarrow.dataset.dataset(path, partitioning="hive")
    if not (partitions := dataset.partitioning and dataset.partitioning.schema):
        return dataset
    with warnings.catch_warnings(action="ignore"):  # `narrow` chooses again, and warns.
        columns, index_levels = _columns_of(Batches(dataset.schema, lambda _: []), wanted)
        choice = choose([column.name for column in columns], index_levels, wanted, options)
    sides = zip(choice, (options.get("key_type"), options.get("value_type")), strict=True)
    texts = {columns[at].field for at, asked in sides if at is not None and asked == "str"}
    fields = [one.with_type(pyarrow.string()) if one.name in texts else one for one in partitions]
    if not texts.intersection(partitions.names):
        return dataset
    as_written = pyarrow.dataset.partitioning(pyarrow.schema(fields), flavor="hive")
    return pyarrow.dataset.dataset(path, partitioning=as_written)


class _Column(NamedTuple):
    name: str
    field: str | None
    """The field that holds it, or None for a range that exists only in the metadata."""
    span: range = range(0)


def narrow(
    tables: Sequence[Batches], wanted: Wanted, options: dict[str, Any]
) -> tuple[Iterator[Any], Wanted]:
    """Batches of the distinct chosen columns, and the choice among those."""
    columns, index_levels = _columns_of(tables[0], wanted)
    choice = choose([column.name for column in columns], index_levels, wanted, options)
    chosen = [columns[at] for at in choice.distinct()]
    empty = _select(tables[0].schema.empty_table(), chosen, 0)

    def read(table: Batches) -> Iterator[Any]:
        own = chosen
        if table is not tables[0]:
            by_name = {column.name: column for column in _columns_of(table, wanted)[0]}
            own = [by_name.get(column.name, column) for column in chosen]
        _check_partitions(table, own)
        rows = 0
        for batch in table.read([column.field for column in own if column.field is not None]):
            yield _select(batch, own, rows)
            rows += batch.num_rows
        for column in own:
            if column.field is None and rows != len(column.span):
                raise Error(
                    f"pandas recorded the index {column.name!r} as a range of "
                    f"{len(column.span):,} rows, but there are {rows:,}\n"
                    "  help: save the frame with index=True, or name other columns with key"
                )
            if column.field is None and rows > 1 and not table.is_one_file:
                warn(
                    f"pandas recorded the index {column.name!r} only as a range, which is wrong "
                    "if the rows have since been sorted or partitioned\n"
                    "  help: save the frame with index=True, or convert it with preserve_index=True"
                )

    return chain([empty], *map(read, tables)), choice.among_distinct()


def _check_partitions(table: Batches, chosen: list[_Column]) -> None:
    for column, side in zip(chosen, ("key", "value"), strict=False):
        if written := table.partitions.get(column.name):
            warn(
                f"the folder {column.name}={written} was read as the number {int(written)}\n"
                f'  help: to keep the text, give the path of the dataset and {side}_type="str"'
            )


def _columns_of(table: Batches, wanted: Wanted) -> tuple[list[_Column], int]:
    """The columns as pandas would show them, and how many of them are levels of the index."""
    schema, metadata = table.schema, table.schema.pandas_metadata or {}
    labels = {one.get("field_name"): one["name"] for one in metadata.get("columns", [])}
    levels, hidden = [], []
    for index in metadata.get("index_columns", []):
        if isinstance(index, dict):
            span = range(index["start"], index["stop"], index["step"])
            if index["name"] is not None and table.rows in (None, len(span)):
                levels.append(_Column(str(index["name"]), None, span))
            elif index["name"] is not None and wanted[0] is None:
                warn(
                    f"the index {index['name']!r} was lost when rows were removed from the table\n"
                    "  help: convert the frame with preserve_index=True, or name the keys with key"
                )
        elif index in schema.names and labels.get(index) is not None:
            levels.append(_Column(str(labels[index]), index))
        elif index in schema.names:
            hidden.append(index)

    is_integer = sys.modules["pyarrow"].types.is_integer
    has_labels = len(hidden) > 1 or not all(is_integer(schema.field(one).type) for one in hidden)
    if has_labels and wanted[0] is None:
        warn_of_unnamed_index()
    # A column with the name of a level is the copy that `set_index(drop=False)` leaves.
    taken = {*hidden, *(level.field for level in levels), *(level.name for level in levels)}
    rest = [name for name in schema.names if name not in taken]
    rest += [name for name in hidden if name in wanted]
    return levels + [_Column(name, name) for name in rest], len(levels)


def _select(batch: Any, columns: list[_Column], rows_before: int) -> Any:
    pyarrow, arrays = sys.modules["pyarrow"], []
    for column in columns:
        if column.field is None:
            start = column.span.start + rows_before * column.span.step
            numbers = range(start, start + batch.num_rows * column.span.step, column.span.step)
            arrays.append(pyarrow.array(numbers, "int64"))
        elif is_batch(batch) and len(batch.schema.get_all_field_indices(column.field)) == 1:
            arrays.append(batch[column.field])
        else:
            raise Error(
                f"a batch has other columns than the first, or no one column {column.field!r}\n"
                "  help: give every batch the same columns, each with a name of its own"
            )
    return pyarrow.table(arrays, [column.name for column in columns])
