"""Folders of shards, built and queried on Spark. It needs the extra `fks[spark]`."""

import contextlib
import functools
import inspect
import os
import pathlib
import pickle
import re
import secrets
import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, Unpack

try:
    import pyarrow
    from pyspark.sql import Column, DataFrame, functions, types
    from pyspark.sql.pandas.functions import arrow_udf
    from pyspark.sql.pandas.types import to_arrow_schema
except ImportError as _cause:
    raise ImportError("fks.spark needs PySpark and pyarrow: install fks[spark]") from _cause

import fks
from fks import Error, _keys
from fks._options import Contents, Path
from fks.shards import Shard, build_shard, commit, shard_of

__all__ = ["lookup", "write"]

# Spark has no unsigned integers, so each takes the next wider type. Its decimals have 38 digits,
# which is one too few for a 128-bit integer.
_TYPES: dict[str, types.DataType] = {
    "str": types.StringType(),
    "char": types.StringType(),
    **dict.fromkeys(_keys.NOTATIONS, types.StringType()),
    "bytes": types.BinaryType(),
    "structured": types.BinaryType(),
    "i8": types.ByteType(),
    "i16": types.ShortType(),
    "i32": types.IntegerType(),
    "i64": types.LongType(),
    "u8": types.ShortType(),
    "u16": types.IntegerType(),
    "u32": types.LongType(),
    "u64": types.DecimalType(20, 0),
    "u128": types.StringType(),
    "i128": types.StringType(),
    "bool": types.BooleanType(),
    "f32": types.FloatType(),
    "f64": types.DoubleType(),
}

# Spark holds each batch of answers whole, and cannot take one of over 2 GiB.
_MOST_ANSWER_BYTES = 64 << 20

# The tables that a worker has open, oldest first, each with its number of files. Every file is one
# mapping, and Linux allows a process 65,530 of those by default.
_open_tables: dict[tuple[str, int], tuple[Any, int]] = {}
_MOST_OPEN_TABLES = 8
_MOST_OPEN_FILES = 32_768


def write(
    frame: DataFrame,
    path: Path,
    *,
    key: str | Sequence[str],
    value: str | Sequence[str] | None = None,
    shards: int,
    order_by: str | None = None,
    **options: Unpack[Contents],
) -> None:
    """Builds a folder of shards from a frame, with a task for each shard.

    `key` and `value` each name a column. A list of names makes a key of several fields, or a
    record. With no `value`, the table is a set.

    The folder must be on a file system that the driver and every executor see at `path`. Readers
    see its old table until the new one is whole. The options are those of `fks.build`.
    `duplicates` keeps the first, the last or all values of a key by the column `order_by`.

    The frame is computed twice, once to count its rows. Raises fks.Error for bad rows or options.
    """
    folder = _absolute(path)
    if value is None and options.get("value_type"):
        raise Error("there is a value_type, and no values\n  help: name their column with value")
    columns = [_item(key), *([] if value is None else [_item(value)])]
    schema = _arrow_schema(frame.select(*columns).schema)
    sides = [column.alias(side) for column, side in zip(columns, ("key", "value"), strict=False)]
    entries = frame.select(*sides)
    # The driver builds only empty shards, and `temp_dir` may exist only on the executors.
    on_driver: Any = {**options, "temp_dir": None, "key": 1, "value": value and 2}
    empty = schema.empty_table()
    trial = _try_options(empty, shards, on_driver)
    options["key_type"] = on_driver["key_type"] = trial.key_type
    for field in _fields_of(frame, key):
        _check_collation(field, trial)

    order = _order(entries.schema, order_by, options)
    rows = frame.select(*sides, *order).withColumn("shard", _router(shards, options))
    rows = rows.repartitionById(shards, "shard")
    if order:
        # Ties are broken by the entry itself, so that a task gives the same bytes each time.
        rows = rows.sortWithinPartitions("order", *entries.columns, *_tie_breakers(entries.schema))
        rows = rows.drop("order")

    os.makedirs(folder, exist_ok=True)
    with _marker_in(folder) as marker:
        task = functools.partial(_build_in_task, marker, shards, options)
        outcomes = rows.mapInArrow(task, "outcome binary").collect()
    built = [pickle.loads(row.outcome) for row in outcomes]
    for outcome in built:
        if isinstance(outcome, Error):
            raise outcome
    for number in set(range(shards)).difference(shard.number for shard in built):
        built.append(build_shard(empty, folder, number, shards, **on_driver))
    commit(folder, built, rows=entries.count())


