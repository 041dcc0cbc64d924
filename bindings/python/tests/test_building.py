import inspect
import io
import itertools
import os
import re
import signal
import threading
import tracemalloc
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pytest

import fks
from fks._options import Options

LEGS = {"ant": 6, "spider": 8, "bee": 6}
COLUMNS = {"name": list(LEGS), "legs": list(LEGS.values())}


@pytest.mark.parametrize(
    "source",
    [
        LEGS,
        [list(pair) for pair in LEGS.items()],
        pyarrow.table(COLUMNS),
        pyarrow.table(COLUMNS).to_reader(max_chunksize=1),
        pyarrow.RecordBatch.from_pydict({name: [own[0], *own] for name, own in COLUMNS.items()})[
            1:
        ],
        polars.DataFrame(COLUMNS),
        pandas.DataFrame(COLUMNS),
        "legs.tsv",
        [Path("legs.tsv")],
    ],
    ids=lambda source: type(source).__name__,
)
def test_every_source_gives_the_shells_bytes(shell, source):
    Path("legs.tsv").write_text("".join(f"{name}\t{legs}\n" for name, legs in LEGS.items()))
    options = ["--value-type", "u8", "--ordered", "--ignore-case", "--seed", "7"]
    assert shell("build", "legs.tsv", "-o", "shell.fks", *options).returncode == 0
    summary = fks.build(source, "own.fks", value_type="u8", ordered=True, ignore_case=True, seed=7)
    assert Path("own.fks").read_bytes() == Path("shell.fks").read_bytes()
    assert (summary.keys, summary.file_bytes) == (3, os.path.getsize("own.fks"))


def test_a_small_table_is_direct_unless_compact_is_asked_for(image):
    layouts = [image(LEGS, compact=compact).stats()["layout"] for compact in (False, True)]
    assert layouts == ["direct", "compact"]


@pytest.mark.parametrize("layout", ["direct", "dense", "compact"])
def test_a_layout_can_be_chosen(image, layout):
    legs = image(LEGS, layout=layout)
    assert legs.stats()["layout"] == layout
    assert dict(legs) == LEGS
    assert legs.get_many(["ant", "eel"]) == [LEGS["ant"], None]


def test_a_remedy_is_a_keyword_argument(image):
    with pytest.raises(fks.Error, match='keep one with duplicates="first" or duplicates="last"'):
        image([("a", 1), ("a", 2)])


