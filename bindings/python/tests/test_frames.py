"""A frame gives the table that it shows, or a warning whose remedy does."""

import gzip
import os
import warnings
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pyarrow.dataset
import pyarrow.feather
import pyarrow.parquet
import pytest

import fks

LEGS = {"ant": 6, "spider": 8}


def legs():
    return pandas.DataFrame({"animal": list(LEGS), "legs": list(LEGS.values())}).set_index("animal")


def saved(frame):
    frame.to_parquet("frame.parquet")
    return "frame.parquet"


def as_feather(frame):
    pyarrow.feather.write_feather(pyarrow.Table.from_pandas(frame), "frame.arrow", chunksize=1)
    return "frame.arrow"


ROUTES = {
    "frame": lambda frame: frame,
    "frames": lambda frame: (frame[row : row + 1] for row in range(len(frame))),
    "path": saved,
    "paths": lambda frame: [Path(saved(frame))],
    "arrow path": as_feather,
    "table": lambda frame: pyarrow.parquet.read_table(saved(frame)),
    "file": lambda frame: pyarrow.parquet.ParquetFile(saved(frame)),
    "batches": lambda frame: pyarrow.parquet.ParquetFile(saved(frame)).iter_batches(1),
    "dataset": lambda frame: pyarrow.dataset.dataset(saved(frame)),
}
by_every_route = pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)


@by_every_route
def test_a_named_index_is_the_first_column(image, route):
    assert image(route(legs())) == LEGS
    assert image(route(legs()), value="animal") == {6: "ant", 8: "spider"}
    assert image(route(legs().reset_index().set_index("animal", drop=False))) == LEGS


@pytest.mark.parametrize("name", ROUTES)
def test_a_range_is_trusted_only_where_the_rows_cannot_have_moved(image, name):
    numbered = pandas.DataFrame({"name": list(LEGS)}, index=pandas.RangeIndex(3, 7, 2, name="id"))
    may_have_moved = name in ("table", "batches")
    with pytest.warns(fks.InputWarning, match="index=True") if may_have_moved else nullcontext():
        assert image(ROUTES[name](numbered)) == {3: "ant", 5: "spider"}


def test_rows_that_have_moved_do_not_get_other_keys_in_silence(image):
    columns = {"name": list("dcba"), "group": list("yxyx")}
    frame = pandas.DataFrame(columns, index=pandas.RangeIndex(1, 5, name="id"))
    frame.to_parquet("ranged", partition_cols=["group"])
    frame.to_parquet("indexed", partition_cols=["group"], index=True)
    for moved in "ranged", pyarrow.Table.from_pandas(frame).sort_by("name"):
        with pytest.warns(fks.InputWarning, match="index=True"):
            image(moved)
    kept = pyarrow.Table.from_pandas(frame, preserve_index=True).sort_by("name")
    assert image("indexed") == image(kept) == frame["name"].to_dict()


def test_a_partition_keeps_its_zeros_as_text(image):
    table = pyarrow.table({"town": ["Ayr", "Ely"], "zip": ["01234", "56789"]})
    pyarrow.parquet.write_to_dataset(table, "towns", ["zip"])
    with pytest.warns(fks.InputWarning, match='key_type="str"'):
        assert image("towns", key="zip") == {1234: "Ayr", 56789: "Ely"}
    assert image("towns", key="zip", key_type="str") == {"01234": "Ayr", "56789": "Ely"}
    assert image("towns", value_type="str") == {"Ayr": "01234", "Ely": "56789"}
    assert image("towns", set=True) == {"Ayr", "Ely"}


def test_a_digest_that_ends_in_a_zero_is_not_missed_in_silence(image):
    digests = [b"\x01\x02\x03", b"\x04\x05\x00"]
    array, table = numpy.array(digests, "S3"), image(digests)
    with pytest.warns(fks.InputWarning, match='view\\("V3"\\)'):
        assert table.get_many(array).to_pylist() == [True, False]
    with pytest.warns(fks.InputWarning, match="a shorter key"):
        image(array)
    assert table.get_many(array.view("V3")).to_pylist() == [True, True]
    assert image(array.view("V3")) == set(digests)
    assert array.view("V3")[1] in table
    words = numpy.array([b"ant", b"ox"])
    assert image(words).get_many(words).to_pylist() == [True, True]


def test_pairs_do_not_become_a_set_in_silence(image):
    with pytest.warns(fks.InputWarning, match="only the first item"):
        assert image({("DE", "10115")}, set=True) == {"DE"}
    assert image({"DE": "10115"}, set=True) == {"DE"}


