"""Building an image."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, Unpack

from fks import _arrow, _native

Path: TypeAlias = str | os.PathLike[str]
_KeyType: TypeAlias = (
    Literal["str", "bytes", "char", "u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"] | None
)


class Contents(TypedDict, total=False):
    """The options that apply to entries from anywhere."""

    set: bool
    number: bool
    key_type: _KeyType
    value_type: _KeyType | Literal["f32", "f64"]
    missing: Literal["error", "skip"] | None
    duplicates: Literal["error", "first", "last", "all"] | None
    ignore_case: bool | Literal["ascii", "unicode"] | None
    ordered: bool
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
    quiet: bool


class InputWarning(UserWarning):
    """A sign that the input was not read as it was meant."""

    __module__ = "fks"


class Summary(NamedTuple):
    """What was built."""

    keys: int
    file_bytes: int
    duplicates_dropped: int
    report: str
    """How the input was read, as `fks build` tells it."""


def build(
    source: Path | Iterable[Any] | _arrow.Arrow, output: Path, **options: Unpack[Options]
) -> Summary:
    """Compiles `source` into an image, and renames that to `output` once it is whole.

    The source is one of these:

    - a mapping, or an iterable of pairs, which is read once and not held;
    - an iterable of keys, which makes a set;
    - an Arrow table or array, from pyarrow, polars or pandas;
    - the path of a file that `fks build` reads, or a list of `pathlib.Path`s.

    The options are those of `fks build`, such as `value_type="u8"` or `ignore_case=True`.
    Without them, objects are stored as the first one is: str, bytes, i64, f64, or a list of those.

    Raises fks.Error for bad input or options, and OSError for files. Any exception leaves the
    old image whole.
    """
    words = list(words_of(options))
    if isinstance(source, str | os.PathLike):
        built = _native.build_from_files([source], output, words)
    elif isinstance(source, list | tuple) and source and _are_paths(source):
        built = _native.build_from_files(source, output, words)
    elif isinstance(source, bytes | bytearray | memoryview | io.IOBase):
        raise TypeError(
            f"cannot build from {type(source).__name__}: "
            "give the path of the file, or an iterable of its keys or pairs"
        )
    elif isinstance(source, Mapping):
        built = _native.build_from_objects(source.items(), output, words)
    elif _arrow.is_arrow(source):
        built = _native.build_from_arrow(source, output, words)
    else:
        built = _native.build_from_objects(source, output, words)
    keys, file_bytes, dropped, report, doubts = built
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return Summary(keys, file_bytes, dropped, report)


def _are_paths(items: Sequence[object]) -> bool:
    return all(isinstance(item, os.PathLike) for item in items)


def words_of(options: Mapping[str, object]) -> Iterator[str]:
    """The options as the shell spells them, for the command's own parser to read."""
    for name, setting in options.items():
        if name not in Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        flag = "--" + name.replace("_", "-")
        if name == "header" and setting is False:
            yield "--no-header"
        elif name == "quiet" or setting is None or setting is False:
            continue
        elif setting is True:
            yield flag
        elif isinstance(setting, list | tuple):
            yield from (f"{flag}={one}" for one in setting)
        else:
            yield f"{flag}={os.fspath(setting) if isinstance(setting, os.PathLike) else setting}"