@pytest.mark.parametrize("make", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_a_frame_chooses_its_default_key_as_csv_does(image, make):
    Path("a.csv").write_text("n,name\n6,ant\n")
    expected = image("a.csv", value="n", value_type="i64")
    assert image(make({"n": [6], "name": ["ant"]}), value="n") == expected == {"ant": 6}


def test_the_options_are_the_shells(shell):
    flags = set(re.findall(r"(?m)^ +(?:-\w, )?--([a-z-]+)", shell("build", "-h").stdout))
    assert {flag.replace("-", "_") for flag in flags - {"output", "help"}} == set(
        inspect.get_annotations(Options)
    )


def test_a_file_is_read_by_its_options(image, repository):
    elements = image(repository / "fixtures/elements.csv", key="symbol", value=3, value_type="u8")
    assert elements["W"] == 74
    Path("a.csv").write_text("# one\n-- two\na,1\n")
    assert image("a.csv", header=False, comment=["#", "--"], memory="1M") == {"a": "1"}


@pytest.mark.parametrize(
    ("source", "types"),
    [
        ({"a": b"1"}, ("str", "bytes")),
        ({b"a": 0.5, b"b": 1}, ("bytes", "f64")),
        ({-1: ["a", "b"]}, ("i64", "list[str]")),
        ({True: [False]}, ("bool", "list[bool]")),
        (pyarrow.table([[True], [False]], ["k", "v"]), ("bool", "bool")),
        ({}, ("str", "str")),
        (pyarrow.table([pyarrow.array([1], "uint8"), [[0.5]]], ["k", "v"]), ("u8", "list[f64]")),
    ],
)
def test_types_are_inferred(image, source, types):
    found = image(source)
    assert (found.key_type, found.value_type) == types


def test_sets_numbers_and_lists(image):
    assert image(["ab", "cd"]) == image(pyarrow.array(["ab", "cd"])) == {"ab", "cd"}
    assert image(LEGS, set=True) == image(pyarrow.table(COLUMNS), set=True) == set(LEGS)
    assert image(["x", "y"], number=True) == {"x": 0, "y": 1}
    by_legs = image(pyarrow.table(COLUMNS), key="LEGS", duplicates="all")
    assert by_legs == image(by_legs) == {6: ["ant", "bee"], 8: ["spider"]}
    assert image([]) == set()


def table(keys, values):
    return pyarrow.table({"k": keys, "v": values})


def reader(*tables):
    batches = [batch for one in tables for batch in one.to_batches()]
    return pyarrow.RecordBatchReader.from_batches(tables[0].schema, batches)


def test_a_frame_gives_the_columns_that_are_meant(image):
    frame = pandas.DataFrame({"k": list("aba"), "v": [1, 2, 3]})
    assert image(frame.groupby("k").sum()) == {"a": 4, "b": 2}
    assert image(frame[["k"]].drop_duplicates()[::-1]) == {"a", "b"}
    assert image(frame[:2].assign(other=[1, "x"])) == {"a": 1, "b": 2}
    assert image(frame[:2].assign(v=[[1], pandas.NA]), missing="skip") == {"a": [1]}
    assert image(frame[:2], value="k") == {1: "a", 2: "b"}
    assert image(pandas.DataFrame([["x", "a", 5]]), key="1", value="2") == {"a": 5}
    frame = polars.DataFrame({"k": ["a"], "1": [None], "2020": [7]})
    assert image(frame, value="2020") == {"a": 7}
    assert image(polars.Series(["a"], dtype=polars.Object)) == {"a"}
    assert image({"a": numpy.array([0.5])}) == {"a": [0.5]}


@pytest.mark.parametrize(
    ("source", "message", "remedy", "entries"),
    [
        ([("a", 1), ("a", 2)], "again as entry 2", {"duplicates": "last"}, {"a": 2}),
        ({"a": 1, "b": 0.5}, "0.5 is not of type i64", {"value_type": "f64"}, {"a": 1, "b": 0.5}),
        ({2**63: "a"}, "not of type i64", {"key_type": "u64"}, {2**63: "a"}),
        ({"a": True, "b": 2}, "2 is not of type bool", {"value_type": "u8"}, {"a": 1, "b": 2}),
        ({1.0: "a"}, "no type is sure", {"key_type": "u8"}, {1: "a"}),
        ({2**64: "a"}, "not of type i64", {"key_type": "u128"}, {2**64: "a"}),
        ({"a": None, "b": 1}, "value is missing\n  at entry 1", {"missing": "skip"}, {"b": 1}),
        ({"a": [1], "b": []}, "value is missing\n  at entry 2", {"missing": "skip"}, {"a": [1]}),
        ([None, "a"], "key is missing", {"missing": "skip"}, {"a"}),
        (table(["a", None], [1, 2]), "key is missing", {"missing": "skip"}, {"a": 1}),
        (table(["a", "b"], [[None, 1], None]), "value is missing", {"missing": "skip"}, {"a": [1]}),
        (table([1.0], [1]), "cannot be of type Float64", {"key_type": "u8"}, {1: 1}),
    ],
)
def test_a_refusal_has_a_remedy_that_works(image, source, message, remedy, entries):
    with pytest.raises(fks.Error, match=message) as refused:
        image(source)
    assert next(iter(remedy)) in str(refused.value).partition("help:")[2]
    assert image(source, **remedy) == entries


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (["a", ("b", 1)], {}, "is not of type str"),
        ([("a", 1), "bc"], {}, "not a pair"),
        (["ab"], {"value_type": "str"}, "not a pair"),
        (["\ud800"], {}, "is not of type str"),
        ({"a": 1e300}, {"value_type": "f32"}, "not of type f32"),
        (table(["a"], [1e300]), {"value_type": "f32"}, "not of type f32"),
        (table(["a"], [256]), {"value_type": "u8"}, "256 .* is not of type u8"),
        (table(["a"], [1.5]), {"value_type": "u8"}, "1.5 .* is not of type u8"),
        (pyarrow.array([b"\xff"]).view("string"), {}, "is not of type str"),
        (table(["a"], [1]), {"value": "w"}, 'there is no column "w"'),
        ({"a": [1]}, {"duplicates": "first"}, "lists"),
        (LEGS, {"key": 2}, "choose columns"),
        ({"a": [1], "b": 2}, {}, "is not a list"),
        (iter([Path("a.txt")]), {}, "give a list of their paths"),
        (pandas.DataFrame([["x", "a"]]), {"key": 1}, "also a label"),
        (pandas.Series(["a", b"b"]), {}, "is not of type str"),
        (pandas.Series(pandas.period_range("2020-01", periods=2, freq="M")), {}, "(?i)period"),
        (reader(table(["a"], [1]), table(["b"], [1.5])), {}, "1.5 .* is not of type i64"),
        (reader(table(["a"], [1]), pyarrow.table({"k": ["b"]})), {}, "other columns"),
        (LEGS, {"delimiter": ";"}, "how to read a file"),
        (LEGS, {"key_type": "int"}, "possible values: str, bytes"),
        (LEGS, {"load": 3}, "out of range"),
    ],
)
def test_nothing_is_changed_to_fit(image, source, options, message):
    with pytest.raises(fks.Error, match=message):
        image(source, **options)


