"""Building a folder of shards on many machines, with any engine.

Route each row with `shard_of`, call `build_shard` on each shard's rows, and `commit` once.
"""

import os
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, Unpack

from fks import _arrow, _keys, _native
from fks._native import Error
from fks._options import Columns, Contents, Path, Types
from fks._sources import Source, compile_source

__all__ = ["Shard", "build_shard", "commit", "shard_of"]


class Shard(NamedTuple):
    """A shard that has been written, for `commit`."""

    number: int
    shards: int
    rows: int
    """The number of rows that it was given, including any that were skipped or dropped."""
    keys: int
    fingerprint: int


def shard_of(
    key: object,
    shards: int,
    *,
    key_type: Types = None,
    ignore_case: bool | Literal["ascii", "unicode"] | None = False,
) -> Any:
    """The shard of a key, from 0; or for an array or a frame of keys, an Arrow array of those.

    The options must be those of the build. A key that is or has a null, or that its type cannot
    hold, has None.
    """
    options = {"key_type": key_type, "ignore_case": ignore_case}
    if not _arrow.is_array(key) or getattr(key, "ndim", 1) == 0:
        return _native.shard_of_key(key, shards, options)
    has_fields = len(_keys.names_of(key) or ()) > 1
    column = _keys.column_of_rows(key) if has_fields else _keys.column_of(key)
    if column is None:
        raise TypeError("the keys are Python objects: convert them to Arrow, or pass one at a time")
    return _arrow.exported(_native.shard_of_column(column, shards, options))


def build_shard(
    source: Source,
    folder: Path,
    shard: int,
    shards: int,
    *,
    key: Columns = None,
    value: Columns = None,
    **options: Unpack[Contents],
) -> Shard:
    """Writes the rows of one shard into `folder`, where no reader sees them until `commit`.

    The source and the options are those of `fks.build`. Give `key_type` and `value_type` if an
    empty source would not show them. A key of another shard is an error. Calling it again with the
    same rows is harmless, even at the same time.
    """
    if shards < 1:
        raise Error(f"a folder cannot have {shards} shards\n  help: give it one or more")
    if not 0 <= shard < shards:
        raise Error(f"there is no shard {shard} among {shards}\n  help: number them from 0")
    built = compile_source(
        source, (folder, (shard, shards)), {**options, "key": key, "value": value}
    )
    return Shard(shard, shards, built.rows, built.keys, built.fingerprint)


def commit(folder: Path, built: Iterable[Shard], *, rows: int | None = None) -> None:
    """Makes the shards that were `built` the table in `folder`, all at once.

    Raises fks.Error, and leaves the old table, unless each shard was built in just one way and is
    in the folder, and they were given `rows` rows in all.
    """
    shards = sorted(set(built))
    count = max((shard.shards for shard in shards), default=1)
    numbers = [shard.number for shard in shards]
    total = sum(shard.rows for shard in shards)
    if any(shard.shards != count for shard in shards):
        fault = "the shards were built for different numbers of shards"
    elif lacking := set(range(count)).difference(numbers):
        fault = f"shard {min(lacking)} of {count} was not built"
    elif len(numbers) > count:
        fault = "a shard was built twice, from different rows"
    elif rows is not None and rows != total:
        fault = f"the shards were given {total:,} rows, not {rows:,}"
    else:
        return _native.commit(folder, [(shard.fingerprint, shard.keys) for shard in shards])
    raise Error(
        f"cannot commit {os.fspath(folder)!r}: {fault}\n"
        "  help: build every shard, even an empty one, from rows that do not change between reads"
    )
