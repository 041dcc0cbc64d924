"""Building an image."""

from typing import NamedTuple, Unpack

from fks._options import Options, Path
from fks._sources import Source, compile_source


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
    - a table, a data frame or an array, from pyarrow, polars or pandas;
    - a pyarrow dataset, a polars lazy frame, or an iterable of tables or frames;
    - the path of a Parquet file, an Arrow file or a file that `fks build` reads, or a list of
      `pathlib.Path`s.

    The options are those of `fks build`, such as `value_type="u8"` or `ignore_case=True`.
    Without them, objects are stored as the first one is: str, bytes, bool, i64, f64 or a list.
    A list of columns in `key` makes the keys tuples, and one in `value` makes the values records.

    Raises fks.Error for bad input or options, and OSError for files. Any exception leaves the
    old image whole, and so does an InputWarning that has been turned into an error.
    """
    built = compile_source(source, (output, None), options)
    return Summary(built.keys, built.file_bytes, built.duplicates_dropped, built.report)
