import subprocess
import sys
from decimal import Decimal

import numpy
import pandas
import polars
import pyarrow
import pyarrow.compute
import pytest

import fks

LONG = "a key that is too long for a view"
ENTRIES = {"": 0, "ant": 6, LONG: 1, "é": 2}
QUERIES = ["eel", "ant", None, LONG, "", "é", "ant"]
ANSWERS = [ENTRIES.get(key) for key in QUERIES]


def test_any_iterable_gives_a_list(image):
    found = image({str(n): n for n in range(200_000)})
    keys = [str(n) if n % 5 else n for n in range(198_000, 202_096)]
    expected = [found.get(key, -1) for key in keys]
    assert found.get_many(iter(keys), -1) == expected
    assert expected.count(-1) == 2096 + 400
    assert found.get_many(()) == []
    assert found.get_many(pyarrow.array(map(str, range(200_001)))).to_pylist() == [
        *range(200_000),
        None,
    ]
    with pytest.raises(ZeroDivisionError):
        found.get_many(1 / n for n in (1, 0))


@pytest.mark.parametrize("layout", ["string", "large_string", "string_view"])
def test_each_string_layout_sliced_and_chunked(image, layout):
    found, keys = image(ENTRIES), pyarrow.array(QUERIES, getattr(pyarrow, layout)())
    for start in range(len(keys) + 1):
        assert found.get_many(keys[start:]).to_pylist() == ANSWERS[start:]
        chunked = pyarrow.chunked_array([keys[:start], keys[:0], keys[start:]])
        assert found.get_many(chunked).to_pylist() == ANSWERS


@pytest.mark.parametrize(
    "keys",
    [
        pyarrow.array(["x", *QUERIES]).dictionary_encode()[1:],
        pyarrow.compute.run_end_encode(pyarrow.array(["x", *QUERIES]))[1:],
        polars.Series(QUERIES),
        polars.Series(QUERIES, dtype=polars.Categorical),
        pandas.Series(QUERIES),
        pandas.Series(QUERIES, dtype="category"),
        pandas.Series(QUERIES).array,
        pandas.Series([1, *QUERIES[1:]], dtype=object),
        pandas.Series([b"ant", *QUERIES[1:]]),
        polars.Series(QUERIES, dtype=polars.Object),
        pandas.Index(QUERIES),
        numpy.array(QUERIES, dtype=object),
    ],
    ids=lambda keys: type(keys).__module__,
)
def test_each_librarys_array_gives_arrow(image, keys):
    assert image(ENTRIES).get_many(keys).to_pylist() == ANSWERS


@pytest.mark.parametrize("layout", ["binary", "large_binary", "binary_view"])
def test_bytes_are_not_text(image, layout):
    keys = pyarrow.array([b"ant", None], getattr(pyarrow, layout)())
    assert image([b"ant", b""]).get_many(keys).to_pylist() == [True, False]
    with pytest.warns(fks.InputWarning):
        assert image(["ant", ""]).get_many(keys).to_pylist() == [False, False]


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u4", "i8", "u8", ">i8", ">u2", "f8"])
def test_numpy_numbers_in_any_order_of_bytes_and_stride(image, dtype):
    found, keys = image({1: "one", 3: "three"}, key_type="u16"), numpy.arange(5).astype(dtype)
    assert found.get_many(keys[::-1]).to_pylist() == [None, "three", None, "one", None]
    assert found.get_many(numpy.ma.masked_equal(keys[1:4], 1)).to_pylist() == [None, None, "three"]
    assert found.get_many(keys[:0]).to_pylist() == []


def test_numbers_are_never_wrapped_or_rounded(image):
    found = image([0, 1, 255], key_type="u8")
    for absent in [-1, 256, 257, None], [1.5, float("nan"), -0.5], [Decimal("1.5")]:
        assert found.get_many(pyarrow.array(absent)).to_pylist() == [False] * len(absent)
    for present in [7, 1], [7.0, 1.0], [None, True], [Decimal(7), Decimal("1.0")]:
        assert found.get_many(pyarrow.array(present)[1:]).to_pylist() == [True]
    assert image([-1]).get_many(numpy.array([2**64 - 1], "u8")).to_pylist() == [False]


@pytest.mark.parametrize(
    "keys",
    [
        pyarrow.nulls(2),
        pyarrow.array([{"a": 1}] * 3)[1:],
        pyarrow.array([1, 1], pyarrow.timestamp("s", "no such zone")),
        pyarrow.array([b"x" * 16] * 2, getattr(pyarrow, "uuid", lambda: pyarrow.binary(16))()),
        polars.Series([None, None]),
        polars.Series([2**100, 2**100], dtype=getattr(polars, "Int128", polars.Object)),
    ],
)
@pytest.mark.filterwarnings("ignore::fks.InputWarning")
def test_other_types_are_absent(image, keys):
    for found in image([1]), image(["1"]), image([b"1"]), image(["1"], key_type="char"):
        assert found.get_many(keys).to_pylist() == [False, False]


def test_what_is_not_one_column_is_refused(image):
    for keys in pyarrow.table({"a": [1]}), polars.DataFrame({"a": [1]}):
        with pytest.raises(TypeError, match="one column"):
            image([1]).get_many(keys)
    with pytest.raises(TypeError, match="in a list"):
        image(["ant"]).get_many("ant")


def test_arrays_need_no_pyarrow(image):
    script = f"""
import sys
sys.modules["pyarrow"] = None
import fks, pandas, polars
for keys in polars.Series(["ant", "eel"]), pandas.Series(["ant", "eel"]):
    found = fks.open({image(ENTRIES).path!r}).get_many(keys)
    print(polars.Series(found).to_list(), list(found), flush=True)
fks.build(pandas.DataFrame({{"k": ["a"], "v": [1]}}), "a.fks")
assert fks.open("a.fks") == {{"a": 1}}
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True)
        == "[6, None] [6, None]\n" * 2
    )
