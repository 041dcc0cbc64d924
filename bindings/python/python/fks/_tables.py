"""Reading pyarrow's tables, datasets and open files, one batch at a time."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from fks import _arrow
from fks._native import Error
from fks._warnings import warn


class Batches(NamedTuple):
    """A table that has yet to be read."""

    schema: Any
    scan: Callable[[list[str]], Iterable[Any]]
    """Yields the batches. It is given the names of the columns that are needed."""
    rows: int | None = None
    is_one_file: bool = False
    """Whether the rows are sure to be in the order in which they were saved."""

    def read(self, names: list[str]) -> Iterator[Any]:
        """Yields batches that have only the columns with these `names`."""
        for batch in self.scan(names):
            for name in names:
                if not is_batch(batch) or len(batch.schema.get_all_field_indices(name)) != 1:
                    raise Error(
                        f"a batch has other columns than the first, or no one column {name!r}\n"
                        "  help: give every batch the same columns, each with a name of its own"
                    )
            yield batch.select(names)


def is_batch(data: object) -> bool:
    return any(_arrow.is_from("pyarrow", kind, data) for kind in ("Table", "RecordBatch"))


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
        return _dataset_batches(source)
    return None


def _parquet_batches(file: Any) -> Batches:
    def scan(names: list[str]) -> Iterator[Any]:
        # Asked for the whole file at once, pyarrow holds on to every row group that it has read.
        for group in range(file.num_row_groups):
            yield from file.iter_batches(row_groups=[group], columns=names)

    return Batches(file.schema_arrow, scan, file.metadata.num_rows, is_one_file=True)


def _dataset_batches(dataset: Any) -> Batches:
    files = getattr(dataset, "files", [])

    def scan(names: list[str]) -> Any:
        _check_partitions([field for field in dataset.schema if field.name in names], files)
        return dataset.to_batches(columns=names, batch_readahead=1, fragment_readahead=1)

    return Batches(dataset.schema, scan, is_one_file=len(files) == 1)


def _check_partitions(fields: list[Any], files: list[str]) -> None:
    """Warns if pyarrow took the name of a folder such as `zip=01234` for an integer."""
    written = dict(pair for file in files for pair in re.findall(r"([^/=]+)=(0\d+)(?=/)", file))
    is_integer = sys.modules["pyarrow"].types.is_integer
    for field in fields:
        text = written.get(field.name)
        if text and is_integer(getattr(field.type, "value_type", field.type)):
            warn(
                f"the folder {field.name}={text} was read as the number {int(text)}\n"
                '  help: to keep the text, give the path of the dataset, and the type "str" '
                "for that column in key_type or value_type"
            )
