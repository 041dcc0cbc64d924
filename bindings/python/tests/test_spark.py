"""On a local cluster of two executor processes."""

import os
import sys
import threading

import pyarrow
import pytest
from py4j.protocol import Py4JJavaError
from pyspark import TaskContext
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession, functions

import fks
import fks.spark

ROWS = 3000
NAMES = {n: f"user {n}" for n in range(ROWS)}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.chdir(tmp_path_factory.mktemp("driver"))
        session = SparkSession.builder.master("local-cluster[2,1,1024]").config(
            map={
                "spark.driver.host": "127.0.0.1",
                "spark.ui.enabled": "false",
                "spark.ui.showConsoleProgress": "false",
                "spark.task.maxFailures": "2",
            }
        )
        with session.getOrCreate() as started:
            yield started


@pytest.fixture
def users(spark):
    return spark.range(0, ROWS, 1, 3).withColumn("name", functions.expr("concat('user ', id)"))


def test_the_files_are_those_of_the_shell(users, shell, files):
    fks.spark.write(users, "spark", key="name", value="id", shards=5, ignore_case=True, seed=3)
    text = "".join(f"{name}\t{n}\n" for n, name in NAMES.items())
    options = "--format tsv --value-type i64 --shards 5 --ignore-case --seed 3"
    assert shell("build", "-", "-o", "shell", *options.split(), text=text).returncode == 0
    assert files("spark") == files("shell")


def test_lookup_is_a_left_join_with_no_shuffle(spark, users):
    fks.spark.write(users, "ids", key="id", value="name", shards=4, key_type="u32")
    events = spark.createDataFrame(
        [(7, "a"), (None, "b"), (-1, "c"), (7, "d")], "`user.id` int, x string"
    )
    joined = fks.spark.lookup(events, "ids", key="user.id", output="name")
    assert joined.collect() == [
        (7, "a", "user 7"),
        (None, "b", None),
        (-1, "c", None),
        (7, "d", "user 7"),
    ]
    assert "Exchange" not in joined._jdf.queryExecution().executedPlan().toString()

    for options, message in (
        ({"key": "x"}, "cast it to bigint"),
        ({"key": "user.id", "output": "X"}, "already"),
    ):
        with pytest.raises(fks.Error, match=message):
            fks.spark.lookup(events, "ids", **options)
    fks.build({7: "first"}, "ids", shards=2)
    stale = fks.spark.lookup(events, "ids", key="user.id")
    fks.build({1: "other"}, "ids", shards=2)
    with pytest.raises(PySparkException, match="call lookup again"):
        stale.collect()


def test_lookup_gives_every_type(spark):
    frame = spark.createDataFrame([("a",), ("b",)], "k string")
    values = {
        "u8": 255,
        "u32": 2**32 - 1,
        "u64": 2**64 - 1,
        "f32": 0.5,
        "char": "é",
        "bytes": b"\xff",
        "bool": False,
        "u128": 2**128 - 1,
    }
    values["u16"] = [65535, 1]
    for value_type, value in values.items():
        fks.build({"a": value}, value_type, value_type=value_type)
        frame = fks.spark.lookup(frame, value_type, key="k", output=value_type)
    values["u128"] = str(values["u128"])
    fks.build(["a"], "set")
    frame = fks.spark.lookup(frame, "set", key="k")
    assert frame.collect() == [("a", *values.values(), True), ("b", *[None] * len(values), False)]


def test_empty_shards_and_an_empty_frame(users, files):
    fks.spark.write(users.where("id = 0"), "one", key="id", shards=6)
    fks.spark.write(users.where("false"), "none", key="id", value="name", shards=3)
    assert (fks.open("one"), fks.open("none")) == ({0}, {})
    fks.build({}, "here", key_type="i64", shards=3)
    assert files("none") == files("here")


