"""Keys of several fields and records: building them, and reading them one at a time."""

import copy
import pickle
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import fks
from fks.shards import build_shard, commit, shard_of

PLACES = {
    ("DE", 10115): (52.5, None, "Berlin"),
    ("FR", 10115): (48.75, 2.25, "Paris"),
    ("DE", 80331): (48.25, 11.5, "München"),
}
NAMES = ["country", "postcode", "lat", "lon", "name"]
COLUMNS = dict(
    zip(NAMES, map(list, zip(*(k + v for k, v in PLACES.items()), strict=True)), strict=True)
)
CHOICE = {"key": NAMES[:2], "value": NAMES[2:]}


class Code(NamedTuple):
    country: str
    postcode: int


class Place(NamedTuple):
    lat: float
    lon: float | None
    name: str


@dataclass
class Town:
    lat: float
    lon: float | None
    name: str


def saved():
    pyarrow.parquet.write_table(pyarrow.table(COLUMNS), "places.parquet")
    return "places.parquet"


def as_structs():
    sides = [
        [{name: COLUMNS[name][n] for name in own} for n in range(3)] for own in CHOICE.values()
    ]
    return pyarrow.table(sides, ["k", "v"])


SOURCES = {
    "parquet": lambda: (saved(), CHOICE),
    "open parquet": lambda: (pyarrow.parquet.ParquetFile(saved()), CHOICE),
    "pyarrow": lambda: (pyarrow.table(COLUMNS), CHOICE),
    "batches": lambda: (pyarrow.table(COLUMNS).to_reader(max_chunksize=2), CHOICE),
    "structs": lambda: (as_structs(), {"key": "k", "value": "v"}),
    "pandas": lambda: (pandas.DataFrame(COLUMNS), CHOICE),
    "pandas objects": lambda: (pandas.DataFrame(COLUMNS, dtype=object), CHOICE),
    "pandas index": lambda: (pandas.DataFrame(COLUMNS).set_index(NAMES[:2]), CHOICE),
    "polars": lambda: (polars.DataFrame(COLUMNS), {"key": "country,postcode", "value": (3, 4, 5)}),
    "lazy polars": lambda: (polars.LazyFrame(COLUMNS), CHOICE),
    "named tuples": lambda: ({Code(*k): Place(*v) for k, v in PLACES.items()}, {}),
    "dataclasses": lambda: (((Code(*k), Town(*v)) for k, v in PLACES.items()), {}),
}


@pytest.mark.parametrize("types", [("str,i64", "f64,f64,str"), ("str,u32", "f32,f32,str")])
@pytest.mark.parametrize("name", SOURCES)
def test_every_source_gives_the_bytes_of_csv(shell, name, types):
    polars.DataFrame(COLUMNS).write_csv("places.csv")
    words = "build places.csv -o shell.fks --key country,postcode --value lat,lon,name"
    assert shell(*words.split(), "--key-type", types[0], "--value-type", types[1]).returncode == 0
    source, options = SOURCES[name]()
    if "u32" in types[0]:
        options = options | {"key_type": types[0], "value_type": types[1].split(",")}
    fks.build(source, "own.fks", **options)
    assert Path("own.fks").read_bytes() == Path("shell.fks").read_bytes()


def test_a_record_is_a_named_tuple(image):
    places = image(pyarrow.table(COLUMNS), **CHOICE)
    berlin = places["DE", 10115]
    assert (berlin.lat, berlin.lon, berlin.name) == berlin == (52.5, None, "Berlin")
    assert berlin._asdict() == {"lat": 52.5, "lon": None, "name": "Berlin"}
    assert repr(berlin._replace(lon=1.0)) == "Record(lat=52.5, lon=1.0, name='Berlin')"
    assert places == dict(places.items()) == PLACES
    assert set(places) == set(PLACES)
    assert set(places.values()) == set(PLACES.values())
    assert places.key_fields == {"country": "str", "postcode": "i64"}
    assert places.value_fields == {"lat": "f64", "lon": "f64", "name": "str"}
    assert (places.key_type, places.value_type) == ("str,i64", "f64,f64,str")
    assert repr(places).startswith("<fks.Map[(str,i64), (f64,f64,str)] of 3")
    assert image({"a": 1}).key_fields == image({"a": 1}).value_fields == {}


