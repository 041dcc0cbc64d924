from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import fks

TOKENS = ["<unk>", "the", "Ġcat", "é", ""]


@pytest.fixture(params=["direct", "dense", "compact"])
def tokens(request, image):
    return image(TOKENS, number=True, value_type="u32", ordered=True, layout=request.param)


def test_one_image_goes_in_both_directions(tokens):
    assert (tokens.get_index(1), tokens.get_index_of("Ġcat")) == (("the", 1), 2)
    assert [tokens.get_index(5), tokens.get_index(-1), tokens.get_index_of("dog")] == [None] * 3
    assert tokens.keys_at(range(6)) == [*TOKENS, None]
    assert tokens.keys_at(pa.array([4, None, 9, -1, 1])).to_pylist() == ["", *[None] * 3, "the"]


def test_a_default_leaves_no_nulls(tokens):
    ids = tokens.get_many(pa.array(["the", "dog", None]), default=0)
    assert (ids.to_pylist(), ids.type, ids.null_count) == ([1, 0, 0], pa.uint32(), 0)
    with pytest.raises(ValueError, match="not of type u32"):
        tokens.get_many(pa.array(["dog"]), default=-1)


def test_a_result_has_the_shape_of_its_argument(tokens):
    words = [["the", "dog"], ["é", "Ġcat"]]
    ids = tokens.get_many(np.array(words), default=0)
    assert ids.tolist() == [[1, 0], [3, 2]]
    assert np.eye(5)[ids].shape == (2, 2, 5)
    assert tokens.keys_at(ids.T).tolist() == [["the", "é"], ["<unk>", "Ġcat"]]
    for column in (pa.array, pl.Series):
        lists = tokens.get_many(column([["x"], ["the", "dog"], None, []])[1:], default=0)
        assert lists.to_pylist() == [[1, 0], None, []]
        assert tokens.keys_at(lists).to_pylist() == [["the", "<unk>"], None, []]


def test_an_image_with_no_order_says_how_to_build_one(image):
    unordered = image(TOKENS)
    for ask in (unordered.get_index, unordered.get_index_of, lambda at: unordered.keys_at([at])):
        with pytest.raises(fks.Error, match="ordered=True"):
            ask(0)


def test_an_image_is_updated_and_patched(shell):
    fks.build({"ant": 6, "eel": 0}, "old.fks", value_type="u8")
    Path("more.tsv").write_text("spider\t8\n")
    Path("gone.txt").write_text("eel\n")
    fks.build([Path("old.fks"), Path("more.tsv")], "new.fks", remove="gone.txt", min_keys=2)
    assert dict(fks.open("new.fks")) == {"ant": 6, "spider": 8}
    Path("patch").write_text(shell("diff", "old.fks", "new.fks").stdout)
    fks.build("old.fks", "old.fks", apply="patch")
    assert Path("old.fks").read_bytes() == Path("new.fks").read_bytes()
    with pytest.raises(fks.Error, match="min_keys"):
        fks.build(["ant"], "old.fks", min_keys=2)
