"""The types of the keyword arguments of a build. The options themselves are defined in Rust."""

import os
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Output: TypeAlias = tuple[Path, tuple[int, int] | None]
"""The path to write. For one shard of a folder, it has the shard and the number of shards too."""
Types: TypeAlias = str | Sequence[str] | None
"""One type such as "u32", or one for each field, as ["str", "u32"] or as "str,u32"."""
Columns: TypeAlias = str | int | Sequence[str | int] | None
"""The name or the number of a column, or a list of those."""


class Contents(TypedDict, total=False):
    """The options that apply to entries from anywhere."""

    set: bool
    number: bool
    key_type: Types
    value_type: Types
    missing: Literal["error", "skip"] | None
    duplicates: Literal["error", "first", "last", "all"] | None
    ignore_case: bool | Literal["ascii", "unicode"] | None
    ordered: bool
    keyless: bool | Literal[0, 8, 16, 32] | None
    layout: Literal["direct", "dense", "compact"] | None
    compact: bool
    seed: int | None
    load: float | None
    remove: Path | None
    apply: Path | None
    min_keys: int | None
    threads: int | None
    memory: int | str | None
    temp_dir: Path | None


class Options(Contents, total=False):
    """The options of `fks build`."""

    key: Columns
    value: Columns
    format: (
        Literal["lines", "tsv", "csv", "spaces", "json", "jsonl", "cdb", "parquet", "arrow"] | None
    )
    header: bool | None
    no_header: bool
    delimiter: str | None
    quoting: Literal["auto", "none", "backslash"] | None
    skip: int | None
    comment: str | Sequence[str] | None
    inline_comments: bool
    encoding: str | None
    verbatim: bool
    root: str | None
    shards: int | None
    quiet: bool