@by_every_route
def test_row_numbers_are_dropped_in_silence_and_labels_are_not(image, route):
    assert image(route(pandas.DataFrame({"k": list("abcd")}).iloc[[0, 1, 3]])) == set("abd")
    unnamed = legs().rename_axis(None)
    with pytest.warns(fks.InputWarning, match="rename_axis"):
        assert image(route(unnamed)) == {6, 8}
    assert image(route(unnamed.rename_axis("key"))) == LEGS
    assert image(route(unnamed), key="legs") == {6, 8}


@by_every_route
def test_a_default_that_may_mislead_warns_until_the_columns_are_named(image, route):
    sums = pandas.DataFrame({"a": ["x"], "b": ["y"], "n": [1]}).groupby(["a", "b"]).sum()
    with pytest.warns(fks.InputWarning, match="2 levels"):
        assert image(route(sums)) == {"x": "y"}
    assert image(route(sums), key="a", value="n") == {"x": 1}
    frame = pandas.DataFrame({"id": [7], "key": ["k"], "value": ["v"]})
    with pytest.warns(fks.InputWarning, match='pass key="key", value="value"') as warned:
        assert image(route(frame)) == {7: "k"}
    assert len(warned) == 1
    assert image(route(frame), key="key", value="value") == {"k": "v"}


def test_a_range_that_no_longer_fits_its_table_is_never_used(image):
    numbered = pandas.DataFrame({"name": list(LEGS)}, index=pandas.RangeIndex(2, name="id"))
    part = pyarrow.Table.from_pandas(numbered)[1:]
    with pytest.warns(fks.InputWarning, match="was lost"):
        assert image(part) == {"spider"}
    with pytest.raises(fks.Error, match="a range of 2 rows"):
        image(part.to_reader())
    assert image(part, key="name") == {"spider"}


def test_a_series_warns_of_its_index(image):
    statuses = pandas.Series({404: "Not found", 500: "Error"})
    for series in legs()["legs"], pandas.Series(["a", "b", "b"]).value_counts(), statuses:
        with pytest.warns(fks.InputWarning, match="reset_index"):
            assert image(series) == set(series)
        assert image(series, set=True) == set(series)
        assert image(series.reset_index()) == series.to_dict()
    assert image(pandas.Series(list("abc"))[1:]) == {"b", "c"}
    assert image(pandas.Series(list("aabc")).drop_duplicates()) == {"a", "b", "c"}


def test_other_batched_sources(image):
    Path("a.csv").write_text("animal,legs\nant,6\nspider,8\n")
    Path("a.csv.gz").write_bytes(gzip.compress(Path("a.csv").read_bytes()))
    pyarrow.parquet.write_to_dataset(polars.read_csv("a.csv").to_arrow(), "parts", ["legs"])
    assert image("parts") == LEGS
    with pandas.read_csv("a.csv", chunksize=1) as chunks:
        assert image(chunks) == LEGS
    assert image(polars.scan_csv("a.csv")) == image("a.csv.gz", value_type="u8") == LEGS
    assert image(polars.scan_csv("a.csv").head(0)) == {}
    with pytest.raises(fks.Error, match="is also an input"):
        fks.build(saved(legs()), "frame.parquet")
    Path("frame.parquet").write_bytes(Path("frame.parquet").read_bytes()[:-9])
    with pytest.raises(fks.Error, match="cannot read"):
        image("frame.parquet")


def test_columns_keep_their_types_when_read_as_objects(image):
    lists = [numpy.array([1, 2], "uint16")]
    found = image(pandas.DataFrame({"k": numpy.array([1], "uint8"), "v": lists}))
    assert (found.key_type, found.value_type, found[1]) == ("u8", "list[u16]", [1, 2])


def test_no_value_is_changed_to_fit(image):
    with pytest.raises(fks.Error, match="is not of type f64"):
        image({"a": Decimal("1e400")}, value_type="f64")
    assert image({"a": Decimal("inf")}, value_type="f64") == {"a": float("inf")}
    values = numpy.ma.array([1.5, 2.5], mask=[False, True])
    with pytest.raises(fks.Error, match="value is missing"):
        image(zip("ab", values, strict=True))
    assert image(zip("ab", values, strict=True), missing="skip") == {"a": 1.5}


def test_a_huge_decimal_is_absent_without_being_converted(image):
    class Huge(Decimal):
        def __int__(self):
            raise KeyboardInterrupt

    assert Huge("1e250000") not in image([1])
    assert Decimal("1.0") in image([1])


