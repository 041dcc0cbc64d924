"""The types of the keyword arguments of a build. The options themselves are defined in Rust."""

import os
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
KeyType: TypeAlias = (
    Literal[
        "str",
        "bytes",
        "char",
        "bool",
        "u8",
        "u16",
        "u32",
        "u64",
        "u128",
        "i8",
        "i16",
        "i32",
        "i64",
        "i128",
    ]
    | None
)


class Contents(TypedDict, total=False):
    """The options that apply to entries from anywhere."""

    set: bool
    number: bool
    key_type: KeyType
    value_type: KeyType | Literal["f32", "f64"]
    missing: Literal["error", "skip"] | None
    duplicates: Literal["error", "first", "last", "all"] | None
    ignore_case: bool | Literal["ascii", "unicode"] | None
    ordered: bool
    layout: Literal["direct", "dense", "compact"] | None
    compact: bool
    seed: int | None
    load: float | None
    threads: int | None
    memory: int | str | None
    temp_dir: Path | None


class Options(Contents, total=False):
    """The options of `fks build`."""

    key: str | int | None
    value: str | int | None
    format: Literal["lines", "tsv", "csv", "spaces", "json", "jsonl", "cdb"] | None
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
