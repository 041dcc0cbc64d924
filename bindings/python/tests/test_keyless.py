import ipaddress
import pickle
import uuid
from collections import abc

import numpy as np
import pyarrow as pa
import pytest

import fks


def test_a_keyless_map_answers_but_is_no_mapping(image):
    legs = image({"ant": 6, "spider": 8}, keyless=True)
    assert type(legs) is fks.KeylessMap
    assert not isinstance(legs, abc.Mapping)
    assert (legs["ant"], legs.get("eel"), "spider" in legs, len(legs)) == (6, None, True, 2)
    assert legs.get_many(pa.array(["spider", "eel"])).to_pylist() == [8, None]
    assert (legs.tag_bits, legs.stats()["tag_bits"], image(["a"]).tag_bits) == (16, 16, None)
    assert pickle.loads(pickle.dumps(legs))["ant"] == 6
    for needs_keys in (list, dict, fks.KeylessMap.items):
        with pytest.raises(fks.Error, match="keyless"):
            needs_keys(legs)


def test_a_keyless_set_accepts_absent_keys_at_its_rate(image):
    seen = image(range(1000), keyless=8)
    assert type(seen) is fks.KeylessSet
    assert all(seen.get_many(range(1000)))
    assert 900 < sum(seen.get_many(np.arange(1000, 257_000)).to_pylist()) < 1100


def test_a_map_with_no_tags_can_be_asked_for(image):
    assert image({"ant": 6}, keyless=0)["eel"] == 6


ID = uuid.UUID("123e4567-e89b-12d3-a456-426614174000")
HOST = ipaddress.ip_address("192.0.2.1")


@pytest.mark.parametrize(
    ("notation", "usual", "others"),
    [
        ("hex", "00ff", ["0x00FF", b"\x00\xff"]),
        ("uuid", str(ID), [ID, ID.bytes, ID.hex.upper(), ID.urn]),
        ("ip", str(HOST), [HOST, HOST.packed, ipaddress.ip_address("::ffff:192.0.2.1")]),
    ],
)
def test_every_form_of_a_key_matches(image, notation, usual, others):
    for given in (usual, *others):
        table = image([given], key_type=notation)
        assert list(table) == [usual]
        assert table.get_many([usual, *others, "nonsense"]) == [*[True] * (len(others) + 1), False]
    assert table.get_many(pa.array([usual, "nonsense"])).to_pylist() == [True, False]
    with pytest.raises(fks.Error, match="nonsense"):
        image(["nonsense"], key_type=notation)
