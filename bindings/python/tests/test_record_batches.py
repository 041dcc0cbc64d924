"""Looking up many keys of several fields, and getting many records."""

import subprocess
import sys

import pandas
import polars
import pyarrow
import pytest

import fks

ORDERS = {"land": ["DE", "DE", None, "FR"], "plz": [10115, 7, 10115, 75001]}
BERLIN, PARIS = {"lat": 52.5, "name": "Berlin"}, {"lat": None, "name": "Paris"}
JOINED = {"lat": [52.5, None, None, None], "name": ["Berlin", None, None, "Paris"]}


@pytest.fixture
def places(image):
    rows = [
        {"country": "DE", "postcode": 10115} | BERLIN,
        {"country": "FR", "postcode": 75001} | PARIS,
    ]
    table = pyarrow.Table.from_pylist(rows)
    return image(table, key=["country", "postcode"], key_type="str,u32", value=["lat", "name"])


def test_tuples_give_a_list_of_records(places):
    keys = zip(*ORDERS.values(), strict=True)
    assert places.get_many(keys, 0) == [(52.5, "Berlin"), 0, 0, (None, "Paris")]
    with pytest.raises(TypeError, match="put this one in a list"):
        places.get_many(("DE", 10115))


@pytest.mark.parametrize(
    "keys",
    [
        pyarrow.table(ORDERS),
        pyarrow.table(ORDERS).to_reader(max_chunksize=3),
        pyarrow.RecordBatch.from_pydict({name: [own[0], *own] for name, own in ORDERS.items()})[1:],
        pyarrow.table(ORDERS).to_struct_array(),
        pyarrow.StructArray.from_arrays(
            [["DE", "DE", "DE", "FR"], ORDERS["plz"]],
            list(ORDERS),
            mask=pyarrow.array([False, False, True, False]),
        ),
        polars.DataFrame(ORDERS),
        polars.DataFrame(ORDERS).to_struct(),
        polars.DataFrame(ORDERS, {"land": polars.Categorical, "plz": polars.Float64}),
        pandas.DataFrame(ORDERS, index=list("wxyz")),
        pandas.DataFrame(ORDERS, dtype=object),
        pandas.DataFrame(ORDERS).set_axis(["same", "same"], axis=1),
        pandas.MultiIndex.from_frame(pandas.DataFrame(ORDERS)),
        pandas.Series(zip(*ORDERS.values(), strict=True)),
    ],
    ids=lambda keys: type(keys).__name__,
)
def test_columns_give_an_array_of_structs(places, keys):
    assert places.get_many(keys).to_pylist() == [BERLIN, None, None, PARIS]


def test_a_frame_gives_a_frame(places):
    frame = pandas.DataFrame(ORDERS, index=[9, 3, 5, 4])
    joined = frame.join(places.lookup(frame[["land", "plz"]]))
    assert list(joined.index) == [9, 3, 5, 4]
    assert pyarrow.Table.from_pandas(joined, preserve_index=False).to_pydict() == ORDERS | JOINED
    assert places.lookup(polars.DataFrame(ORDERS)).to_dict(as_series=False) == JOINED
    for keys in pyarrow.table(ORDERS), pyarrow.RecordBatch.from_pydict(ORDERS):
        assert type(places.lookup(keys)) is type(keys)
        assert places.lookup(keys).to_pydict() == JOINED
    for keys in frame[:0], polars.DataFrame(ORDERS)[:0], pyarrow.table(ORDERS)[:0]:
        assert places.lookup(keys).shape == (0, 2)


def test_a_series_gives_a_series_of_structs(places):
    index = pandas.MultiIndex.from_frame(pandas.DataFrame(ORDERS))
    assert places.lookup(index).index is index
    assert places.lookup(index).tolist() == [BERLIN, pandas.NA, pandas.NA, PARIS]
    found = places.lookup(polars.DataFrame(ORDERS).to_struct())
    assert found.struct.unnest().to_dict(as_series=False) == JOINED