def lookup(
    frame: DataFrame, path: Path, *, key: str | Sequence[str], output: str = "value"
) -> DataFrame:
    """The frame with the column `output`: the value of each row's key, or null. It has no shuffle.

    `path` is a folder of shards or one image, which every executor must see. A set gives booleans,
    and records give structs. For keys of several fields, `key` lists their columns in order.
    Answers are from the table as it is now: once it is rebuilt, tasks may fail.
    """
    image = fks.open(_absolute(path))
    if output.lower() in map(str.lower, frame.columns):
        raise Error(f"the frame has a column {output!r} already\n  help: give another output")
    if image.tag_bits == 0:
        raise Error(
            "the image has neither keys nor tags, so every key would match\n"
            "  help: write it again with keyless=16"
        )
    _check_key_columns(_fields_of(frame, key), image)
    answers = _answers_of(image)
    arrow_type = _arrow_schema(types.StructType().add(output, answers))[0].type
    place, fingerprint, files = image.path, image.fingerprint, image._shards() or 1

    def find(batches: Iterator[pyarrow.Array]) -> Iterator[pyarrow.Array]:
        for keys in batches:
            found = _open_in_task(place, fingerprint, files).get_many(keys)
            yield from (piece.cast(arrow_type) for piece in _in_pieces(found))

    return frame.withColumn(output, _applied(find, _item(key), answers))


def _absolute(path: Path) -> str:
    if re.match(r"\w{2,}:/", os.fspath(path)):
        raise Error(
            f"{os.fspath(path)!r} is a URL, and shards are mapped from files\n"
            "  help: give a path on a file system that every executor has mounted"
        )
    return os.path.join(os.getcwd(), path)


def _arrow_schema(schema: types.StructType) -> pyarrow.Schema:
    # PySpark 4.1 lacks this argument, and later versions need it for a column of timestamps.
    has_timezone = "timezone" in inspect.signature(to_arrow_schema).parameters
    zone: dict[str, Any] = {"timezone": "UTC"} if has_timezone else {}
    return to_arrow_schema(schema, **zone)


def _column(name: object) -> Column:
    if not isinstance(name, str):
        raise TypeError(f"give one column by its name, not {name!r}: withColumn can make one")
    return functions.col("`" + name.replace("`", "``") + "`")


def _item(names: object) -> Column:
    """The column with one name, or a struct of the columns with several."""
    if not isinstance(names, list | tuple) or not names:
        return _column(names)
    return functions.struct(*map(_column, names)) if len(names) > 1 else _column(names[0])


def _fields_of(frame: DataFrame, names: object) -> list[types.StructField]:
    """The name and the type of each field of the `_item` with these names."""
    item = frame.select(_item(names)).schema[0]
    return item.dataType.fields if isinstance(item.dataType, types.StructType) else [item]


def _check_key_columns(fields: list[types.StructField], image: Any) -> None:
    key_types, names = image.key_type.split(","), [field.name for field in fields]
    if len(fields) != len(key_types):
        own = f"the fields {list(image.key_fields)}" if image.key_fields else "one field"
        raise Error(
            f"a key has {own}, and the columns are {names}\n  help: give one for each field"
        )
    for field, own in zip(fields, key_types, strict=True):
        wanted = types.DecimalType(38, 0) if own in ("u128", "i128") else _TYPES[own]
        is_binary = own in _keys.NOTATIONS and field.dataType == types.BinaryType()
        if _family(field.dataType) != _family(wanted) and not is_binary:
            raise Error(
                f"the column {field.name!r} is {field.dataType.simpleString()}, "
                f"and the keys are {own}\n  help: cast it to {wanted.simpleString()}"
            )
        _check_collation(field, image)
    if image.key_fields:
        _keys.check_names(image, names)


def _applied(function: Callable[[Any], Any], column: Column, result: types.DataType) -> Column:
    """Only this column goes to Python, as Arrow arrays. The others stay in the JVM."""
    # PySpark's stubs want a third argument, and PySpark warns if it gets one.
    applied: Column = arrow_udf(function, result)(column)  # type: ignore[call-overload]
    return applied


def _family(given: types.DataType) -> type:
    is_whole = isinstance(given, types.IntegralType | types.DecimalType)
    return int if is_whole else type(given)


def _answers_of(image: Any) -> types.DataType:
    if isinstance(image, fks.Set | fks.KeylessSet):
        return types.BooleanType()
    element = image.value_type.removeprefix("list[").removesuffix("]")
    fields = [types.StructField(name, _TYPES[own]) for name, own in image.value_fields.items()]
    item = types.StructType(fields) if fields else _TYPES[element]
    return item if element == image.value_type else types.ArrayType(item)


def _try_options(empty: pyarrow.Table, shards: int, options: Contents) -> Any:
    """Builds a shard of no rows, so that a mistake costs no job. Returns its image."""
    with tempfile.TemporaryDirectory() as folder:
        build_shard(empty, folder, 0, shards, **options)
        return fks.open(pathlib.Path(folder, *os.listdir(folder)).read_bytes())


