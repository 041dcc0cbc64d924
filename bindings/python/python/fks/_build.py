"""Building an image."""

import warnings
from typing import NamedTuple, Unpack

from fks._options import Options, Path
from fks._sources import Source, compile_source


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


def build(source: Source, output: Path, **options: Unpack[Options]) -> Summary:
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
    built = compile_source(source, (output, None), options)
    for warning in built.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return Summary(built.keys, built.file_bytes, built.duplicates_dropped, built.report)