def test_only_an_equal_tuple_is_a_key(image):
    places = image(PLACES)
    assert Code("DE", 10115.0) in places
    for absent in "DE", ("DE",), ["DE", 10115], ("DE", "10115"), ("DE", None), ("DE", 10115, 1):
        assert absent not in places
        assert places.get(absent, 0) == 0
    with pytest.raises(KeyError, match=r"\('DE', 1\)"):
        places["DE", 1]
    assert image({("a", "bc"): 1, ("ab", "c"): 2}) == {("a", "bc"): 1, ("ab", "c"): 2}
    packed = image({(1, 2): "a"}, key_type="u8")
    assert (list(packed), 0x0201 in packed, (1, 258) in packed) == ([(1, 2)], False, False)


def test_case_is_ignored_only_in_text(image):
    found = image({("Straße", 65, b"A"): 1}, ignore_case=True)
    assert list(found) == [("Straße", 65, b"A")]
    keys = [("STRAẞE", 65, b"A"), ("Straße", 97, b"A"), ("Straße", 65, b"a")]
    assert found.get_many(keys) == [1, None, None]


def test_any_name_can_be_a_field(image):
    names = ["zip code", "class", "_1", "count", "_fields", "ﬁ", "fi"]
    table = pyarrow.table([["k"], *([n] for n in range(len(names)))], ["key", *names])
    record = image(table, key="key", value=names)["k"]
    assert record._asdict() == {name: n for n, name in enumerate(names)}
    assert [getattr(record, name) for name in names if name != "_fields"] == [0, 1, 2, 3, 5, 6]


def test_a_record_is_pickled_without_its_image(image):
    record = image(pyarrow.table(COLUMNS), **CHOICE)["FR", 10115]
    assert type(copy.deepcopy(record)) is type(record)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).name)"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(record))
    assert printed.split() == [b"Paris"]


@pytest.mark.parametrize(
    ("source", "options", "value_type"),
    [
        ({"a": (1, 2)}, {}, "list[i64]"),
        ({"a": (0.5, 2)}, {}, "list[f64]"),
        ({"a": (1, 2)}, {"value_type": "u8"}, "list[u8]"),
        ({"a": (1, "x")}, {}, "i64,str"),
        ({"a": (1, 0.5)}, {}, "i64,f64"),
        ({"a": (1, 2)}, {"value_type": "u8,u8"}, "u8,u8"),
        ({"a": (1, 2)}, {"duplicates": "last"}, "i64,i64"),
        ({"a": (1, None), "b": (None, b"x")}, {}, "i64,bytes"),
        ({"a": (None, None)}, {}, "str,str"),
        ({("a", 1): (1, 2)}, {}, "i64,i64"),
        ({("a", 1): [1, 2]}, {}, "list[i64]"),
        ({"a": [(1, None), (2, 0.5)]}, {}, "list[i64,f64]"),
    ],
)
def test_a_tuple_is_a_record_unless_it_can_be_a_list(image, source, options, value_type):
    found = image(source, **options)
    kind = list if value_type.startswith("list") else tuple
    assert found.value_type == value_type
    assert found == {key: kind(value) for key, value in source.items()}


def test_named_tuples_do_not_become_lists_in_silence(image):
    class Point(NamedTuple):
        x: int
        y: int

    with pytest.warns(fks.InputWarning, match="a type for each field"):
        assert image({"a": Point(1, 2)}) == {"a": [1, 2]}
    points = image({"a": Point(1, 2)}, value_type=["u8", "u8"])
    assert points["a"].y == image(points)["a"].y == 2
    assert image({"a": (1, None)}, missing="skip") == {"a": [1]}