def test_other_values_give_one_column_and_a_set_gives_a_mask(image):
    frame, keys = pandas.DataFrame(ORDERS, index=[9, 3, 5, 4]), {("DE", 7): 1}
    assert image(keys).lookup(frame)["value"].dropna().to_dict() == {3: 1}
    assert list(frame[image(keys, set=True).lookup(frame)].index) == [3]
    assert image({"FR": (1, "x")}).lookup(frame[["land"]]).dropna().to_dict("index") == {
        4: {"value1": 1, "value2": "x"}
    }
    frame = polars.DataFrame(ORDERS)
    assert frame.filter(image(keys, set=True).lookup(frame)).rows() == [("DE", 7)]
    lists = image({("DE", 7): [(1, None), (2, "x")]}).lookup(frame)["value"].to_list()
    assert lists == [
        None,
        [{"value1": 1, "value2": None}, {"value1": 2, "value2": "x"}],
        None,
        None,
    ]


def test_every_type_of_field_comes_back(image):
    fields = {"char": "é", "bytes": b"\xff", "bool": True, "i8": -1, "u64": 2**64 - 1, "f32": 0.5}
    if hasattr(polars, "UInt128"):
        fields |= {"u128": 2**128 - 1, "i128": -(2**127)}
    entries = {1: tuple(fields.values()), 2: (None,) * len(fields)}
    found, keys = image(entries, value_type=list(fields)), polars.DataFrame({"k": [1, 2, 3]})
    assert found == entries
    assert found.lookup(keys).rows() == [entries[1], entries[2], entries[2]]
    assert found.lookup(keys["k"]).struct.unnest().rows() == [entries[1], entries[2], entries[2]]


@pytest.mark.parametrize("key_type", ["u16", "u128"])
def test_many_rows_stay_in_order(image, key_type):
    found = image({(n % 200, n // 200): n for n in range(0, 20_000, 2)}, key_type=key_type)
    keys = pyarrow.table(
        {"a": [n % 200 for n in range(20_000)], "b": [n // 200 for n in range(20_000)]}
    )
    assert found.get_many(keys).to_pylist() == [None if n % 2 else n for n in range(20_000)]
    with pytest.warns(fks.InputWarning, match="none is found"):
        assert found.get_many(pyarrow.array([0])).to_pylist() == [None]


def test_the_wrong_columns_are_not_looked_up_in_silence(places, image):
    as_text = pandas.DataFrame({"land": ["DE"], "plz": ["10115"]})
    for keys in as_text, [("DE", "10115")], [["DE", 10115]], ["DE"], as_text["land"]:
        with pytest.warns(fks.InputWarning, match=r"has \(str,u32\) keys, so none is found"):
            assert len(places.get_many(keys)) == 1
    assert places.get_many([("DE", None)]) == [None]
    for keys in as_text[["land"]], polars.DataFrame(ORDERS | {"n": range(4)}).to_struct():
        with pytest.raises(TypeError, match="one column for each"):
            places.lookup(keys)
    with pytest.raises(TypeError, match="pass one column"):
        image(["DE"]).lookup(as_text)
    routes = image(pyarrow.table({"from": ["a"], "to": ["b"]}), key=["from", "to"])
    with pytest.warns(fks.InputWarning, match="matched by position"):
        assert routes.lookup(polars.DataFrame({"to": ["b"], "from": ["a"]})).to_list() == [False]


def test_frames_and_parquet_need_no_pyarrow(places):
    script = f"""
import sys
sys.modules["pyarrow"] = None
import fks, pandas, polars
places, orders = fks.open({places.path!r}), {ORDERS!r}
assert places.lookup(pandas.DataFrame(orders)).to_dict("list") == {JOINED!r}
assert places.lookup(polars.DataFrame(orders)).to_dict(as_series=False) == {JOINED!r}
assert places.get_many(polars.DataFrame(orders)).to_pylist() == {[BERLIN, None, None, PARIS]!r}
polars.DataFrame(orders).write_parquet("orders.parquet")
for source in pandas.DataFrame(orders), "orders.parquet":
    print(fks.build(source, "a.fks", key=["land", "plz"], missing="skip").keys)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3\n3\n"