@pytest.mark.parametrize(
    ("row", "message", "remedy", "entries"),
    [
        ((None, 2, 0), "key is missing", {"missing": "skip"}, {"a": 1}),
        (("b", None, 0), "value is missing", {"missing": "skip"}, {"a": 1}),
        (("a", 2, 0), 'duplicate key "a"', {"duplicates": "first", "order_by": "t"}, {"a": 2}),
        (("a", 2, 0), "every value with", {"duplicates": "all", "order_by": "t"}, {"a": [2, 1]}),
    ],
)
def test_bad_rows_get_a_remedy_that_works(spark, row, message, remedy, entries):
    frame = spark.createDataFrame([("a", 1, 5), row], "k string, v int, t int")
    with pytest.raises(fks.Error, match=message):
        fks.spark.write(frame, "f", key="k", value="v", shards=2)
    fks.spark.write(frame, "f", key="k", value="v", shards=2, **remedy)
    assert fks.open("f") == entries


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duplicates": "last"}, "order_by"),
        ({"ordered": True}, "one order"),
        ({"shards": 0}, "shard"),
        ({"path": "s3://bucket/ids"}, "is a URL"),
        ({"path": "dbfs:/ids"}, "is a URL"),
        ({"key": "seen"}, 'in the column "seen"'),
        ({"value": "seen"}, 'in the column "seen"'),
        ({"value": "pair"}, "joining the arrays"),
    ],
)
def test_bad_options_are_refused_before_any_job(users, options, message):
    users = users.selectExpr("*", "current_timestamp() as seen", "array(id, 0) as pair")
    with pytest.raises(fks.Error, match=message):
        fks.spark.write(
            users, **{"path": "f", "key": "id", "value": "name", "shards": 2, **options}
        )
    assert os.listdir() == []


def test_a_column_is_given_by_its_name(users):
    for options in {"key": users.id}, {"key": "id", "order_by": functions.desc("id")}:
        with pytest.raises(TypeError, match="by its name"):
            fks.spark.write(users, "f", value="name", shards=1, duplicates="last", **options)


def test_arrays_are_lists_and_a_column_can_be_both_sides(users):
    pairs = users.where("id < 2").withColumn("pair", functions.expr("array(id, 0L)"))
    fks.spark.write(pairs, "new/lists", key="id", value="pair", shards=3, order_by="id")
    fks.spark.write(pairs, "new/same", key="id", value="id", shards=3)
    assert (fks.open("new/lists"), fks.open("new/same")) == ({0: [0, 0], 1: [1, 0]}, {0: 0, 1: 1})


@pytest.fixture
def places(users):
    return users.selectExpr(
        "if(id % 2 = 0, 'DE', 'FR') as country",
        "int(id div 2) as postcode",
        "if(id = 3, null, id / 4) as lat",
        "name as `town.name`",
    )


def test_several_columns_give_the_files_of_one_machine(places, files):
    choice = {"key": ["country", "postcode"], "value": ["lat", "town.name"], "shards": 3}
    for name, options in ("own", {}), ("other", {"key_type": "str,u16", "ignore_case": True}):
        fks.spark.write(places, name, **choice, **options)
        fks.build(places.toArrow(), f"{name} here", **choice, **options)
        assert files(name) == files(f"{name} here")
    assert fks.open("other")["fr", 1] == (None, "user 3")


def test_several_columns_find_a_struct(spark, places):
    key, value = ["country", "postcode"], ["lat", "town.name"]
    fks.spark.write(places, "places", key=key, value=value, shards=2, value_type="f32,str")
    fks.spark.write(places, "codes", key=key, shards=2)
    keys = [("DE", 1), ("FR", 1), ("FR", None), ("IT", 1)]
    orders = spark.createDataFrame(keys, "land string, plz long")
    found = fks.spark.lookup(orders, "places", key=["land", "plz"], output="place")
    found = fks.spark.lookup(found, "codes", key=("land", "plz"), output="is_known")
    assert found.schema["place"].dataType.simpleString() == "struct<lat:float,town.name:string>"
    assert found.select("place", "is_known").collect() == [
        ((0.5, "user 2"), True),
        ((None, "user 3"), True),
        (None, False),
        (None, False),
    ]
    for wrong, message in ("land", "one for each field"), (["plz", "land"], "cast it to string"):
        with pytest.raises(fks.Error, match=message):
            fks.spark.lookup(orders, "places", key=wrong)


def test_a_null_field_of_a_key_is_missing_and_records_make_lists(spark):
    rows = [("a", 1, 2, "x"), ("a", None, 3, "y"), ("a", 1, 1, None)]
    frame = spark.createDataFrame(rows, "k string, n int, t int, v string")
    options = {"key": ["k", "n"], "value": ["t", "v"], "duplicates": "all", "order_by": "t"}
    with pytest.raises(fks.Error, match=r'(?s)key is missing.*in the column "n"'):
        fks.spark.write(frame, "f", shards=2, **options)
    fks.spark.write(frame, "f", shards=2, missing="skip", **options)
    found = fks.spark.lookup(frame, "f", key=["k", "n"]).select("value").collect()
    assert [row.value for row in found[:2]] == [[(1, None), (2, "x")], None]


def write_with(task, users, monkeypatch):
    """Writes with `task(build, sign, *arguments)` in place of each task's `build`."""
    with monkeypatch.context() as patch:
        patch.setattr(
            fks.spark, "_build_in_task", lambda *given: task(fks.spark._build_in_task, *given)
        )
        fks.spark.write(users, "ids", key="id", value="name", shards=3)


