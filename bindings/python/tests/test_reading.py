import copy
import json
import random
from collections import abc
from decimal import Decimal
from pathlib import Path

import numpy
import pyarrow
import pytest

import fks

INTEGERS = {
    f"{sign}{bits}": [-(2 ** (bits - 1)), 0, 2 ** (bits - 1) - 1]
    if sign == "i"
    else [0, 2**bits - 1]
    for sign in "ui"
    for bits in (8, 16, 32, 64, 128)
}
KEYS = {"str": ["", "é", "x" * 300], "bytes": [b"", b"\xff\0"], "char": ["\0", "𝄞"], **INTEGERS}
KEYS["bool"] = [True, False]
VALUES = {**KEYS, "f32": [0.5, float("-inf")], "f64": [0.1, 1e300]}


@pytest.mark.parametrize("key_type", KEYS)
@pytest.mark.parametrize("value_type", VALUES)
def test_every_pair_of_types_is_like_a_dict(image, key_type, value_type):
    plain = dict(zip(KEYS[key_type], VALUES[value_type] * 2, strict=False))
    for entries in plain, dict.fromkeys(plain, VALUES[value_type]):
        found = image(entries, key_type=key_type, value_type=value_type, ordered=True)
        assert found == entries
        assert list(found.items()) == list(entries.items())
        assert list(found.values()) == [found[key] for key in found] == found.get_many(entries)
        wide = pyarrow.decimal256(39)
        arrow_type = {"u64": pyarrow.uint64(), "u128": wide, "i128": wide}.get(key_type)
        keys = pyarrow.array([*entries, None], arrow_type)
        assert found.get_many(keys).to_pylist() == [*entries.values(), None]


def test_a_map_is_a_mapping(image):
    legs = image({"ant": 6, "spider": 8})
    assert isinstance(legs, abc.Mapping)
    assert (legs.key_type, legs.value_type, len(legs)) == ("str", "i64", 2)
    assert (legs.get("ant"), legs.get("eel"), legs.get("eel", 0)) == (6, None, 0)
    assert ("ant", 6) in legs.items()
    assert legs.keys() & {"ant", "eel"} == {"ant"}
    assert {**legs} == {"ant": 6, "spider": 8}
    assert copy.deepcopy(legs) is copy.copy(legs) is legs
    match legs:
        case {"ant": count}:
            assert count == 6
        case _:
            pytest.fail("it is no mapping to a pattern")
    with pytest.raises(KeyError) as absent:
        legs["a", "b"]
    assert absent.value.args == (("a", "b"),)
    with pytest.raises(TypeError):
        legs["eel"] = 0
    with pytest.raises(TypeError):
        reversed(legs)


def test_a_set_is_a_set(image):
    odd = image([1, 3, 5])
    assert isinstance(odd, abc.Set)
    assert not hasattr(odd, "__getitem__")
    assert odd == {1, 3, 5}
    assert odd < {1, 2, 3, 5}
    assert (odd & {1, 2}, {1, 2} - odd, odd | {7}) == ({1}, {2}, {1, 3, 5, 7})
    assert odd.get_many([1, 2, None]) == [True, False, False]


@pytest.mark.parametrize("key_type", KEYS)
def test_a_key_is_present_just_if_it_is_in_a_dict(image, key_type):
    class Text(str):
        pass

    own = {"str": ["1", ""], "bytes": [b"1", b""], "char": ["1"]}.get(key_type, [0, 1])
    keys = [None, "1", "", "11", Text("1"), "\ud800", b"1", b"", memoryview(b"1"), (1,), object()]
    keys += [1, True, 1.0, 1.5, float("nan"), float("inf"), Decimal(1), numpy.uint8(1)]
    keys += [-1, 257, 2**16 + 1, 2**32 + 1, 2**64 + 1, -(2**64), 10**100]
    found, expected = image(own, key_type=key_type), [key in set(own) for key in keys]
    assert [key in found for key in keys] == found.get_many(keys) == expected
    assert [] not in found


def test_case_is_folded_and_spelling_kept(image):
    found = image({"Straße": 1, "ΣΟΦΙΑ": 2}, ignore_case=True)
    assert found.get_many(["STRAẞE", "σοφια"]) == [1, 2]
    assert set(found) == {"Straße", "ΣΟΦΙΑ"}


def test_golden_images_open_whole(repository, shell):
    paths = sorted(repository.glob("fixtures/golden/**/*.fks"))
    assert len(paths) > 60
    for path in paths:
        found = fks.open(path)
        found.verify()
        assert found.stats() == json.loads(shell("stats", path, "--json").stdout)
        if found.tag_bits is None:
            assert found == fks.open(path.read_bytes())
            assert sum(key in found for key in found) == len(found) == found.stats()["keys"]
    structured = fks.open(repository / "fixtures/golden/structured.fks")
    assert {type(value) for value in structured.values()} == {bytes}


def test_repr_is_short(image):
    text = repr(image(((n, "x" * 1000) for n in range(10_000)), ordered=True))
    assert text.startswith("<fks.Map[i64, str] of 10,000 in '/")
    assert text.endswith("x', ...}>")
    assert len(text) < 300


def test_advice_changes_no_answer(image):
    legs = image({"ant": 6})
    for access in "random", "preload", "normal":
        legs.advise(access)
        assert legs["ant"] == 6
    with pytest.raises(ValueError, match="preload"):
        legs.advise("fast")


def test_what_cannot_be_opened_has_the_shells_message(shell):
    Path("words.txt").write_text("ant\n")
    with pytest.raises(fks.Error) as refused:
        fks.open("words.txt")
    assert f"error: {refused.value}\n" == shell("verify", "words.txt").stderr
    with pytest.raises(FileNotFoundError, match=r"absent\.fks"):
        fks.open("absent.fks")


@pytest.mark.parametrize(
    "name",
    [
        *["str-str", "list-str", "char-u8", "u8-char", "ordered", "set"],
        *["format-2/direct-list-str", "format-2/direct-u16-str", "format-2/compact-str-str"],
    ],
)
def test_damage_raises_only_error(repository, name):
    sound = (repository / f"fixtures/golden/{name}.fks").read_bytes()
    keys, chance = list(fks.open(sound)), random.Random(0)
    column, header_len = pyarrow.array(keys), 320 if name.startswith("format-2") else 192
    for _ in range(300):
        damaged = bytearray(sound)
        damaged[chance.randrange(header_len, len(sound) - 280)] ^= chance.randrange(1, 256)
        found = fks.open(damaged)
        with pytest.raises(fks.Error, match="damaged"):
            found.verify()
        assert repr(found)
        try:
            assert len(list(found)) == len(found.get_many(keys)) == len(keys)
            found.get_many(column).validate(full=True)
            found.stats()
        except fks.Error:
            pass