def test_a_warning_that_is_an_error_leaves_the_old_image():
    fks.build(LEGS, "legs.fks")
    Path("empty.tsv").touch()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for options in {}, {"shards": 2}:
            with pytest.raises(fks.InputWarning, match="no entries"):
                fks.build("empty.tsv", "new" if options else "legs.fks", **options)
    assert fks.open("legs.fks") == LEGS
    assert sorted(os.listdir()) == ["empty.tsv", "legs.fks"]


def test_lookup_goes_straight_back_into_a_frame(image):
    table, stop = image({"ant": 2**63 + 1}, value_type="u64"), image(["ant"])
    frame = pandas.DataFrame({"name": ["eel", "ant", None]}, index=[9, 3, 3])
    frame["n"] = table.lookup(frame["name"])
    assert frame["n"].tolist() == [pandas.NA, 2**63 + 1, pandas.NA]
    assert frame[stop.lookup(frame["name"])]["name"].tolist() == ["ant"]
    assert len(frame[~stop.lookup(frame["name"])]) == 2
    frame = polars.DataFrame({"name": ["eel", "ant", None]})
    assert frame.with_columns(n=table.lookup(frame["name"]))["n"].to_list() == [
        None,
        2**63 + 1,
        None,
    ]
    assert frame.filter(stop.lookup(frame["name"]))["name"].to_list() == ["ant"]
    with pytest.raises(TypeError, match="use get_many"):
        table.lookup(["ant"])


def test_keys_of_another_type_warn(image):
    text, numbers = image({"1": 1}), image({1: 1})
    union = pyarrow.UnionArray.from_sparse(pyarrow.array([0], "int8"), [pyarrow.array(["1"])])
    for table, keys in (text, pyarrow.array([1])), (text, union), (text, [1]), (numbers, ["1"]):
        with pytest.warns(fks.InputWarning, match="none is found"):
            found = table.get_many(keys)
        assert (found if isinstance(found, list) else found.to_pylist()) == [None]
    assert text.get_many([1, "1", None]) == [None, 1, None]
    with pytest.raises(TypeError, match="put this one in a list"):
        numbers.get_many("15")


def test_encoded_arrays_are_not_expanded(image):
    word = "w" * 1000
    table, rows = image({word: 1, "b": 2}), 2_200_000
    repeated = pyarrow.DictionaryArray.from_arrays(numpy.zeros(rows, "int8"), [word])
    assert table.get_many(repeated).sum().as_py() == rows
    sparse = pyarrow.DictionaryArray.from_arrays([3, None, 3, 1], ["x", "b", None, word, "y"])
    assert table.get_many(sparse).to_pylist() == [1, None, 1, 2]
    runs = pyarrow.RunEndEncodedArray.from_arrays([2, 4, 5], [word, None, "b"])
    assert table.get_many(runs[1:]).to_pylist() == [1, None, None, 2]


def test_a_slice_of_lists_gives_only_its_own_items(image):
    lists = pyarrow.array([[300], [1, 2], [3]], pyarrow.large_list(pyarrow.int64()))
    table = pyarrow.table({"k": list("abc"), "v": lists})[1:]
    assert image(table.to_reader(max_chunksize=1), value_type="u8") == {"b": [1, 2], "c": [3]}


@pytest.mark.skipif(not hasattr(polars, "UInt128"), reason="this polars lacks the type")
def test_booleans_and_128_bit_integers_go_to_and_from_frames(image):
    largest = 2**128 - 1
    keys = polars.Series("k", [largest, 1], polars.UInt128)
    flags = image(polars.DataFrame([keys, polars.Series("v", [True, False])]))
    assert (flags.key_type, flags.value_type) == ("u128", "bool")
    assert flags.lookup(keys).to_list() == [True, False]
    assert flags.get_many(pyarrow.array([1.0, 1.5, -1.0])).to_pylist() == [False, None, None]
    assert flags.get_many([2**128 + 1, -1, True]) == [None, None, False]

    numbers = image({True: -(2**127)}, value_type="i128")
    assert numbers.lookup(polars.Series([True, False])).to_list() == [-(2**127), None]
    assert numbers.lookup(pandas.Series([1, 2])).tolist() == [-(2**127), pandas.NA]
    lists = image({"a": [largest, 0]}, value_type="u128")
    assert lists.lookup(polars.Series(["a", "b"])).to_list() == [[largest, 0], None]
    frame = polars.DataFrame(
        {"k": ["a"], "v": [[-1, 2]]}, {"k": str, "v": polars.List(polars.Int128)}
    )
    assert (image(frame).value_type, image(frame)["a"]) == ("list[i128]", [-1, 2])