def test_a_task_that_fails_once_or_runs_twice_is_harmless(users, monkeypatch, tmp_path, files):
    def fails_once(build, *given):
        outcome = list(build(*given))
        context = TaskContext.get()
        (tmp_path / f"try {context.partitionId()} {context.attemptNumber()}").touch()
        if context.attemptNumber() == 0:
            raise OSError("the shard is written, and the task is lost")
        yield from outcome

    def runs_twice(build, sign, shards, options, batches):
        batches = list(batches)
        for _ in range(2):
            yield from build(sign, shards, options, iter(batches))

    fks.build(NAMES, "here", shards=3)
    for task in fails_once, runs_twice:
        write_with(task, users, monkeypatch)
        assert files("ids") == files("here")
    assert len(list(tmp_path.glob("try *"))) == 6


def test_a_job_that_dies_leaves_readers_the_old_table(users, monkeypatch):
    def dies(build, *given):
        yield from build(*given)
        if TaskContext.get().partitionId() == 2:
            os._exit(1)

    fks.build({1: "old"}, "ids", shards=2)
    seen, has_ended = set(), threading.Event()

    def read():
        while not has_ended.wait(0.005):
            try:
                seen.add(fks.open("ids")[1])
            except Exception as error:  # noqa: BLE001
                seen.add(error)

    reader = threading.Thread(target=read)
    reader.start()
    try:
        with pytest.raises((Py4JJavaError, PySparkException)):
            write_with(dies, users, monkeypatch)
    finally:
        has_ended.set()
        reader.join()
    assert seen == {"old"}
    assert len(os.listdir("ids")) > 1 + 2

    fks.build({1: "new"}, "ids", shards=1)
    assert len(os.listdir("ids")) == 1 + 2 + 1


def test_lost_rows_and_an_unseen_folder_are_errors(users, monkeypatch):
    def loses_a_row(build, sign, shards, options, batches):
        return build(sign, shards, options, (batch[1:] for batch in batches))

    def is_elsewhere(build, sign, *given):
        return build("/on another machine" + sign, *given)

    for task, message in (loses_a_row, "rows, not 3,000"), (is_elsewhere, "does not see"):
        with pytest.raises(fks.Error, match=message):
            write_with(task, users, monkeypatch)
    assert "manifest" not in os.listdir("ids")


def test_a_collation_that_the_table_lacks_is_refused(spark, users):
    folded = users.withColumn("name", functions.expr("upper(name) COLLATE UTF8_LCASE"))
    fks.spark.write(users, "exact", key="name", value="id", shards=2)
    with pytest.raises(fks.Error, match="ignore_case=True"):
        fks.spark.lookup(folded, "exact", key="name")
    fks.spark.write(users, "any", key="name", value="id", shards=2, ignore_case=True)
    assert fks.spark.lookup(folded, "any", key="name").where("value = id").count() == ROWS


def test_ties_give_the_same_bytes_in_any_order(spark, files):
    rows = [("a", 0.0, 1), ("a", -0.0, 1)]
    for name, order in ("one", rows), ("two", rows[::-1]):
        frame = spark.createDataFrame(order, "k string, v double, t int").coalesce(1)
        fks.spark.write(frame, name, key="k", value="v", shards=1, duplicates="first", order_by="t")
    assert files("one") == files("two")


def test_a_large_batch_of_answers_is_cut_into_pieces(monkeypatch):
    monkeypatch.setattr(fks.spark, "_MOST_ANSWER_BYTES", 100)
    texts = [str(n) * 30 for n in range(10)]
    pieces = list(fks.spark._in_pieces(pyarrow.array(texts, "large_string")))
    assert [text for piece in pieces for text in piece.to_pylist()] == texts
    assert all(piece.nbytes <= 100 and piece.offset == 0 for piece in pieces)


def test_a_worker_keeps_a_limited_number_of_files_open(monkeypatch):
    monkeypatch.setattr(fks.spark, "_MOST_OPEN_FILES", 5)
    monkeypatch.setattr(fks.spark, "_open_tables", {})
    for name in "abc":
        fks.build([name], name, shards=2)
        assert name in fks.spark._open_in_task(name, fks.open(name).fingerprint, 2)
    assert [path for path, _ in fks.spark._open_tables] == ["b", "c"]


def test_the_driver_needs_no_temp_dir(users):
    fks.spark.write(users.limit(0), "empty", key="name", shards=2, temp_dir="only-on-executors")
    assert len(fks.open("empty")) == 0


def test_the_manual_runs(spark, repository, run_examples, shell):
    run_examples(repository / "docs/shards.md", spark=spark)
    assert shell("get", "ids", "7").stdout == "user 7\n"