def test_sets_of_tuples(image):
    pairs, triples = set(PLACES), {("a", 1, True), ("a", 2, False)}
    assert image(triples) == image(triples, set=True) == triples
    assert image(pairs, key_type="str,u32") == image(pairs, key_type="str,u32", set=True) == pairs
    assert image(PLACES, set=True) == pairs
    for frame in pandas.DataFrame(COLUMNS), pandas.DataFrame(COLUMNS, dtype=object):
        assert image(frame[NAMES[:2]], key=NAMES[:2]) == pairs
    assert image(list(PLACES), key_type="str,u32", number=True)["FR", 10115] == 1
    assert image([], key_type="str,u32").key_fields == {"key1": "str", "key2": "u32"}


def test_repeated_keys_make_lists_of_records(image):
    expected = {"DE": [(10115, "Berlin"), (80331, "München")], "FR": [(10115, "Paris")]}
    choice = {"key": "country", "value": ["postcode", "name"], "duplicates": "all"}
    towns = image(polars.DataFrame(COLUMNS), **choice)
    assert towns == image(towns) == expected
    assert towns["DE"][1].name == "München"
    pairs = [(key, one) for key, records in expected.items() for one in records]
    assert image(pairs, duplicates="all") == expected


@pytest.mark.parametrize("make", [pandas.DataFrame, polars.DataFrame, pyarrow.table, None])
def test_a_key_with_a_null_field_is_missing(image, make):
    source, options = {("x", 1): 5, (None, 2): 6}, {}
    if make:
        source, options = make({"a": ["x", None], "b": [1, 2], "v": [5, 6]}), {"key": ["a", "b"]}
    with pytest.raises(fks.Error, match="key is missing\n  at entry 2"):
        image(source, **options)
    assert image(source, **options, missing="skip") == {("x", 1): 5}


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (
            PLACES,
            {"key_type": "str,u16"},
            '80331 is not of type u16\n.*entry 3, in the field "key2"',
        ),
        (pyarrow.table(COLUMNS), {**CHOICE, "key_type": "str,u16"}, 'entry 3, in the column "post'),
        (PLACES, {"value_type": "f32,f32"}, "2 types, but the value has 3"),
        ({("a", 1): 1, ("b",): 2}, {}, "entry 2\n  help: give every key as a tuple of 2 items"),
        ({"a": (1, "x"), "b": 2}, {}, "the value 2 does not have the fields"),
        ({"a": 1}, {"key_type": "str,u8"}, "the key 'a' does not have the fields"),
        ({("a", 0.5): 1}, {}, "no type is sure to hold the key 0.5"),
        ([(("a", 1), 1)] * 2, {}, r'duplicate key \("a", 1\)'),
        ({(1, 2): 1}, {"ignore_case": True}, "no field of the key is text"),
        (pandas.DataFrame(COLUMNS), {"key": ["country", "plz"]}, 'no column "plz"'),
        (pandas.DataFrame(COLUMNS), {"value": ["lat", "lat"]}, '"lat" is in it twice'),
        (pandas.DataFrame(COLUMNS), {"key": []}, "list of columns is empty"),
    ],
)
def test_a_refusal_names_its_place(image, source, options, message):
    with pytest.raises(fks.Error, match=message):
        image(source, **options)


@pytest.mark.parametrize("options", [{"ignore_case": True}, {"key_type": "str,u32"}])
def test_tuples_are_routed_to_their_shards(files, options):
    entries = {(f"Town {n % 7}", n): (n / 2, None if n % 3 else "x") for n in range(100)}
    homes = [shard_of(key, 3, **options) for key in entries]
    table = pyarrow.table(list(zip(*entries, strict=True)), ["a", "b"])
    for keys in table, table.to_pandas(), polars.from_arrow(table), table.to_struct_array():
        assert shard_of(keys, 3, **options).to_pylist() == homes
    assert shard_of(("Town 1", None), 3, **options) is None

    def part(shard):
        return [row for row, home in zip(entries.items(), homes, strict=True) if home == shard]

    commit("parts", [build_shard(part(n), "parts", n, 3, **options) for n in range(3)], rows=100)
    fks.build(entries, "whole", shards=3, **options)
    assert files("parts") == files("whole")
    assert fks.open("parts") == entries