def test_mistakes_in_the_call_are_pythons_errors(image):
    for source, options in (LEGS, {"orderd": True}), (b"ab", {}), (io.StringIO("a"), {}), (1, {}):
        with pytest.raises(TypeError):
            image(source, **options)
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        image("absent.csv")
    with pytest.raises(IsADirectoryError):
        fks.build(LEGS, ".")


def test_the_shells_warnings_are_warnings(shell):
    Path("ranks.csv").write_text("1,ant\n2,bee\n3,eel\n")
    with pytest.warns(fks.InputWarning) as warned:
        fks.build("ranks.csv", "ranks.fks")
    printed = shell("build", "ranks.csv", "-qo", "ranks.fks").stderr
    cause, remedy = str(warned[0].message).split("help: ")
    assert printed.startswith(f"warning: {cause}help: pass --no-header")
    assert remedy.startswith("pass no_header=True")
    assert warned[0].filename == __file__


def test_an_iterator_is_not_held(image):
    tracemalloc.start()
    found = image((str(n), n) for n in range(100_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found) == 100_000
    assert peak < 100_000


def failing():
    yield from map(str, range(100_000))
    raise ZeroDivisionError


def test_an_exception_comes_through_and_leaves_the_old_image():
    fks.build(LEGS, "legs.fks")
    with pytest.raises(ZeroDivisionError):
        fks.build(failing(), "legs.fks")
    assert fks.open("legs.fks") == LEGS
    assert os.listdir() == ["legs.fks"]


def endless_file():
    def write():
        with open("pipe", "wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):
            any(pipe.write(b"key\n" * 1000) is None for _ in itertools.count())

    os.mkfifo("pipe")
    threading.Thread(target=write, daemon=True).start()
    return "pipe"


def endless_table():
    batch = pyarrow.record_batch({"k": range(1000)})
    return pyarrow.RecordBatchReader.from_batches(batch.schema, itertools.repeat(batch))


@pytest.mark.parametrize(
    "source", [itertools.count, lambda: itertools.repeat(None), endless_file, endless_table]
)
def test_ctrl_c_ends_an_endless_build(source):
    fks.build(LEGS, "legs.fks")
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    with pytest.raises(KeyboardInterrupt):
        fks.build(source(), "legs.fks", missing="skip")
    signal.signal(signal.SIGALRM, usual)
    assert fks.open("legs.fks") == LEGS


def test_the_command_has_its_exit_statuses(shell):
    assert shell("build", "-", "-qo", "a.fks", text="ant\n").returncode == 0
    assert [shell("get", "a.fks", key).returncode for key in ("ant", "eel")] == [0, 1]
    assert shell("get", "b.fks").returncode == 2