def _order(entries: types.StructType, order_by: str | None, options: Contents) -> list[Column]:
    """The column to sort each shard by, if the order of rows could change it."""
    has_lists = isinstance(entries[-1].dataType, types.ArrayType)
    policy = options.get("duplicates") or ("all" if has_lists else "error")
    is_plain_set = len(entries) == 1 and not options.get("ignore_case")
    if policy == "error" or is_plain_set:
        return []
    if order_by is None:
        work = "joining the arrays of a repeated key" if has_lists else f"duplicates={policy!r}"
        raise Error(
            f"{work} needs an order of the rows, which Spark does not keep\n"
            "  help: name a column with order_by; if the order does not matter, name the key"
        )
    return [_column(order_by).alias("order")]


def _tie_breakers(entries: types.StructType) -> list[Column]:
    """Columns that order entries which Spark sorts as equal, such as 0.0 and -0.0."""
    exact = types.IntegralType | types.BinaryType
    return [
        functions.col(field.name).cast("string").cast("binary")
        for field in entries
        if not isinstance(field.dataType, exact) and field.dataType != types.StringType()
    ]


def _check_collation(field: types.StructField, image: Any) -> None:
    """Rejects keys that Spark compares in another way than the image does."""
    collation = getattr(field.dataType, "collation", "UTF8_BINARY")
    if collation == "UTF8_BINARY" or (collation == "UTF8_LCASE" and image._case() == "unicode"):
        return
    raise Error(
        f"the column {field.name!r} has the collation {collation}, so Spark matches other keys "
        "than the table would\n"
        "  help: for UTF8_LCASE, write the table with ignore_case=True; "
        "to match exactly, collate the column as UTF8_BINARY"
    )


def _in_pieces(answers: pyarrow.Array) -> Iterator[pyarrow.Array]:
    """Cuts an array into pieces that the 32-bit offsets of Spark's types can describe."""
    if answers.nbytes > _MOST_ANSWER_BYTES and len(answers) > 1:
        yield from _in_pieces(answers[: len(answers) // 2])
        yield from _in_pieces(answers[len(answers) // 2 :])
    else:
        # A slice keeps the offsets of the whole, and a copy starts them from 0.
        yield pyarrow.concat_arrays([answers]) if answers.offset else answers


@contextlib.contextmanager
def _marker_in(folder: str) -> Iterator[str]:
    """Makes a file by which a task can tell that it sees the same folder as the driver.

    It is named and locked as a draft is, so a later commit removes it only if this job has died.
    """
    path = os.path.join(folder, f".fks-{secrets.token_hex(8)}")
    try:
        with open(path, "x") as marker:
            with contextlib.suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield path
    finally:
        pathlib.Path(path).unlink(missing_ok=True)


def _router(shards: int, options: Contents) -> Column:
    key_type, ignore_case = options.get("key_type"), options.get("ignore_case")

    def route(keys: pyarrow.Array) -> pyarrow.Array:
        return shard_of(keys, shards, key_type=key_type, ignore_case=ignore_case)

    # A row with no proper key can go to any task, which refuses or skips it.
    anywhere = functions.spark_partition_id() % shards
    return functions.coalesce(_applied(route, _column("key"), types.IntegerType()), anywhere)


def _build_in_task(
    marker: str, shards: int, options: Contents, batches: Iterator[pyarrow.RecordBatch]
) -> Iterator[pyarrow.RecordBatch]:
    """Builds the shard of these rows. An error in them is returned, so Spark does not retry."""
    first = next((batch for batch in batches if batch.num_rows), None)
    if first is None:
        return
    folder, number = os.path.dirname(marker), first["shard"][0].as_py()
    outcome: Shard | Error
    if os.path.exists(marker):
        rows = pyarrow.RecordBatchReader.from_batches(first.schema, chain([first], batches))
        value = "value" if "value" in first.schema.names else None
        options = {**options, "set": options.get("set", False) or value is None}
        try:
            outcome = build_shard(rows, folder, number, shards, key="key", value=value, **options)
        except Error as error:
            place = f"\n  in the rows of shard {number}\n  help: "
            outcome = Error(place.join(str(error).rsplit("\n  help: ", 1)))
    else:
        outcome = _unseen(folder)
    yield pyarrow.RecordBatch.from_pydict({"outcome": [pickle.dumps(outcome)]})


def _open_in_task(path: str, fingerprint: int, files: int) -> Any:
    """Opens a table of so many `files`, or takes it from those that this worker has open."""
    if (path, fingerprint) in _open_tables:
        return _open_tables[path, fingerprint][0]
    while _open_tables and (
        len(_open_tables) >= _MOST_OPEN_TABLES
        or files + sum(count for _, count in _open_tables.values()) > _MOST_OPEN_FILES
    ):
        del _open_tables[next(iter(_open_tables))]
    if not os.path.exists(path):
        raise _unseen(path)
    image = fks.open(path)
    if image.fingerprint != fingerprint:
        raise Error(f"{path!r} has changed since this lookup was made\n  help: call lookup again")
    _open_tables[path, fingerprint] = image, files
    return image


def _unseen(path: str) -> Error:
    return Error(
        f"an executor does not see the driver's {path!r}\n"
        "  help: put it on a file system that every machine has mounted at that path"
    )
